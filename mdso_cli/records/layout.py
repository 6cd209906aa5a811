"""What a layout run gives back."""

from dataclasses import dataclass, field, replace
from enum import IntEnum, StrEnum, auto
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mdso_cli.records.columns import Columns, Floats, Ints, Mask
from mdso_cli.records.reads import Reads

if TYPE_CHECKING:
    import pandas as pd


def contig_name(contig: int) -> str:
    return f"ctg{contig + 1}"


def contig_number(name: str) -> int:
    return int(name.removeprefix("ctg")) - 1


@dataclass(frozen=True)
class Contigs(Columns):
    """One row per contig, by falling length. A contig's number is its row."""

    length: Ints
    circular: Mask
    depth: Floats


@dataclass(frozen=True)
class Placements(Columns):
    """Stretches of reads on contigs, sorted by contig and then along it.

    `read_start` and `read_end` are on the read's forward strand. On a circle `end` may pass the
    contig's length, by several turns for a read that goes round a plasmid more than once.
    """

    read: Ints
    contig: Ints
    start: Ints
    end: Ints
    reverse: Mask
    read_start: Ints
    read_end: Ints

    def on_contig(self, read_start: Ints, read_end: Ints) -> tuple[Ints, Ints]:
        """Where a stretch of each row's read lies on the contig."""
        scale = (self.end - self.start) / np.maximum(self.read_end - self.read_start, 1)
        head, tail = read_start - self.read_start, self.read_end - read_end
        swap = (tail - head) * self.reverse
        head, tail = (np.rint(scale * part).astype(np.int64) for part in (head + swap, tail - swap))
        return self.start + head, self.end - tail

    def narrowed(self, start: Ints, end: Ints) -> "Placements":
        """The same rows, cut to a stretch of the contig."""
        scale = (self.read_end - self.read_start) / np.maximum(self.end - self.start, 1)
        head, tail = (
            np.rint(scale * part).astype(np.int64) for part in (start - self.start, self.end - end)
        )
        swap = (tail - head) * self.reverse
        read_start, read_end = self.read_start + head + swap, self.read_end - tail + swap
        return replace(self, start=start, end=end, read_start=read_start, read_end=read_end)


class Reason(IntEnum):
    """Why a read is not in the layout."""

    EMPTY = 0
    NO_OVERLAP = 1
    UNSUPPORTED = 2
    AMBIGUOUS = 3
    INCONSISTENT = 4
    NO_CONTIG = 5

    @property
    def label(self) -> str:
        return self.name.lower()

    @property
    def meaning(self) -> str:
        """The rest of a sentence that begins "The read"."""
        return {
            Reason.EMPTY: "has no bases",
            Reason.NO_OVERLAP: "overlaps no other read: it is too short, too noisy, all "
            "repeat, or from something else",
            Reason.UNSUPPORTED: "has no stretch that enough other reads confirm",
            Reason.AMBIGUOUS: "fits several places equally: it lies wholly in a repeat, or in "
            "what variants share",
            Reason.INCONSISTENT: "disagrees with the contig that it touches",
            Reason.NO_CONTIG: "overlaps only reads that are not placed either",
        }[self]


@dataclass(frozen=True)
class Unplaced(Columns):
    read: Ints
    reason: Ints  # values of Reason


@dataclass(frozen=True)
class Joins(Columns):
    """The seams between consecutive reads of the draft."""

    contig: Ints
    position: Ints
    overlap: Ints  # bases that the two reads share
    weak: Mask  # few reads cross the seam
    inferred: Mask  # it leads through a repeat that no read spans, by the only way left open


@dataclass(frozen=True)
class OpenEnds(Columns):
    """Both ends of every linear contig."""

    contig: Ints
    at_end: Mask  # False: the contig's start
    repeat_length: Ints  # bases of unspanned repeat in which the contig stops; 0: no read goes on


@dataclass(frozen=True)
class TrueEnds(Columns):
    """The open ends at which the molecule itself ends."""

    contig: Ints
    at_end: Mask
    telomere: Mask  # False: most reads stop there together

    @classmethod
    def none(cls) -> "TrueEnds":
        return cls(np.zeros(0, np.int64), np.zeros(0, bool), np.zeros(0, bool))


@dataclass(frozen=True)
class Links(Columns):
    """Pairs of open ends that a repeat could join. Each pair stands once."""

    contig: Ints
    at_end: Mask
    other: Ints
    other_at_end: Mask
    overlap: Ints  # bases that the two ends share; 0 if the repeat's middle lies between them


Choices = Links  # its name in 0.1.0


class Change(StrEnum):
    DELETION = auto()
    INSERTION = auto()
    INVERSION = auto()
    REPLACEMENT = auto()
    SUBSTITUTION = auto()  # of one base
    LENGTH = auto()  # all that overlaps alone can tell; it has no position


@dataclass(frozen=True)
class Difference:
    """At `position` of another contig, `added` bases stand in place of its `removed` ones."""

    change: Change
    position: int | None
    removed: int
    added: int


@dataclass(frozen=True)
class Variant:
    """One of a group of contigs that are mostly the same. The group's first has the most reads."""

    contig: int
    reads: int  # that fit it and none of the others
    differences: tuple[Difference, ...]  # from the first


@dataclass(frozen=True)
class Spectrum:
    """The seriation's view of the reads that it ordered, for plots. Row i is `read[i]`."""

    read: Ints
    similarity: Any  # scipy.sparse.csr_array, after the threshold
    component: Ints  # each connected component is embedded on its own
    embedding: Floats  # rows × dimensions; zero where a component has fewer dimensions
    order: Ints  # the rows, as seriated
    set_aside: tuple[int, ...] = ()  # the rows that a robust seriation ordered last


@dataclass(frozen=True)
class Step:
    """What one step kept, as in "trim: 950 of 1,000 reads"."""

    name: str
    kept: int
    total: int
    unit: str
    seconds: float


@dataclass(frozen=True)
class Layout:
    """Where every read lies, or why it has no place."""

    reads: Reads
    contigs: Contigs
    placements: Placements  # one row per placed read, in rank order
    tiles: Placements  # end to end, these stretches spell each contig's draft exactly once
    unplaced: Unplaced
    joins: Joins
    open_ends: OpenEnds
    links: Links
    spectrum: Spectrum
    steps: tuple[Step, ...]
    true_ends: TrueEnds = field(default_factory=TrueEnds.none)
    variants: tuple[tuple[Variant, ...], ...] = ()
    mixed: tuple[int, ...] = ()  # the contigs of whose mixed sites the layout has warned

    @property
    def choices(self) -> Links:
        """The name of `links` in 0.1.0."""
        return self.links

    def columns(self) -> dict[str, NDArray[Any]]:
        """The layout table, column by column."""
        rows = self.placements
        contig_names = np.array([contig_name(c) for c in range(len(self.contigs))], dtype=object)
        return {
            "contig": contig_names[rows.contig],
            "start": rows.start,
            "end": rows.end,
            "read": np.array(self.reads.names, dtype=object)[rows.read],
            "rank": np.arange(len(rows)) - np.searchsorted(rows.contig, rows.contig),
            "strand": np.where(rows.reverse, "-", "+"),
            "read_start": rows.read_start,
            "read_end": rows.read_end,
            "read_length": self.reads.lengths[rows.read],
            "contig_length": self.contigs.length[rows.contig],
            "topology": np.where(self.contigs.circular, "circular", "linear")[rows.contig],
        }

    @property
    def table(self) -> "pd.DataFrame":
        """The layout table as a DataFrame."""
        import pandas as pd  # half a second that the command line need not spend

        return pd.DataFrame(self.columns())
