"""Run the programs that the benchmarks compare."""

import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

Command = Sequence[str | Path]

# The mdso of this interpreter's environment, whether or not that is on the PATH.
MDSO = Path(sys.executable).with_name("mdso")


class ProgramError(Exception):
    """A program ended with an error. The message is the last line that it printed."""


def run(command: Command, output: Path) -> None:
    """Run `command` with its standard output going to `output`."""
    if not shutil.which(command[0]):
        sys.exit(f"{command[0]} is not installed; the benchmarks need it.")
    with output.open("wb") as out:
        done = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, text=True)
    if done.returncode:
        raise ProgramError(done.stderr.strip().rpartition("\n")[2] or f"status {done.returncode}")
