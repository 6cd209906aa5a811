"""What scoring gives back. docs/evaluate.md defines the figures."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

from mdso_cli.evaluation.anchors import Anchors
from mdso_cli.evaluation.misjoins import Misjoin
from mdso_cli.evaluation.truth import Truth
from mdso_cli.records.columns import Mask


@dataclass(frozen=True)
class ContigScore:
    name: str
    length: int
    topology: str
    reads: int
    replicon: str | None = None  # where most of its reads lie; None if none of them is scored
    tau: float | None = None  # None if its reads have no order to compare
    misjoins: int = 0
    misplaced_reads: int = 0
    complete: bool = False


@dataclass(frozen=True)
class Incomplete:
    """A replicon that no contig completes."""

    replicon: str
    contig: str | None  # the one that comes nearest; None if no read of it is laid out
    reasons: list[str]
    explanation: str


@dataclass(frozen=True)
class Evidence:
    """Read by read, what the figures come from. `anchors.contig` numbers the score's contigs."""

    truth: Truth
    anchors: Anchors
    misplaced: Mask


@dataclass(frozen=True)
class Score:
    replicons: int
    complete: int
    reads: int  # rows of the table
    scored_reads: int
    misplaced_reads: int
    misplaced: float  # of scored_reads
    expected_reads: int
    placed_reads: int
    placed: float  # of expected_reads
    tau: float | None  # of the longest contig
    error_bp: int | None
    nga50: int
    contigs: list[ContigScore]
    misjoins: list[Misjoin]
    evidence: Evidence = field(repr=False, compare=False)
    incomplete: list[Incomplete] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        """The figures as plain values, for JSON."""
        figures = {f.name: getattr(self, f.name) for f in fields(self) if f.repr}
        lists = ("contigs", "misjoins", "incomplete")
        return figures | {key: list(map(asdict, figures[key])) for key in lists}
