"""Run `mdso layout` on one barcode, and print the header and its row of the plate's table.

Usage: plate_row.py SAMPLE FILE... OPTION..., where one option is --summary=FILE.
"""

import json
import subprocess
import sys
from pathlib import Path

from mdso_cli.running.overview import NO_READS, Outcome, plate_table


def run_layout(arguments: list[str]) -> tuple[int, list[str]]:
    """The exit status and the lines of the log, which are also passed on as they come."""
    command = ["mdso", "layout", *arguments]
    lines = []
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, errors="replace") as process:
        for line in process.stderr or ():
            sys.stderr.write(line)
            lines.append(line)
    return process.returncode, lines


def blames_the_sample(error: str, arguments: list[str]) -> bool:
    """Other failures, such as a full disk or a wrong option, must fail the job, to be run again."""
    paths = (argument.removeprefix("--reference=") for argument in arguments)
    files = (path for path in paths if Path(path).is_absolute())
    return error.startswith(("no layout", *(f"{file}{mark}" for file in files for mark in ":,")))


def outcome_of(arguments: list[str]) -> Outcome:
    if arguments[0].startswith("--"):  # the files would come first
        return NO_READS
    status, lines = run_layout(arguments)
    errors = [line.removeprefix("Error: ") for line in lines if line.startswith("Error: ")]
    if status == 0:
        summary = [word for word in arguments if word.startswith("--summary=")][-1]
        return json.loads(Path(summary.removeprefix("--summary=")).read_bytes())
    if status == 1 and errors and blames_the_sample(errors[-1], arguments):
        return errors[-1]
    sys.exit(f"mdso layout ended with status {status}.")


if __name__ == "__main__":
    sys.stdout.buffer.write(plate_table({sys.argv[1]: outcome_of(sys.argv[2:])}).encode())
