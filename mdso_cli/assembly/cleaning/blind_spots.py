"""Give overlaps back the stretches that the overlapper was blind to.

minimap2 ignores very common k-mers, as in an rRNA operon or an insertion sequence. Overlaps across
such a place then look like those of diverged copies, and overlaps into it stop as at a repeat's
edge. But in a true repeat, the reads of the same copy match well.
"""

from dataclasses import replace

import numpy as np

from mdso_cli.assembly.cleaning.quality import Quality
from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.arrays import Intervals, marked, pack, unpack
from mdso_cli.records.columns import Floats, Ints, Mask
from mdso_cli.records.geometry import Spans, between, flanks, overlap_length, touching
from mdso_cli.records.identity import matching_share
from mdso_cli.records.reads import Overlaps


def fill_blind_spots(
    overlaps: Overlaps, lengths: Ints, quality: Quality, tolerances: Tolerances
) -> Overlaps:
    whole, size = Spans.whole(lengths), len(lengths)
    poor = overlaps.where(lambda block: _is_poor(block, whole, quality, tolerances))
    count = np.bincount(np.append(poor.query, poor.target), minlength=size)
    doubted = count >= CLEANING.min_blind_witnesses
    good = overlaps.map_blocks(lambda block: _good(block, doubted, quality))
    spots = _blind_spots(
        between(poor, doubted, np.ones(size, bool)),
        between(good, doubted, ~quality.poor),
        lengths,
        tolerances.span_margin,
    )
    if not len(spots.group):
        return overlaps

    blind = marked(spots.group, size)
    rows = np.flatnonzero(touching(overlaps, blind))
    hits = overlaps.take(rows)
    across = _is_poor(hits, whole, quality, tolerances)
    for side in (hits, hits.swapped()):
        across &= spots.hold(side.query, side.query_end, side.query_start)  # so, touches one
    hits.matches[across] = _expected_matches(hits, quality)[across]
    for _ in ("query", "target"):
        hits = _carried_on(hits, whole, spots, tolerances).swapped()
    filled = Overlaps.concatenate([overlaps])  # a copy
    filled.put(rows, hits)
    return filled


def _expected_matches(overlaps: Overlaps, quality: Quality) -> Floats:
    errors = quality.errors.take(overlaps.query) + quality.errors.take(overlaps.target)
    return overlap_length(overlaps) * matching_share(errors)


def _is_poor(overlaps: Overlaps, whole: Spans, quality: Quality, tolerances: Tolerances) -> Mask:
    """The overlaps that have too few matches, and no other fault."""
    rows = np.flatnonzero(quality.divergence(overlaps) > 1)
    poor = overlaps.take(rows)
    sound = poor.matches >= CLEANING.min_seen_share * _expected_matches(poor, quality)
    sound &= tolerances.runs_to_ends(overlap_length(poor), flanks(poor, whole).unmatched)
    return marked(rows[sound & tolerances.is_even(poor)], len(overlaps))


def _good(overlaps: Overlaps, doubted: Mask, quality: Quality) -> Overlaps:
    overlaps = overlaps.take(touching(overlaps, doubted))
    return overlaps.take(quality.divergence(overlaps) <= CLEANING.good_divergence)


def _blind_spots(poor: Overlaps, good: Overlaps, lengths: Ints, margin: int) -> Intervals:
    """The stretches of the queries that several poor overlaps cross, and few good ones."""
    depth = np.bincount(good.query, overlap_length(good), len(lengths)) / np.maximum(lengths, 1)
    events = []
    for kind, hits in enumerate([poor, good]):
        hits = hits.take(hits.query_end - hits.query_start > 2 * margin)
        for opens, place in enumerate([hits.query_end - margin, hits.query_start + margin]):
            events.append(4 * pack(hits.query, place) + 2 * opens + kind)
    keys = np.sort(np.concatenate(events))
    read, position = unpack(keys // 4)
    step, is_good = (keys & 2) - 1, keys & 1
    poor_here, good_here = np.cumsum(step * (1 - is_good)), np.cumsum(step * is_good)
    blind = poor_here >= CLEANING.min_blind_witnesses
    blind &= good_here <= CLEANING.blind_depth_share * np.minimum(depth[read], poor_here)
    first, last = np.flatnonzero(np.diff(blind, prepend=False)).reshape(-1, 2).T
    wide = position[last] - position[first] > margin
    return Intervals(read[first[wide]], position[first[wide]], position[last[wide]])


def _carried_on(hits: Overlaps, whole: Spans, spots: Intervals, tolerances: Tolerances) -> Overlaps:
    """Take overlaps to the target's end, where all that is left lies in a spot of the query."""
    outside, inset = flanks(hits, whole), tolerances.gap

    def gain(left: Ints, room: Ints, start: Ints) -> Ints:
        hidden = spots.hold(hits.query, start + inset, np.maximum(start + left - inset, 0))
        return left * (hidden & (tolerances.gap < left) & (left <= room))

    before = gain(
        outside.target_before, outside.query_before, hits.query_start - outside.target_before
    )
    after = gain(outside.target_after, outside.query_after, hits.query_end)
    growth = 1 + (before + after) / overlap_length(hits)
    return replace(
        hits,
        query_start=hits.query_start - before,
        query_end=hits.query_end + after,
        target_start=hits.target_start - np.where(hits.reverse, after, before),
        target_end=hits.target_end + np.where(hits.reverse, before, after),
        matches=(hits.matches * growth).astype(hits.matches.dtype),
    )
