"""Find the repeats on each read from the overlaps that stop at their edges.

A read from another copy matches up to the edge of the repeat and then differs. Where many
overlaps stop like that at one place, a repeat begins. The junction of a chimera that survived
trimming looks the same from both sides, so such a read becomes all repeat and joins nothing.
"""

from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.arrays import group_max, pack, run_starts, unpack
from mdso_cli.assembly.depth import Depth
from mdso_cli.assembly.geometry import Spans, flanks, overlap_length
from mdso_cli.assembly.records import Columns, Ints, Mask, Overlaps
from mdso_cli.assembly.thresholds import (
    MIN_EDGE_SHARE,
    MIN_EDGE_WITNESSES,
    MIN_OPEN_EDGE_SHARE,
    Tolerances,
)


@dataclass(frozen=True)
class Repeats:
    """Stretches of reads that occur elsewhere in the genome too."""

    head: Ints  # per read: bases of repeat in which it starts
    tail: Ints  # and in which it ends
    starts: Ints  # of all stretches, as sorted `pack(read, position)`
    furthest_end: Ints  # of the stretches up to that one

    def hold(self, read: Ints, start: Ints, end: Ints, margin: int) -> Mask:
        """Whether each stretch lies in one repeat, give or take `margin`."""
        before = np.searchsorted(self.starts, pack(read, start + margin), side="right")
        return np.append(-1, self.furthest_end)[before] >= pack(read, np.maximum(end - margin, 0))


@dataclass(frozen=True)
class _Edges(Columns):
    """Places where a repeat begins, looking one way along the read."""

    read: Ints
    position: Ints  # negated when looking backwards, so that the repeat always lies above
    reach: Ints  # the furthest that an overlap from here runs
    ends_there: Mask  # False if the partners merely ran out, so that the repeat may go on


def find_repeats(overlaps: Overlaps, spans: Spans, depth: Depth, tolerances: Tolerances) -> Repeats:
    found = [_stops(block, spans, tolerances) for block in overlaps.blocks()]
    forward, backward = (
        _witnessed(_Edges.concatenate(stops), depth, tolerances)
        for stops in zip(*found, strict=True)
    )
    read = np.concatenate([forward.read, backward.read])
    start = np.concatenate(
        [forward.position, -_far_side(backward, forward, -spans.start, tolerances)]
    )
    end = np.concatenate([_far_side(forward, backward, spans.end, tolerances), -backward.position])
    own = spans.take(read)
    start = np.where(start - own.start <= tolerances.overhang, own.start, start)
    end = np.where(own.end - end <= tolerances.overhang, own.end, end)

    order = np.argsort(pack(read, start), kind="stable")
    return Repeats(
        head=group_max(read, (end - start) * (start == own.start), len(spans)),
        tail=group_max(read, (end - start) * (end == own.end), len(spans)),
        starts=pack(read, start)[order],
        furthest_end=np.maximum.accumulate(pack(read, end)[order]),
    )


def _stops(overlaps: Overlaps, spans: Spans, tolerances: Tolerances) -> tuple[_Edges, _Edges]:
    """Where single overlaps stop inside both reads, looking forward and backward from there."""
    outside = flanks(overlaps, spans)
    stopped = np.maximum(outside.unmatched_before, outside.unmatched_after) > tolerances.overhang
    # Repeats too short to mislead a join are left to the comparison of a read's possible places.
    stopped &= 2 * overlap_length(overlaps) >= tolerances.min_overlap
    hits = overlaps.take(stopped)
    hits = Overlaps.concatenate([hits, hits.swapped()])
    outside = flanks(hits, spans)
    before = outside.unmatched_before > tolerances.overhang
    after = outside.unmatched_after > tolerances.overhang
    forward = _Edges(hits.query, hits.query_start, hits.query_end, after)
    backward = _Edges(hits.query, -hits.query_end, -hits.query_start, before)
    return (
        forward.take(before & (outside.target_before > tolerances.gap)),
        backward.take(after & (outside.target_after > tolerances.gap)),
    )


def _witnessed(stops: _Edges, depth: Depth, tolerances: Tolerances) -> _Edges:
    """One edge for each place where enough overlaps stop."""
    key = pack(stops.read, stops.position)
    order = np.argsort(key)
    key, stops = key[order], stops.take(order)
    row = np.arange(len(key))
    window_end = np.searchsorted(key, key + tolerances.edge_width, side="right")
    outside = depth.at(stops.read, np.abs(stops.position - depth.width))
    needed = np.maximum(MIN_EDGE_SHARE * outside, MIN_EDGE_WITNESSES)
    # Crowded windows that share a stop are one edge.
    covered_to = np.maximum.accumulate(window_end * (window_end - row >= needed))
    member = row < covered_to
    first = member & (row >= np.append(0, covered_to[:-1]))
    edges, stops, edge = stops.take(first), stops.take(member), np.cumsum(first[member]) - 1

    reach = group_max(edge, stops.reach, len(edges), empty=np.iinfo(np.int32).min)

    # The longest few overlaps vote on whether the repeat ends with them; any one may be a poor read.
    credit = stops.reach.astype(np.int64) + tolerances.edge_width * stops.ends_there
    _, ranked = unpack(np.sort(pack(edge, 2 * (credit.max(initial=0) - credit) + stops.ends_there)))
    longest = np.flatnonzero(run_starts(edge))
    votes = sum(ranked[longest + place] % 2 for place in range(MIN_EDGE_WITNESSES))
    # A handful of short overlaps is too little to call the rest of a read a repeat.
    gain = depth.at(edges.read, np.abs(reach - depth.width)) - outside[first]
    weak = np.maximum(np.bincount(edge), gain) < MIN_OPEN_EDGE_SHARE * outside[first]
    return _Edges(edges.read, edges.position, reach, (2 * votes > MIN_EDGE_WITNESSES) | weak)


def _far_side(edges: _Edges, facing: _Edges, read_end: Ints, tolerances: Tolerances) -> Ints:
    """Where the repeat that begins at each edge ends.

    One that outlasts its overlaps runs to the next facing edge of that kind, or to the read's
    end. Otherwise the read that reaches furthest into a long repeat would seem to have left it.
    """
    width = tolerances.edge_width
    ends = edges.ends_there | (
        _next_edge(edges, edges.reach - width, facing) <= edges.reach + width
    )
    halfway = (edges.position.astype(np.int64) + edges.reach) // 2
    onward = np.minimum(
        _next_edge(edges, halfway, facing.take(~facing.ends_there)), read_end[edges.read]
    )
    return np.where(ends, edges.reach, np.maximum(onward, edges.reach)).astype(np.int32)


def _next_edge(edges: _Edges, position: Ints, facing: _Edges) -> Ints:
    """The first facing edge from `position` on, on each edge's read; beyond any read if none."""
    keys = np.append(np.sort(pack(facing.read, -facing.position)), np.iinfo(np.int64).max // 2)
    origin = pack(edges.read, np.zeros_like(edges.read))
    return keys[np.searchsorted(keys, origin + position)] - origin
