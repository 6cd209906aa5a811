"""Cut reads that go round a small circle several times down to one turn."""

import numpy as np

from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.arrays import group_quantile, in_runs, pack, run_starts, union_length
from mdso_cli.records.geometry import Spans, diagonal, flanks, overlap_length
from mdso_cli.records.reads import Overlaps


def cut_concatemers(overlaps: Overlaps, spans: Spans, tolerances: Tolerances) -> Spans:
    """Such a read contains all others, and would double the circle.

    It shows as a read on which the same part of a partner lands again and again, from end to end.
    A period shorter than any overlap that could close a circle marks low-complexity junk.
    """
    first = run_starts(overlaps.query) | run_starts(overlaps.target)
    hits = overlaps.take(in_runs(first))
    hits = hits.take(flanks(hits, spans).unmatched <= tolerances.overhang)
    hits = Overlaps.concatenate([hits, hits.swapped()])

    shift = diagonal(hits)
    pair = pack(hits.query, hits.target) * 2 + hits.reverse
    order = np.lexsort([shift, pair])
    again = ~run_starts(pair[order])[1:]
    earlier, later = order[:-1][again], order[1:][again]
    one, other = hits.take(earlier), hits.take(later)
    same_part = np.minimum(one.target_end, other.target_end) - np.maximum(
        one.target_start, other.target_start
    )
    repeats = 2 * same_part > np.minimum(overlap_length(one), overlap_length(other))
    read, size = one.query[repeats], len(spans)

    period = group_quantile(
        read, (shift[later] - shift[earlier])[repeats], size, CLEANING.period_quantile
    )
    parts = Overlaps.concatenate([one.take(repeats), other.take(repeats)])
    start, end = (
        edge.clip(spans.start[parts.query], spans.end[parts.query])
        for edge in (parts.query_start, parts.query_end)
    )
    periodic = (
        (np.bincount(read, minlength=size) >= CLEANING.min_period_witnesses)
        & (union_length(parts.query, start, end, size) >= spans.length - 2 * tolerances.overhang)
        & (spans.length >= CLEANING.min_turns * period)
    )
    kept = np.where(period >= tolerances.span_margin, period, 0).astype(np.int32)
    return Spans(spans.start, np.where(periodic, spans.start + kept, spans.end))
