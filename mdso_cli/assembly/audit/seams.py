"""Check by their bases the joins that few reads cross."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.formats.results.draft import splice
from mdso_cli.pileup.align import Target
from mdso_cli.records.arrays import around, marked
from mdso_cli.records.columns import Ints
from mdso_cli.records.layout import Joins, Layout, Placements
from mdso_cli.records.reads import MAX_ADAPTER


def unspanned_joins(layout: Layout, sequences: Sequence[bytes], tolerances: Tolerances) -> Joins:
    """The weak joins on both sides of which no one read aligns, but for the inferred ones."""
    joins, contigs = layout.joins, layout.contigs.take(layout.joins.contig)
    inner = np.minimum(joins.position, contigs.length - joins.position) > MAX_ADAPTER
    joins = joins.take(joins.weak & ~joins.inferred & (inner | contigs.circular))
    tiles = layout.tiles.take(marked(joins.contig, len(layout.contigs))[layout.tiles.contig])
    drafts, spanned = splice(replace(layout, tiles=tiles), sequences), []
    for contig, position in zip(joins.contig.tolist(), joins.position.tolist(), strict=True):
        draft = Target(drafts[contig], layout.contigs.circular[contig])
        reads = [sequences[read] for read in _near(layout, contig, position, draft.period)]
        sides = []
        # A poor read may match nowhere for a stretch, so each side is a good deal longer than that.
        for start in (position - 2 * tolerances.gap, position):
            rows = Target(draft.stretch(start, start + 2 * tolerances.gap)).align(reads)
            sides.append(set((2 * rows.read + rows.reverse).tolist()))
        spanned.append(bool(sides[0] & sides[1]))
    return joins.take(~np.array(spanned, bool))


def _near(layout: Layout, contig: int, position: int, period: int) -> Ints:
    """The reads that are placed there, and those of the draft, which may be ambiguous."""
    own = (
        rows.take(slice(*np.searchsorted(rows.contig, [contig, contig + 1])))
        for rows in (layout.placements, layout.tiles)
    )
    rows = Placements.concatenate([*own])
    apart = np.abs(around((rows.start + rows.end) // 2 - position, np.array(period)))
    return rows.read[apart <= (rows.end - rows.start) // 2 + MAX_ADAPTER]
