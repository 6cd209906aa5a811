"""Find the repeats on each read from the overlaps that stop at their edges.

A read from another copy matches up to the edge of the repeat and then differs. Where many
overlaps stop like that at one place, a repeat begins. The junction of a chimera that survived
trimming looks the same from both sides, so such a read becomes all repeat and joins nothing.
"""

from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.arrays import group_max, pack
from mdso_cli.assembly.depth import Depth
from mdso_cli.assembly.geometry import Spans, flanks, overlap_length
from mdso_cli.assembly.records import Columns, Ints, Mask, Overlaps
from mdso_cli.assembly.thresholds import MIN_EDGE_SHARE, MIN_EDGE_WITNESSES, Tolerances


@dataclass(frozen=True)
class EndRepeats(Columns):
    """Per read, the bases of repeat in which it starts and ends."""

    head: Ints
    tail: Ints


@dataclass(frozen=True)
class Repeats:
    """Stretches of reads that occur elsewhere in the genome too."""

    seen: EndRepeats  # as far as reads from another copy match
    suspected: EndRepeats  # if every repeat goes on until its other edge shows
    starts: Ints  # all stretches, as sorted `pack(read, position)`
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


def find_repeats(overlaps: Overlaps, spans: Spans, depth: Depth, tolerances: Tolerances) -> Repeats:
    stopped = Overlaps.concatenate(
        [_stopped(block, spans, tolerances) for block in overlaps.blocks()]
    )
    stopped = Overlaps.concatenate([stopped, stopped.swapped()])
    outside = flanks(stopped, spans)
    opening = _Edges(stopped.query, stopped.query_start, stopped.query_end)
    closing = _Edges(stopped.query, -stopped.query_end, -stopped.query_start)
    opens = (outside.query_before > tolerances.overhang) & (outside.target_before > tolerances.gap)
    closes = (outside.query_after > tolerances.overhang) & (outside.target_after > tolerances.gap)
    opening = _witnessed(opening.take(opens), depth, tolerances)
    closing = _witnessed(closing.take(closes), depth, tolerances)

    read = np.concatenate([opening.read, closing.read])

    def stretches(ahead: Ints, behind: Ints) -> tuple[Ints, Ints]:
        start = np.concatenate([opening.position, -behind])
        end = np.concatenate([ahead, -closing.position])
        own = spans.take(read)
        return (
            np.where(start - own.start <= tolerances.overhang, own.start, start),
            np.where(own.end - end <= tolerances.overhang, own.end, end),
        )

    def at_ends(start: Ints, end: Ints) -> EndRepeats:
        return EndRepeats(
            head=group_max(read, (end - start) * (start == spans.start[read]), len(spans)),
            tail=group_max(read, (end - start) * (end == spans.end[read]), len(spans)),
        )

    start, end = stretches(opening.reach, closing.reach)
    suspected = stretches(
        _far_edge(opening, closing, spans.end, tolerances.edge_width),
        _far_edge(closing, opening, -spans.start, tolerances.edge_width),
    )
    order = np.argsort(pack(read, start), kind="stable")
    return Repeats(
        seen=at_ends(start, end),
        suspected=at_ends(*suspected),
        starts=pack(read, start)[order],
        furthest_end=np.maximum.accumulate(pack(read, end)[order]),
    )


def _stopped(overlaps: Overlaps, spans: Spans, tolerances: Tolerances) -> Overlaps:
    """The overlaps that stop inside both reads. Repeats too short to mislead a join are left."""
    outside = flanks(overlaps, spans)
    unmatched = np.maximum(outside.unmatched_before, outside.unmatched_after)
    return overlaps.take(
        (unmatched > tolerances.overhang) & (2 * overlap_length(overlaps) >= tolerances.min_overlap)
    )


def _witnessed(stops: _Edges, depth: Depth, tolerances: Tolerances) -> _Edges:
    """One edge for each place where enough overlaps stop."""
    key = pack(stops.read, stops.position)
    order = np.argsort(key)
    key, stops = key[order], stops.take(order)
    window_end = np.searchsorted(key, key + tolerances.edge_width, side="right")
    just_outside = np.abs(stops.position - depth.width)
    needed = np.maximum(MIN_EDGE_SHARE * depth.at(stops.read, just_outside), MIN_EDGE_WITNESSES)
    first = np.flatnonzero(window_end - np.arange(len(key)) >= needed)
    if not len(first):
        return stops.take(first)
    # Windows that share a stop are one edge.
    fresh = np.append(True, first[1:] >= window_end[first[:-1]])
    begin, end = first[fresh], window_end[first[np.append(fresh[1:], True)]]
    reach = np.maximum.reduceat(np.append(stops.reach, 0), np.column_stack([begin, end]).ravel())
    return _Edges(stops.read[begin], stops.position[begin], reach[::2].astype(np.int32))


def _far_edge(edges: _Edges, facing: _Edges, read_end: Ints, width: int) -> Ints:
    """Where the repeat that begins at each edge ends.

    That is a facing edge at which its overlaps stop. If they only run out, the repeat goes on to
    the next facing edge that is likewise unpaired, or else to the end of the read.
    """
    paired = _next_edge(edges.read, edges.reach - width, facing, read_end)
    answered = _next_edge(facing.read, facing.reach - width, edges, np.full_like(read_end, 2**30))
    unpaired = facing.take(answered > facing.reach + width)
    onward = _next_edge(edges.read, edges.reach - width, unpaired, read_end)
    return np.maximum(np.where(paired <= edges.reach + width, paired, onward), edges.reach)


def _next_edge(read: Ints, position: Ints, facing: _Edges, read_end: Ints) -> Ints:
    """The first facing edge at or above each position, or the end of the read."""
    keys = np.append(np.sort(pack(facing.read, -facing.position)), np.iinfo(np.int64).max // 2)
    origin = pack(read, np.zeros_like(read))
    found = keys[np.searchsorted(keys, origin + position)] - origin
    return np.minimum(found, read_end[read]).astype(np.int32)
