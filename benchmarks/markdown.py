"""Tables for the docs."""

from collections.abc import Iterable


def row(cells: Iterable[str]) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def head(*labels: str) -> str:
    return row(labels) + "\n" + row(["---"] * len(labels))
