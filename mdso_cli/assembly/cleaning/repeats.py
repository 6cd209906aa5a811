"""Find the repeats on each read from the overlaps that stop at their edges.

A read from another copy matches up to the edge of the repeat and then differs. Where many
overlaps stop like that at one place, a repeat begins. The junction of a chimera that survived
trimming looks the same from both sides, so such a read becomes all repeat and joins nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.assembly.cleaning.depth import Depth
from mdso_cli.assembly.cleaning.quality import Quality
from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.arrays import Intervals, group_max, pack, run_starts, sort_order
from mdso_cli.records.columns import BLOCK_ROWS, Columns, Ints, Mask
from mdso_cli.records.geometry import Spans, flanks, overlap_length
from mdso_cli.records.reads import Overlaps
from mdso_cli.threads import side_by_side


@dataclass(frozen=True)
class EndRepeats:
    """Per read, the bases of repeat in which it starts and ends."""

    head: Ints
    tail: Ints

    def at_least(self, other: "EndRepeats") -> "EndRepeats":
        return EndRepeats(np.maximum(self.head, other.head), np.maximum(self.tail, other.tail))


@dataclass(frozen=True)
class Repeats:
    """Stretches of reads that occur elsewhere in the genome too."""

    at_ends: EndRepeats
    seen_at_ends: EndRepeats  # only as far as reads from another copy match
    stretches: Intervals  # all of them, by read

    def hold(self, read: Ints, start: Ints, end: Ints, margin: int) -> Mask:
        """Whether each stretch lies in one repeat, give or take `margin`."""
        return self.stretches.hold(read, start + margin, np.maximum(end - margin, 0))

    def at_least(self, ends: EndRepeats) -> "Repeats":
        at_ends, seen_at_ends = self.at_ends.at_least(ends), self.seen_at_ends.at_least(ends)
        return replace(self, at_ends=at_ends, seen_at_ends=seen_at_ends)

    def covering(self, alike: Overlaps) -> "Repeats":
        """With the stretches that these overlaps cover on their queries."""
        stretches = Intervals(
            np.append(self.stretches.group, alike.query),
            np.append(self.stretches.start, alike.query_start),
            np.append(self.stretches.end, alike.query_end),
        )
        return replace(self, stretches=stretches)


@dataclass(frozen=True)
class _Edges(Columns):
    """Places where a repeat begins, looking one way along the read."""

    read: Ints
    position: Ints  # negated when looking backwards, so that the repeat always lies above
    reach: Ints  # how far the overlaps from here run
    ends_there: Mask  # False if the partners merely ran out, so that the repeat may go on


@dataclass(frozen=True)
class _Stops(_Edges):
    """The same for single overlaps."""

    telling: Mask  # the partner has too much left for a mere gap in the matches
    close: Mask  # the partner's copy could pass for this one


def find_repeats(
    overlaps: Overlaps, spans: Spans, depth: Depth, quality: Quality, tolerances: Tolerances
) -> Repeats:
    found = overlaps.per_block(lambda block: _stops(block, spans, quality, tolerances))
    forward, backward = (_edges(stops, depth, tolerances) for stops in zip(*found, strict=True))
    read = np.concatenate([forward.read, backward.read])
    own = spans.take(read)

    def stretches(ahead: Ints, behind: Ints) -> tuple[Ints, Ints, EndRepeats]:
        start = np.concatenate([forward.position, -behind])
        end = np.concatenate([ahead, -backward.position])
        at_start = start - own.start <= tolerances.flank
        at_end = own.end - end <= tolerances.flank
        start, end = np.where(at_start, own.start, start), np.where(at_end, own.end, end)
        head, tail = (group_max(read, (end - start) * at, len(spans)) for at in (at_start, at_end))
        return start, end, EndRepeats(head, tail)

    *_, seen_at_ends = stretches(forward.reach, backward.reach)
    ahead = _far_side(forward, backward, spans.end, tolerances)
    behind = _far_side(backward, forward, -spans.start, tolerances)
    start, end, at_ends = stretches(
        _until_depth_falls(forward, ahead, depth, tolerances),
        _until_depth_falls(backward, behind, depth, tolerances),
    )
    return Repeats(at_ends, seen_at_ends, Intervals(read, start, end))


def _stops(
    overlaps: Overlaps, spans: Spans, quality: Quality, tolerances: Tolerances
) -> tuple[_Stops, _Stops]:
    """Where single overlaps stop inside both reads, looking forward and backward from there."""
    stopped = flanks(overlaps, spans).unmatched > tolerances.overhang
    # Repeats too short to mislead a join are left to the comparison of a read's possible places.
    stopped &= 2 * overlap_length(overlaps) >= tolerances.min_overlap
    hits = overlaps.take(stopped)
    hits = Overlaps.concatenate([hits, hits.swapped()])
    outside = flanks(hits, spans)
    before = outside.unmatched_before > tolerances.overhang
    after = outside.unmatched_after > tolerances.overhang
    start, end, gap = hits.query_start, hits.query_end, tolerances.gap
    close = quality.is_close(hits)
    # A diverged copy passes for a close one only in short overlaps. Its long ones end the repeat.
    forward = _Stops(hits.query, start, end, after | ~close, outside.target_before > gap, close)
    backward = _Stops(hits.query, -end, -start, before | ~close, outside.target_after > gap, close)
    return forward.take(before), backward.take(after)


def _edges(parts: Sequence[_Stops], depth: Depth, tolerances: Tolerances) -> _Edges:
    """A block of whole reads at a time, as the temporaries take many times the room of a stop."""
    stops = _Stops.concatenate(parts)
    order = sort_order(stops.read)
    cuts = np.unique(np.searchsorted(stops.read[order], stops.read[order[::BLOCK_ROWS]]))[1:]
    edges = side_by_side(
        lambda rows: _witnessed(stops.take(rows), depth, tolerances), np.split(order, cuts)
    )
    return _Edges.concatenate(list(edges))


def _witnessed(stops: _Stops, depth: Depth, tolerances: Tolerances) -> _Edges:
    """One edge for each place where enough overlaps stop."""
    key = pack(stops.read, stops.position)
    order = np.argsort(key)
    key, stops = key[order], stops.take(order)
    row = np.arange(len(key))
    window_end = np.searchsorted(key, key + tolerances.edge_width, side="right")
    outside = depth.at(stops.read, np.abs(stops.position - depth.width))
    needed = np.maximum(CLEANING.min_edge_share * outside, CLEANING.min_edge_witnesses)
    close, telling = (np.append(0, np.cumsum(stops.close & only)) for only in (True, stops.telling))
    crowded = close[window_end] - close[row] >= needed
    crowded &= 2 * (telling[window_end] - telling[row]) >= needed
    # Crowded windows that share a stop are one edge.
    covered_to = np.maximum.accumulate(window_end * crowded)
    member = row < covered_to
    first = member & (row >= np.append(0, covered_to[:-1]))
    edges, stops, edge = stops.take(first), stops.take(member), np.cumsum(first[member]) - 1

    reach, ends_there = _consensus(edge[stops.close], stops.take(stops.close), tolerances)
    ends_there |= _consensus(edge, stops, tolerances)[1]
    # A handful of short overlaps is too little to call the rest of a read a repeat.
    gain = depth.at(edges.read, np.abs(reach - depth.width)) - outside[first]
    added = np.maximum(np.bincount(edge[stops.close]), gain)
    weak = added < CLEANING.min_open_edge_share * outside[first]
    return _Edges(edges.read, edges.position, reach, ends_there | weak)


def _consensus(edge: Ints, stops: _Stops, tolerances: Tolerances) -> tuple[Ints, Mask]:
    """Each edge's reach, and whether the repeat ends there. No one overlap decides either."""
    # Ties go to the overlaps that stop: the others have merely too little left to show it.
    credit = stops.reach + tolerances.edge_width * stops.ends_there
    ranked = stops.take(np.argsort(pack(edge, -2 * credit - stops.ends_there), kind="stable"))
    longest = np.flatnonzero(run_starts(edge))[:, None] + np.arange(CLEANING.min_edge_witnesses)
    reach = np.sort(ranked.reach[longest], axis=1)
    voted = 2 * ranked.ends_there[longest].sum(axis=1) > CLEANING.min_edge_witnesses
    flush = reach[:, -1] - reach[:, 0] < tolerances.nesting // 2  # reads do not run out in step
    return reach[:, -2], voted | flush


def _far_side(edges: _Edges, facing: _Edges, read_end: Ints, tolerances: Tolerances) -> Ints:
    """Where the repeat that begins at each edge ends.

    One that outlasts its overlaps runs to the next facing edge of that kind, or to the read's
    end. Otherwise the read that reaches furthest into a long repeat would seem to have left it.
    """
    halfway = (edges.position.astype(np.int64) + edges.reach) // 2
    width = tolerances.edge_width
    # A facing edge whose own overlaps stop short of this one belongs to a repeat inside it.
    at_reach, back_to = _next_edge(edges, edges.reach - width, facing)
    answered = (at_reach <= edges.reach + width) & (back_to <= halfway)
    unpaired, _ = _next_edge(edges, halfway, facing.take(~facing.ends_there))
    onward = np.maximum(np.minimum(unpaired, read_end[edges.read]), edges.reach)
    return np.where(edges.ends_there | answered, edges.reach, onward).astype(np.int32)


def _until_depth_falls(edges: _Edges, far: Ints, depth: Depth, tolerances: Tolerances) -> Ints:
    """Stop short of `far` where the depth is again that before the edge.

    Copies that drift apart, or differ by insertions, need not show a facing edge.
    """
    step, probes = tolerances.unit // 2, 2 * CLEANING.single_copy_units
    count = ((far - edges.reach) // step - probes + 1).clip(0)
    edge = np.repeat(np.arange(len(far)), count)
    own = edges.take(edge)
    place = own.reach + step * (np.arange(len(edge)) - (np.cumsum(count) - count)[edge])
    before = depth.at(own.read, np.abs(own.position - depth.width))
    inside = depth.at(own.read, np.abs((own.position + own.reach) // 2))
    single = np.ones(len(edge), bool)
    for probe in range(probes):
        here = depth.at(own.read, np.abs(place + probe * step))
        single &= inside - here > CLEANING.depth_fall_sigmas * np.sqrt(inside + here)
        single &= here - before <= CLEANING.single_copy_rest * (inside - before)
        single &= 2 * here >= before  # or else the overlapper found nothing there
    far = far.copy()
    np.minimum.at(far, edge[single], place[single])
    return far


def _next_edge(edges: _Edges, position: Ints, facing: _Edges) -> tuple[Ints, Ints]:
    """The place and reach of each read's first facing edge from `position` on.

    Where there is none, the place is beyond any read.
    """
    keys = pack(facing.read, -facing.position)
    order = np.argsort(keys)
    keys = np.append(keys[order], np.iinfo(np.int64).max // 2)
    origin = pack(edges.read, np.zeros_like(edges.read))
    found = np.searchsorted(keys, origin + position)
    return keys[found] - origin, np.append(-facing.reach[order], 0)[found]
