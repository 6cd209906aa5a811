"""Run `mdso layout` on one barcode, and print the header and its row of the plate's table.

Usage: plate_row.py SAMPLE ARGUMENT..., where one argument is --summary=FILE.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

COLUMNS = (
    *("sample", "contigs", "lengths", "topology", "depth", "variants"),
    *("reads", "share_placed", "failure", "warnings"),
)
CONTIGS_LISTED = 10  # the longest; a cell is no place for a fragmented genome
# A spreadsheet would take "8000,500" for one number.
SEPARATOR = "; "


def run_layout(arguments: list[str]) -> tuple[int, list[str]]:
    """The exit status and the lines of the log, which are also passed on as they come."""
    command = ["mdso", "layout", *arguments]
    lines = []
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, errors="replace") as process:
        for line in process.stderr or ():
            sys.stderr.write(line)
            lines.append(line)
    return process.returncode, lines


def messages(lines: list[str], kind: str) -> list[str]:
    return [line.removeprefix(f"{kind}: ") for line in lines if line.startswith(f"{kind}: ")]


def blames_the_reads(error: str, arguments: list[str]) -> bool:
    """Other failures, such as a full disk or a wrong option, must fail the job, to be run again."""
    files = (argument for argument in arguments if Path(argument).is_absolute())
    return error.startswith(("no layout", *(f"{file}{mark}" for file in files for mark in ":,")))


def describe(summary: dict[str, Any]) -> dict[str, object]:
    contigs, reads = summary["contigs"], summary["reads"]

    def listed(key: str) -> str:
        values = [str(contig[key]) for contig in contigs[:CONTIGS_LISTED]]
        return SEPARATOR.join(values + ["..."] * (len(contigs) > CONTIGS_LISTED))

    groups = (
        ", ".join(f"{c['name']} {c['share']:.0%} ({c['difference']})" for c in group["contigs"])
        for group in summary["variants"]
    )
    return {
        "contigs": len(contigs),
        "lengths": listed("length"),
        "topology": listed("topology"),
        "depth": listed("depth"),
        "variants": " | ".join(groups),
        "reads": reads["total"],
        "share_placed": f"{reads['placed'] / reads['total']:.3f}",
    }


def main(sample: str, arguments: list[str]) -> None:
    status, lines = run_layout(arguments)
    errors = messages(lines, "Error")
    row: dict[str, object] = {"sample": sample, "warnings": " ".join(messages(lines, "Warning"))}
    if status == 0:
        summary = [word for word in arguments if word.startswith("--summary=")][-1]
        row |= describe(json.loads(Path(summary.removeprefix("--summary=")).read_bytes()))
    elif status == 1 and errors and blames_the_reads(errors[-1], arguments):
        row |= {"contigs": 0, "failure": errors[-1]}
    else:
        sys.exit(f"mdso layout ended with status {status}.")
    cells = [" ".join(str(row.get(column, "")).split()) for column in COLUMNS]
    sys.stdout.buffer.write("".join("\t".join(line) + "\n" for line in (COLUMNS, cells)).encode())


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
