"""Drop the matches between the adapters and barcodes that were left on the reads."""

import numpy as np

from mdso_cli.records.arrays import group_max, marked, run_starts
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import Spans, flanks, overlap_length
from mdso_cli.records.reads import MAX_ADAPTER, Overlaps

# Reads that merely begin at one place are fewer than this share of all.
_MIN_READ_SHARE = 0.1
# The adapters of the most accurate reads match this many times as well as the upper quartile.
_MATCH_FACTOR = 1.5


def drop_adapter_matches(overlaps: Overlaps, lengths: Ints) -> tuple[Overlaps, int]:
    """The other overlaps, and the adapters' length; 0 if few reads show one.

    `overlaps` are sorted by pair.
    """
    short = np.flatnonzero(overlaps.per_row(lambda block: overlap_length(block) <= MAX_ADAPTER))
    single = short[_at_the_same_end(overlaps.take(short), lengths)]
    found = overlaps.take(single)
    length = int(np.quantile(overlap_length(found), 0.75)) if _is_common(found, lengths) else 0
    rows = np.append(single, _from_adapter_to_adapter(overlaps, lengths))
    return overlaps.take(~marked(rows, len(overlaps))) if len(rows) else overlaps, length


def _is_common(found: Overlaps, lengths: Ints) -> bool:
    return len(np.union1d(found.query, found.target)) >= _MIN_READ_SHARE * len(lengths)


def _from_adapter_to_adapter(overlaps: Overlaps, lengths: Ints) -> Ints:
    """The overlaps that run from end to end, but match only in the adapters at the two ends.

    They are known by their few matching bases. How few is measured on pairs of reads that overlap
    on both strands: the adapters mirror each other, so the weaker overlap is theirs alone.
    """
    rows = np.flatnonzero(np.maximum(overlaps.query_start, overlaps.target_start) <= MAX_ADAPTER)
    outside = flanks(overlaps.take(rows), Spans.whole(lengths))
    farthest = [outside.query_after, outside.target_before, outside.target_after]
    rows = rows[np.maximum.reduce(farthest) <= MAX_ADAPTER]
    whole = overlaps.take(rows)
    pair = np.cumsum(run_starts(whole.query) | run_starts(whole.target)) - 1
    strand = 2 * pair + whole.reverse
    other_strand = group_max(strand, whole.matches, 2 * len(whole))[strand ^ 1]
    few = whole.matches <= 2 * MAX_ADAPTER
    mirrored = whole.take(few & (2 * whole.matches < other_strand))
    if not _is_common(mirrored, lengths):
        return rows[:0]
    most = np.quantile(mirrored.matches, 0.75) * _MATCH_FACTOR
    return rows[whole.matches <= most]


def _at_the_same_end(overlaps: Overlaps, lengths: Ints) -> Mask:
    """Both reads begin with the match, and both go on after it with something else."""
    outside = flanks(overlaps, Spans.whole(lengths))
    room = MAX_ADAPTER - overlap_length(overlaps)
    first = np.maximum(outside.query_before, outside.target_before) <= room
    last = np.maximum(outside.query_after, outside.target_after) <= room
    return (first | last) & (outside.unmatched > overlap_length(overlaps))
