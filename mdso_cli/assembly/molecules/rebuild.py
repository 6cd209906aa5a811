"""Put new contigs in the place of others, and keep all of a layout's tables in step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from mdso_cli.assembly.joining.draft import Frame
from mdso_cli.assembly.molecules.thresholds import MOLECULES
from mdso_cli.assembly.placing import account
from mdso_cli.assembly.placing.pileup import spanning_reads
from mdso_cli.assembly.placing.thresholds import PLACING
from mdso_cli.progress import Caution
from mdso_cli.records.arrays import marked
from mdso_cli.records.columns import Ints
from mdso_cli.records.layout import (
    Difference,
    Joins,
    Layout,
    Links,
    OpenEnds,
    Placements,
    Reason,
    Unplaced,
    Variant,
)

Table = TypeVar("Table", Placements, Joins, OpenEnds, Links)


@dataclass(frozen=True)
class NewContig:
    circular: bool
    tiles: Placements
    overlap: Ints  # of each tile's read with the one before it
    placed: Placements
    differences: tuple[Difference, ...]  # from the first of its family


@dataclass(frozen=True)
class Family:
    """Variants of one molecule, by falling number of reads."""

    replaces: Ints  # contigs
    contigs: list[NewContig]
    ambiguous: Ints  # reads


@dataclass(frozen=True)
class Finding:
    """What a look at the reads of some related contigs gave."""

    reads: Ints
    family: Family | None  # None: the contigs stay as they are
    doubt: Caution | None


def rebuild(layout: Layout, families: Sequence[Family]) -> Layout:
    """Families that would share a contig, or take all reads of another's, are left out."""
    families = _without_conflicts(families, layout)
    if not families:
        return layout
    old, new = layout.contigs, [contig for family in families for contig in family.contigs]
    gone = marked(np.concatenate([family.replaces for family in families]), len(old))
    length = np.append(old.length * ~gone, [contig.tiles.end[-1] for contig in new])
    order = np.argsort(-length, kind="stable")[: np.count_nonzero(length)]
    circular = np.append(old.circular, [contig.circular for contig in new])
    frame, number = Frame(length[order], circular[order]), np.full(len(length), -1)
    number[order] = np.arange(len(order))
    numbers = number[len(old) :]

    def merged(kept: Table, added: Sequence[Table]) -> Table:
        kept = kept.take(~gone[kept.contig])
        parts = [replace(kept, contig=number[kept.contig])]
        for part, contig in zip(added, numbers, strict=False):
            parts.append(replace(part, contig=np.full(len(part), contig)))
        rows = kept.concatenate(parts)
        return rows.take(np.argsort(rows.contig, kind="stable"))

    placed = merged(layout.placements, [contig.placed for contig in new])
    links = merged(layout.links.take(~gone[layout.links.other]), [])
    return replace(
        layout,
        contigs=account.describe_contigs(frame, placed),
        placements=placed.take(np.lexsort([placed.read, placed.end, placed.start, placed.contig])),
        tiles=merged(layout.tiles, [contig.tiles for contig in new]),
        unplaced=_unplaced(layout, placed, families),
        joins=merged(layout.joins, [_joins(contig) for contig in new]),
        open_ends=merged(layout.open_ends, [_open_ends(contig) for contig in new]),
        links=replace(links, other=number[links.other]),
        variants=_groups(families, numbers),
    )


def _without_conflicts(families: Sequence[Family], layout: Layout) -> list[Family]:
    replaced, taken = np.zeros(len(layout.contigs), bool), np.zeros(len(layout.reads), bool)
    kept = []
    for family in families:
        contigs = [replace(c, placed=c.placed.take(~taken[c.placed.read])) for c in family.contigs]
        if not replaced[family.replaces].any() and all(len(c.placed) for c in contigs):
            kept.append(replace(family, contigs=contigs))
            replaced[family.replaces] = True
            taken[np.concatenate([contig.placed.read for contig in contigs])] = True
    return kept


def _unplaced(layout: Layout, placed: Placements, families: Sequence[Family]) -> Unplaced:
    reason = np.full(len(layout.reads), Reason.INCONSISTENT)
    reason[layout.unplaced.read] = layout.unplaced.reason
    reason[np.concatenate([family.ambiguous for family in families])] = Reason.AMBIGUOUS
    read = np.flatnonzero(~marked(placed.read, len(layout.reads)))
    return Unplaced(read, reason[read])


def _joins(contig: NewContig) -> Joins:
    seams = slice(0 if contig.circular else 1, None)
    position = contig.tiles.start[seams]
    frame, zero = Frame(contig.tiles.end[-1:], np.array([contig.circular])), 0 * position
    placed = replace(contig.placed, contig=0 * contig.placed.read)
    weak = spanning_reads(placed, frame, zero, position, MOLECULES.blur) < PLACING.min_seam_reads
    return Joins(zero, position, contig.overlap[seams], weak, zero > 0)


def _open_ends(contig: NewContig) -> OpenEnds:
    side = np.arange(0 if contig.circular else 2)
    return OpenEnds(0 * side, side == 1, 0 * side)


def _groups(families: Sequence[Family], numbers: Ints) -> tuple[tuple[Variant, ...], ...]:
    number = iter(numbers.tolist())
    groups = [
        tuple(Variant(next(number), len(c.placed), c.differences) for c in family.contigs)
        for family in families
    ]
    return tuple(sorted((g for g in groups if len(g) > 1), key=lambda group: group[0].contig))
