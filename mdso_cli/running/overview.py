"""A plate's page and table, from the summary or the failure of each sample."""

import os
from collections.abc import Mapping
from typing import Any

from mdso_cli.formats.streams.outputs import Outputs
from mdso_cli.report.plate import render_plate
from mdso_cli.report.verdict import overall_verdict
from mdso_cli.running.samples import PLATE_PAGE, PLATE_TABLE

Outcome = Mapping[str, Any] | str  # the summary as its JSON file has it, or the error
NO_READS = "the run holds no reads of this sample. Check its barcode in the sample sheet."

_COLUMNS = (
    *("sample", "contigs", "lengths", "topology", "depth", "variants"),
    *("reads", "share_placed", "failure", "warnings", "verdict", "finding"),
)
_CONTIGS_LISTED = 10  # the longest; a cell is no place for a fragmented genome
_SEPARATOR = "; "  # a spreadsheet would take "8000,500" for one number


def verdict_of(outcome: Outcome) -> tuple[str, str]:
    """In a word, and in a sentence."""
    return ("failed", outcome) if isinstance(outcome, str) else overall_verdict(outcome)


def write_overview(folder: str, outcomes: Mapping[str, Outcome]) -> None:
    texts = {PLATE_PAGE: render_plate(outcomes), PLATE_TABLE: plate_table(outcomes)}
    with Outputs(os.path.join(folder, name) for name in texts) as outputs:
        for name, text in texts.items():
            with outputs.open(os.path.join(folder, name)) as stream:
                stream.write(text.encode(errors="replace"))


def plate_table(outcomes: Mapping[str, Outcome]) -> str:
    lines = ["\t".join(_COLUMNS)]
    for name, outcome in outcomes.items():
        row = {"contigs": 0, "failure": outcome} if isinstance(outcome, str) else _cells(outcome)
        row["sample"], (row["verdict"], row["finding"]) = name, verdict_of(outcome)
        lines.append("\t".join(" ".join(str(row.get(column, "")).split()) for column in _COLUMNS))
    return "\n".join(lines) + "\n"


def _cells(summary: Mapping[str, Any]) -> dict[str, Any]:
    contigs, reads = summary["contigs"], summary["reads"]

    def listed(key: str) -> str:
        values = [str(contig[key]) for contig in contigs[:_CONTIGS_LISTED]]
        return _SEPARATOR.join(values + ["..."] * (len(contigs) > _CONTIGS_LISTED))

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
        "warnings": " ".join(warning["message"] for warning in summary["warnings"]),
    }
