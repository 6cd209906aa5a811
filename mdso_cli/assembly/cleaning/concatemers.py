"""Cut reads that go round a small circle several times down to one turn."""

import numpy as np

from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.arrays import group_quantile, in_runs, marked, pack, run_starts, union_length
from mdso_cli.records.geometry import Spans, diagonal, facing_base, flanks, overlap_length
from mdso_cli.records.reads import MAX_ADAPTER, Overlaps

# Noise leaves at most this share of a concatemer outside the matches that show its period.
RAGGED_SHARE = 0.05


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
    low = np.maximum(one.target_start, other.target_start)
    high = np.minimum(one.target_end, other.target_end)
    repeats = 2 * (high - low) > np.minimum(overlap_length(one), overlap_length(other))
    read, size = one.query[repeats], len(spans)

    period = group_quantile(
        read, (shift[later] - shift[earlier])[repeats], size, CLEANING.period_quantile
    )
    same_part = np.stack([low, high])
    landings = np.hstack([facing_base(hit, same_part)[:, repeats] for hit in (one, other)])
    twice = np.tile(read, 2)
    start, end = np.sort(landings, axis=0).clip(spans.start[twice], spans.end[twice])
    # An amplicon of an array is periodic too, but for its flanks.
    ragged = np.maximum(spans.length * RAGGED_SHARE, MAX_ADAPTER).clip(max=2 * tolerances.overhang)
    repeated = union_length(twice, start, end, size) + ragged
    witnessed = np.bincount(read, minlength=size) >= CLEANING.min_period_witnesses
    periodic = (
        witnessed & (repeated >= spans.length) & (spans.length >= CLEANING.min_turns * period)
    )

    # A read of under two turns could be a line with terminal repeats, unless such a partner shows
    # the circle. Left whole, two of them can close a ring of twice its length.
    partner = one.target[repeats]
    alike = np.abs(period[partner] - period[read]) <= tolerances.drift * period[read]
    on_circle = witnessed & marked(read[periodic[partner] & alike], size)
    second_turn = spans.length - period
    periodic |= on_circle & (second_turn > 0) & (repeated >= 2 * second_turn)
    kept = np.where(period >= tolerances.span_margin, period, 0).astype(np.int32)
    return Spans(spans.start, np.where(periodic, spans.start + kept, spans.end))
