"""Choose the overlaps that lie in repeats. Elsewhere, differing bases mean haplotypes."""

import numpy as np

from mdso_cli.assembly.cleaning.depth import Depth
from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.arrays import Intervals, group_quantile, marked, union
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import (
    Spans,
    between,
    covered_stretches,
    flanks,
    overlap_length,
    overlapping_reads,
    touching,
)
from mdso_cli.records.reads import Overlaps


def within_repeats(cleaned: Cleaned, asked: Mask) -> Ints:
    """The rows of the close overlaps that lie in any copy of the repeats on the `asked` reads.

    A read in the middle of a long repeat sees no edge. It is known by lying in its partners',
    and by being deeper than they are outside it.
    """
    overlaps, spans, depth = cleaned.overlaps, cleaned.spans, cleaned.depth
    quality, tolerances, size = cleaned.quality, cleaned.tolerances, len(spans)
    related = overlapping_reads(overlaps.take(_in_marks(cleaned, asked)), size)
    known = related & marked(cleaned.repeats.stretches.group, size)
    rows, single = _in_marks(cleaned, known), _single_copy_depth(spans, depth, tolerances)
    hits = overlaps.take(rows)
    # A deep replicon's reads have too few partners from a shallow one's copy to mark its edge.
    at_edge = overlapping_reads(
        hits.take(flanks(hits, spans).unmatched > tolerances.overhang), size
    )

    found: Mask = np.zeros(len(overlaps), bool)
    for _ in range(CLEANING.max_repeat_reads):
        hits = overlaps.take(rows)
        found[rows] = close = quality.is_close(hits)
        hits = hits.take(close & (overlap_length(hits) >= CLEANING.inside_units * tolerances.unit))
        hits = between(hits, ~at_edge & ~known, known & depth.complete)
        theirs = group_quantile(hits.query, single[hits.target], size, 0.5)
        inside = marked(hits.query, size) & (depth.mean > CLEANING.inside_depth * theirs)
        single, known = np.where(inside, theirs, single), known | inside
        rows = np.flatnonzero(touching(overlaps, inside) & ~found)

    # Any other overlap between those stretches lies in the repeat as well.
    hits = overlaps.take(found)
    stretches = _blurred(*covered_stretches(hits), tolerances.blur)
    rows = np.flatnonzero(touching(overlaps, overlapping_reads(hits, size)) & ~found)
    hits = overlaps.take(rows)
    found[rows] = quality.is_close(hits) & np.logical_and(*_held(hits, stretches))
    return np.flatnonzero(found)


def _held(hits: Overlaps, stretches: Intervals) -> tuple[Mask, Mask]:
    return (
        stretches.hold(hits.query, hits.query_start, hits.query_end),
        stretches.hold(hits.target, hits.target_start, hits.target_end),
    )


def _in_marks(cleaned: Cleaned, reads: Mask) -> Ints:
    """The rows of the overlaps that lie in a repeat of one of these reads, or in a row of them."""
    overlaps, marks, blur = cleaned.overlaps, cleaned.repeats.stretches, cleaned.tolerances.blur
    rows = np.flatnonzero(touching(overlaps, reads))
    hits, own = overlaps.take(rows), reads[marks.group]
    marks = _blurred(marks.group[own], marks.start[own], marks.end[own], blur)
    return rows[np.logical_or(*_held(hits, marks))]


def _single_copy_depth(spans: Spans, depth: Depth, tolerances: Tolerances) -> Ints:
    """The depth near each read's shallower end, and at most the usual one."""
    read, inset = np.arange(len(spans)), np.minimum(tolerances.gap, spans.length // 2)
    at_ends = depth.at(read, spans.start + inset), depth.at(read, spans.end - inset)
    return np.minimum(*at_ends).clip(max=int(depth.usual))


def _blurred(read: Ints, start: Ints, end: Ints, blur: int) -> Intervals:
    return Intervals(*union(read, (start - blur).clip(0), end + blur))
