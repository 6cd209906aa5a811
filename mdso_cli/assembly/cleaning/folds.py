"""Cut reads that turn round onto their other strand down to one arm.

Hairpin ends, palindromic vectors and whole-genome amplification make such reads. Where all of them
turn at one place they confirm one another, so no dip in depth gives the turn away.
"""

from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.cleaning.quality import Quality
from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.arrays import (
    best_rows,
    group_max,
    group_min,
    group_quantile,
    in_runs,
    pack,
    run_starts,
)
from mdso_cli.records.columns import Columns, Ints
from mdso_cli.records.geometry import Spans, between, facing_base
from mdso_cli.records.reads import Overlaps


@dataclass(frozen=True)
class _Mirrors(Columns):
    """Places about which a read is its own reverse complement, `inner` to `outer` bases off."""

    read: Ints
    centre: Ints
    inner: Ints
    outer: Ints


def cut_folds(overlaps: Overlaps, spans: Spans, quality: Quality, tolerances: Tolerances) -> Spans:
    """An arm is cut if it runs to the read's end. A palindrome that the read passes is sequence."""
    turns = _turns(_mirrors(overlaps, quality, tolerances), tolerances)
    start, end = spans.start.copy(), spans.end.copy()
    while True:  # a read may turn several times; each pass takes off its shortest arm
        before, after = turns.centre - start[turns.read], end[turns.read] - turns.centre
        arm = np.minimum(before, after)
        cuts = np.flatnonzero((arm > 0) & (arm <= turns.outer + tolerances.overhang))
        if not len(cuts):
            return _cut_stubs(overlaps, spans, Spans(start, end), tolerances)
        best = best_rows(turns.read[cuts], arm.max() - arm[cuts], len(spans))
        cuts = cuts[best[best >= 0]]
        for edge, rows in [(start, before < after), (end, before >= after)]:
            own = turns.take(cuts[rows[cuts]])
            edge[own.read] = own.centre


def _cut_stubs(overlaps: Overlaps, before: Spans, cut: Spans, tolerances: Tolerances) -> Spans:
    """An arm too short for an overlap of its own is cut where the read's partners turn."""
    size, blur = len(cut), tolerances.blur
    reads, places = [], []
    for old, turn in [(before.start, cut.start), (before.end, cut.end)]:
        if (old != turn).any():
            hits = between(overlaps, np.ones(size, bool), old != turn)
            at = turn[hits.target]
            crosses = (hits.target_start + blur < at) & (at < hits.target_end - blur)
            reads.append(hits.query[crosses])
            places.append(facing_base(hits, at)[crosses])
    if not reads:
        return cut
    read, place = np.concatenate(reads), np.concatenate(places)
    reach = tolerances.span_margin + tolerances.overhang

    def stub(arm: Ints) -> Ints:
        near = (np.abs(arm) <= reach) & (2 * arm < cut.length[read])
        usual = group_quantile(read[near], arm[near] + reach, size, 0.5) - reach
        witnessed = np.bincount(read[near], minlength=size) >= CLEANING.min_period_witnesses
        return (usual * (witnessed & (usual > blur))).astype(np.int32)

    return Spans(cut.start + stub(place - cut.start[read]), cut.end - stub(cut.end[read] - place))


def _mirrors(overlaps: Overlaps, quality: Quality, tolerances: Tolerances) -> _Mirrors:
    """Where one stretch of a partner lands on a read twice in a row, once on each strand."""
    first = run_starts(overlaps.query) | run_starts(overlaps.target)
    rows = np.flatnonzero(in_runs(first))
    first, pair = first[rows], np.cumsum(first[rows]) - 1
    both_ways = np.bincount(pair, run_starts(overlaps.reverse[rows]) & ~first) > 0
    hits = overlaps.take(rows[both_ways[pair]])
    hits = hits.take(quality.is_close(hits))
    hits = Overlaps.concatenate([hits, hits.swapped()])
    hits = hits.take(np.lexsort([hits.query_start + hits.query_end, hits.target, hits.query]))
    one, other = hits.take(slice(None, -1)), hits.take(slice(1, None))
    low = np.maximum(one.target_start, other.target_start)
    high = np.minimum(one.target_end, other.target_end)
    rows = np.flatnonzero(
        (one.query == other.query)
        & (one.target == other.target)
        & (one.reverse != other.reverse)
        & (high - low >= tolerances.span_margin)
    )
    one, other = one.take(rows), other.take(rows)
    here, there = (facing_base(hit, np.stack([low[rows], high[rows]])) for hit in (one, other))
    apart = (there - here) // 2
    crosses = apart[0] * np.sign(apart[1]) < 0  # the partner turns there too
    inner = np.abs(apart).min(axis=0) * ~crosses
    # Indels blur the centre least as seen from the nearer end of the stretch.
    nearer = np.abs(apart).argmin(axis=0), np.arange(len(rows))
    return _Mirrors(one.query, (here + apart)[nearer], inner, np.abs(apart).max(axis=0))


def _turns(mirrors: _Mirrors, tolerances: Tolerances) -> _Mirrors:
    """One row for each centre that several partners show, and at which the arms meet."""
    mirrors = mirrors.take(np.argsort(pack(mirrors.read, mirrors.centre)))
    keys = pack(mirrors.read, mirrors.centre)
    first = np.flatnonzero(np.diff(keys, prepend=-(2**32)) > tolerances.blur)
    count = np.diff(first, append=len(keys))
    turn, middle = np.repeat(np.arange(len(first)), count), mirrors.take(first + count // 2)
    inner = group_min(turn, mirrors.inner, len(first), tolerances.gap)
    outer = group_max(turn, mirrors.outer, len(first))
    meet = 2 * inner <= np.minimum(tolerances.unit, outer - inner)
    turns = _Mirrors(middle.read, middle.centre, inner, outer)
    return turns.take(meet & (count >= CLEANING.min_period_witnesses))
