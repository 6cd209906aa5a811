"""Cut each read to the longest stretch that other reads confirm."""

import numpy as np

from mdso_cli.assembly.arrays import best_rows, weighted_median
from mdso_cli.assembly.depth import Depth
from mdso_cli.assembly.geometry import Spans
from mdso_cli.assembly.records import Ints, Overlaps, Reads
from mdso_cli.assembly.thresholds import DEPTH_PROBES, MIN_DEPTH_SHARE, Tolerances


def trim_reads(reads: Reads, overlaps: Overlaps, depth: Depth, tolerances: Tolerances) -> Spans:
    """Drop adapters, junk, and the shorter side of a chimeric or fold-back junction."""
    bins = np.diff(depth.first_bin)
    confirmed = depth.counts >= np.repeat(_required_depth(reads, depth), bins)
    changes = np.flatnonzero(confirmed[1:] != confirmed[:-1]) + 1
    run_start, run_end = changes[::2], changes[1::2]
    run_read = np.searchsorted(depth.first_bin, run_start, side="right") - 1
    longest = best_rows(run_read, run_end - run_start, len(reads))
    read = np.flatnonzero(longest >= 0)

    # A read too short for any overlap to count keeps all that matches: it cannot join anything.
    start, end = _matched_extent(reads, overlaps)
    first, last = (edge[longest[read]] - depth.first_bin[read] for edge in (run_start, run_end))
    start[read] = np.maximum(start[read], (first - 1) * depth.width - tolerances.crossing)
    end[read] = np.minimum(end[read], last * depth.width + tolerances.crossing)
    return Spans(np.minimum(start, end), end)


def _required_depth(reads: Reads, depth: Depth) -> Ints:
    """Follows the read's own depth, of which repeats inflate the mean.

    So that counts only up to the usual depth, unless the read is deeper nearly all along.
    """
    usual = weighted_median(depth.mean, reads.lengths * (reads.fully_compared & (depth.mean > 0)))
    probes = reads.lengths[:, None] * np.linspace(0, 1, DEPTH_PROBES + 2)[1:-1]
    probed = depth.at(np.arange(len(reads))[:, None], probes.astype(np.int64))
    nearly_all_along = np.sort(probed, axis=1)[:, 1]  # the lowest probe may be on a junction
    own = np.maximum(np.minimum(depth.mean, usual), nearly_all_along)
    return np.maximum(MIN_DEPTH_SHARE * own, 1).astype(np.int32)


def _matched_extent(reads: Reads, overlaps: Overlaps) -> tuple[Ints, Ints]:
    start, end = reads.lengths.copy(), np.zeros_like(reads.lengths)
    for side in (overlaps, overlaps.swapped()):
        np.minimum.at(start, side.query, side.query_start)
        np.maximum.at(end, side.query, side.query_end)
    return start, end
