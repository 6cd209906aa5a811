"""Cut each read to the longest stretch that other reads confirm."""

import numpy as np

from mdso_cli.assembly.cleaning.depth import Depth
from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.arrays import best_rows, count_near, marked, pack
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import Spans, between, flanks
from mdso_cli.records.reads import Overlaps, Reads


def trim_reads(reads: Reads, overlaps: Overlaps, depth: Depth, tolerances: Tolerances) -> Spans:
    """Drop adapters, junk, and the shorter side of a chimeric or fold-back junction."""
    bins = np.diff(depth.first_bin)
    confirmed = depth.counts >= np.repeat(_required_depth(reads, depth), bins)
    confirmed[_ligations(reads, overlaps, depth, confirmed, tolerances)] = False
    changes = np.flatnonzero(confirmed[1:] != confirmed[:-1]) + 1
    thin = 1 + 2 * np.flatnonzero(_thin_places(reads, overlaps, depth, changes, tolerances))
    run_start, run_end = np.delete(changes, np.append(thin, thin + 1)).reshape(-1, 2).T
    run_read = depth.read_of(run_start)
    longest = best_rows(run_read, run_end - run_start, len(reads))
    read = np.flatnonzero(longest >= 0)

    # A read too short for any overlap to count keeps all that matches: it cannot join anything.
    start, end = _matched_extent(reads, overlaps)
    first, last = (edge[longest[read]] - depth.first_bin[read] for edge in (run_start, run_end))
    start[read] = np.maximum(start[read], (first - 1) * depth.width - tolerances.span_margin)
    end[read] = np.minimum(end[read], last * depth.width + tolerances.span_margin)
    return Spans(np.minimum(start, end), end)


def _required_depth(reads: Reads, depth: Depth) -> Ints:
    """Follows the read's own depth, of which repeats inflate the mean.

    So that counts only up to the usual depth, unless the read is deeper nearly all along.
    """
    probes = reads.lengths[:, None] * np.linspace(0, 1, CLEANING.depth_probes + 2)[1:-1]
    probed = depth.at(np.arange(len(reads))[:, None], probes.astype(np.int64))
    nearly_all_along = np.sort(probed, axis=1)[:, 1]  # the lowest probe may be on a junction
    own = np.maximum(np.minimum(depth.mean, depth.usual), nearly_all_along)
    return np.maximum(CLEANING.min_depth_share * own, 1).astype(np.int32)


def _ligations(
    reads: Reads, overlaps: Overlaps, depth: Depth, confirmed: Mask, tolerances: Tolerances
) -> Ints:
    """The bins at which most partners end, on both sides: two whole molecules were joined there.

    Among amplicons all such chimeras have the same junction, so they confirm one another.
    """
    reach = tolerances.span_margin + tolerances.overhang
    step, counts = reach // depth.width + 1, depth.counts
    shoulder = np.minimum(counts[: -2 * step], counts[2 * step :])
    middle = slice(step, -step)
    dip = step + np.flatnonzero(confirmed[middle] & (shoulder // 2 > counts[middle]))
    read = depth.read_of(dip)
    inner = (dip - step > depth.first_bin[read]) & (dip + step < depth.first_bin[read + 1])
    dip, read = dip[inner], read[inner]
    place = pack(read, (dip - depth.first_bin[read]) * depth.width)

    hits = between(overlaps, marked(read, len(reads)), np.ones(len(reads), bool))
    outside = flanks(hits, Spans.whole(reads.lengths))
    ligated = np.ones(len(dip), bool)
    for position, partner_left, side in [
        (hits.query_end, outside.target_after, dip - step),
        (hits.query_start, outside.target_before, dip + step),
    ]:
        ends = pack(hits.query, position)[partner_left <= tolerances.flank]
        needed = np.maximum(CLEANING.ligation_share * counts[side], CLEANING.min_ligation_witnesses)
        ligated &= count_near(ends, place, reach) >= needed
    return dip[ligated]


def _thin_places(
    reads: Reads, overlaps: Overlaps, depth: Depth, changes: Ints, tolerances: Tolerances
) -> Mask:
    """Of the gaps between confirmed stretches, those that chance left to one read.

    There its partners run out one by one. At a chimera's junction they go on elsewhere, and at a
    molecule's end they stop together.
    """
    left, right = changes[1:-1].reshape(-1, 2).T
    read = depth.read_of(left)
    inner = read == depth.read_of(right)
    hits = between(overlaps, marked(read[inner], len(reads)), np.ones(len(reads), bool))
    outside = flanks(hits, Spans.whole(reads.lengths))
    low, high = ((bins - depth.first_bin[read]) * depth.width for bins in (left, right))
    middle = pack(read, (low + high) // 2)
    radius = (high - low) // 2 + depth.width + tolerances.span_margin
    deep = depth.mean[hits.target] >= CLEANING.min_thin_place_depth
    thin = inner
    for position, unmatched, side in [
        (hits.query_end, outside.unmatched_after, -1),
        (hits.query_start, outside.unmatched_before, 1),
    ]:
        stops = pack(hits.query, position)
        thin &= count_near(stops[unmatched > tolerances.overhang], middle, radius) == 0
        thin &= count_near(stops, middle, radius) <= CLEANING.max_thin_place_stops
        far = reads.lengths[read] // 2
        thin &= count_near(stops[deep], middle + side * far, far) > 0
    return thin


def _matched_extent(reads: Reads, overlaps: Overlaps) -> tuple[Ints, Ints]:
    start, end = reads.lengths.copy(), np.zeros_like(reads.lengths)
    for side in (overlaps, overlaps.swapped()):
        np.minimum.at(start, side.query, side.query_start)
        np.maximum.at(end, side.query, side.query_end)
    return start, end
