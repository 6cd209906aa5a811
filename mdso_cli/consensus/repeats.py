"""Let ambiguous reads correct the repeats that few placed reads cover."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mdso_cli.pileup.align import Target
from mdso_cli.pileup.locate import locate
from mdso_cli.records.arrays import pack, union, unpack
from mdso_cli.records.columns import Ints
from mdso_cli.records.layout import Layout, Placements, Reason
from mdso_cli.records.reads import MAX_ADAPTER

# Below this depth, and half the contig's own, errors stay more often than the copies differ.
MIN_DEPTH = 8
# Bases beside a thin stretch, by which a read of that repeat differs from a chance match.
FLANK = 1000


def in_thin_stretches(
    layout: Layout, drafts: Sequence[Target], sequences: Sequence[bytes], threads: int
) -> Placements:
    """The parts of ambiguous reads that lie there, at every copy that they fit."""
    reads = layout.unplaced.read[layout.unplaced.reason == Reason.AMBIGUOUS]
    contig, start, end = _thin_stretches(layout)
    if not (len(reads) and len(contig)):
        return layout.placements.take(slice(0))
    origin = np.where(layout.contigs.circular[contig], start - FLANK, (start - FLANK).clip(0))
    flanked = [drafts[n].stretch(a, b + FLANK) for n, a, b in zip(contig, origin, end, strict=True)]
    rows, _ = locate(flanked, map(sequences.__getitem__, reads), threads)

    rows = replace(rows, read=reads[rows.read])
    outside = rows.read_start, layout.reads.lengths[rows.read] - rows.read_end
    before, after = np.where(rows.reverse, outside[::-1], outside)
    left = np.array([len(bases) for bases in flanked])[rows.contig] - rows.end
    unmatched = np.maximum(np.minimum(before, rows.start), np.minimum(after, left))
    rows = rows.take(unmatched <= MAX_ADAPTER)

    own, shift = rows.contig, origin[rows.contig]
    rows = replace(rows, contig=contig[own], start=rows.start + shift, end=rows.end + shift)
    rows = rows.narrowed(np.maximum(rows.start, start[own]), np.minimum(rows.end, end[own]))
    return rows.take(rows.end > rows.start)


def _thin_stretches(layout: Layout) -> tuple[Ints, Ints, Ints]:
    rows, contigs = layout.placements, layout.contigs
    # A read across a circle's origin counts before it too.
    earlier = rows.take(rows.end > contigs.length[rows.contig])
    turn = contigs.length[earlier.contig]
    contig = np.append(rows.contig, earlier.contig)
    edges = (np.append(rows.start, 0 * turn), np.append(rows.end, earlier.end - turn))
    starts, ends = (np.sort(pack(contig, at.clip(0, contigs.length[contig]))) for at in edges)
    number = np.arange(len(contigs))
    events = np.unique(
        np.hstack([starts, ends, pack(number, 0 * number), pack(number, contigs.length)])
    )
    depth = np.searchsorted(starts, events, "right") - np.searchsorted(ends, events, "right")
    contig, position = unpack(events)
    thin = depth < np.minimum(MIN_DEPTH, contigs.depth[contig] / 2)
    at = np.flatnonzero(thin[:-1] & (contig[:-1] == contig[1:]))
    return union(contig[at], position[at], position[at + 1])
