"""The expected sequences, and how the contigs compare with them."""

from dataclasses import dataclass
from enum import StrEnum, auto


@dataclass(frozen=True)
class Feature:
    label: str
    kind: str  # GenBank's key, such as "CDS"
    spans: tuple[tuple[int, int], ...]  # 0-based and half-open; several if spliced or at an origin
    reverse: bool


@dataclass(frozen=True)
class Record:
    """One sequence of the reference, in upper case."""

    name: str
    bases: bytes
    linear: bool = False  # the file says so; FASTA leaves it open
    features: tuple[Feature, ...] = ()


class Verdict(StrEnum):
    IDENTICAL = auto()
    DIFFERS = auto()
    PARTIAL = auto()
    UNRELATED = auto()
    MISSING = auto()


@dataclass(frozen=True)
class Mutation:
    """One event: from `position` of the record on, `found` stands in place of `expected`."""

    position: int
    kind: str  # "substitution", "insertion", "deletion" or "inversion"
    expected: str
    found: str
    support: float  # the share of the reads there that agree with the contig
    feature: str | None
    doubtful: bool  # the contig's quality is low there, or most reads disagree
    depth: int  # the reads that span the place
    contig_position: int
    description: str


@dataclass(frozen=True)
class Comparison:
    """A contig and its record. An unrelated contig has no record, a missing record no contig."""

    contig: str | None
    record: str | None
    verdict: Verdict
    differences: list[Mutation]
    description: str  # the verdict as a sentence


@dataclass(frozen=True)
class Compared:
    rows: list[Comparison]  # one for each contig, and then the missing records
    features: list[list[Feature]]  # for each contig, those of its record in its own coordinates
