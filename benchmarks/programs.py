"""Run the programs that the benchmarks compare."""

import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

Command = Sequence[str | Path]
MEGABYTE = 10**6

# The mdso of this interpreter's environment, whether or not that is on the PATH.
MDSO = Path(sys.executable).with_name("mdso")


class ProgramError(Exception):
    """A program ended with an error. The message is the last line that it printed."""


class Cost(NamedTuple):
    seconds: float
    peak_bytes: float

    @staticmethod
    def read(output: Path) -> "Cost":
        """Of the command that `measure` last ran into `output`, even if it failed."""
        seconds, peak = output.with_suffix(".cost").read_text().split()
        return Cost(float(seconds), int(peak) * _MAXRSS_UNIT)


def median_cost(costs: Sequence[Cost]) -> Cost:
    return Cost(*map(median, zip(*costs, strict=True)))


# A child's peak memory starts at its parent's, so a bare interpreter stands in as the parent.
_STOPWATCH = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as out:
    print(time.perf_counter() - start, usage.ru_maxrss, file=out)
sys.exit(os.waitstatus_to_exitcode(status))
"""
_MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024


def measure(command: Command, output: Path) -> Cost:
    """`run` it, and give the whole process's wall time and peak resident memory."""
    _require(command[0])
    record = output.with_suffix(".cost")
    run([sys.executable, "-S", "-c", _STOPWATCH, record, *command], output)
    return Cost.read(output)


def run(command: Command, output: Path) -> None:
    """Run `command` with its standard output going to `output`."""
    _require(command[0])
    with output.open("wb") as out:
        done = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, text=True)
    if done.returncode:
        raise ProgramError(done.stderr.strip().rpartition("\n")[2] or f"status {done.returncode}")


def _require(program: str | Path) -> None:
    if not shutil.which(program):
        sys.exit(f"{program} is not installed; the benchmarks need it.")
