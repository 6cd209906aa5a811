"""Cut reads that go round a small circle several times down to one turn."""

import numpy as np

from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.arrays import group_max, group_min, group_quantile, in_runs, pack, run_starts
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
    start = group_min(read, one.query_start[repeats], size, empty=np.iinfo(np.int32).max)
    end = group_max(read, other.query_end[repeats], size)
    periodic = (
        (np.bincount(read, minlength=size) >= CLEANING.min_period_witnesses)
        & (start <= spans.start + tolerances.overhang)
        & (end >= spans.end - tolerances.overhang)
        & (spans.length >= CLEANING.min_turns * period)
    )
    kept = np.where(period >= tolerances.span_margin, period, 0).astype(np.int32)
    return Spans(spans.start, np.where(periodic, spans.start + kept, spans.end))
