"""The page of a plate: a verdict for each sample, and a link to its report."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from mdso_cli.report.templates import render
from mdso_cli.report.verdict import overall_verdict, tone


def render_plate(samples: Mapping[str, Mapping[str, Any] | str]) -> str:
    """By the name of each sample's folder: its summary as the JSON file has it, or its error."""
    rows = [
        (name, "failed", result, "bad", None)
        if isinstance(result, str)
        else (name, *overall_verdict(result), tone(result), result)
        for name, result in samples.items()
    ]
    return render("plate.html", rows=rows, tally=Counter(row[1] for row in rows).most_common())
