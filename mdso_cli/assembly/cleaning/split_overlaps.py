"""Rejoin overlaps that the overlapper split at a long stretch without matches.

minimap2 ignores very common k-mers, so accurate reads can lose a whole rRNA operon that way.
"""

import numpy as np

from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.arrays import in_runs, run_starts
from mdso_cli.records.geometry import diagonal, join_runs, overlap_length
from mdso_cli.records.reads import Overlaps


def rejoin_split_overlaps(overlaps: Overlaps, tolerances: Tolerances) -> Overlaps:
    """`overlaps` are in the order of `distinct_overlaps`: by pair, strand and diagonal."""
    first = run_starts(overlaps.query) | run_starts(overlaps.target) | run_starts(overlaps.reverse)
    rows = np.flatnonzero(in_runs(first))
    hits = overlaps.take(rows)
    length = hits.query_end - hits.query_start
    drift = tolerances.drift * (np.abs(np.diff(hits.query_start)) + overlap_length(hits)[1:])
    fresh = first[rows]
    fresh[1:] |= np.diff(diagonal(hits)) > tolerances.span_margin + drift
    begin = np.flatnonzero(fresh)
    whole = join_runs(hits, begin)
    # Parts that cover the same bases are turns of a tandem repeat, not halves of one overlap.
    gaps = whole.query_end - whole.query_start - np.add.reduceat(length, begin)
    breaks = np.diff(begin, append=len(hits)) - 1
    split = (gaps > 0) & (gaps <= breaks * CLEANING.max_split_units * tolerances.unit)
    split &= tolerances.is_even(whole)
    if not split.any():
        return overlaps

    keep = np.ones(len(overlaps), bool)
    keep[rows[split[np.cumsum(fresh) - 1] & ~fresh]] = False
    rejoined = overlaps.take(keep)
    rejoined.put(rows[begin[split]] - (np.cumsum(breaks[split]) - breaks[split]), whole.take(split))
    return rejoined
