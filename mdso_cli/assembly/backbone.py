"""The reads that no other read contains, and the end-to-end overlaps between them.

Only these reads are seriated. The others add nothing to the order and are placed afterwards.
"""

from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.arrays import pack, run_starts, unpack, weighted_median
from mdso_cli.assembly.geometry import Flanks, Spans, flanks, overlap_length
from mdso_cli.assembly.records import Columns, Ints, Mask, Overlaps, Reads
from mdso_cli.assembly.repeats import EndRepeats, Repeats
from mdso_cli.assembly.thresholds import POOR_IDENTITY_SHARE, Tolerances


@dataclass(frozen=True)
class Arcs(Columns):
    """End-to-end overlaps: `target` carries on where `source` ends.

    Both are vertices: 2i is backbone read i as it stands, and 2i + 1 its reverse complement.
    Arcs 2j and 2j + 1 are one overlap, read in the two directions.
    """

    source: Ints
    target: Ints
    leave: Ints  # where the overlap begins on the trimmed source
    enter: Ints  # the same base on the trimmed target
    length: Ints
    matches: Ints
    anchored: Mask  # it reaches beyond any repeat at the two reads' ends
    plausible: Mask  # at least beyond the part of it that other copies are seen to match

    @property
    def advance(self) -> Ints:
        """From the start of the source to the start of the target."""
        return self.leave - self.enter


@dataclass(frozen=True)
class Backbone:
    read: Ints  # the number in `Reads` of each backbone read
    length: Ints  # per vertex, trimmed
    repeat_ahead: Ints  # per vertex: bases of repeat in which it ends
    poor: Mask  # far noisier than most; good only for bridging a gap
    arcs: Arcs
    overlaps: Overlaps  # of any shape between backbone reads, by their numbers in `Reads`


def build_backbone(
    reads: Reads, overlaps: Overlaps, spans: Spans, repeats: Repeats, tolerances: Tolerances
) -> Backbone:
    eligible = reads.fully_compared & (spans.length >= tolerances.min_overlap)
    clean = eligible & ~_poor(overlaps, len(reads))
    member = eligible.copy()
    for block in overlaps.blocks():
        member[_contained(block, clean, spans, repeats, tolerances)] = False

    read = np.flatnonzero(member)
    among = overlaps.take(member.take(overlaps.query) & member.take(overlaps.target))
    return Backbone(
        read=read,
        length=np.repeat(spans.length[read], 2),
        repeat_ahead=np.column_stack([repeats.at_ends.tail, repeats.at_ends.head])[read].ravel(),
        poor=~clean[read],
        arcs=_arcs(among, np.cumsum(member) - 1, spans, repeats, tolerances),
        overlaps=among,
    )


def _poor(overlaps: Overlaps, size: int) -> Mask:
    """The reads whose strongest overlap holds far fewer matches per base than most reads' do."""
    strongest = np.zeros(size, np.int64)
    for block in overlaps.blocks():
        strength = pack(block.matches, overlap_length(block))
        np.maximum.at(strongest, block.query, strength)
        np.maximum.at(strongest, block.target, strength)
    matches, length = unpack(strongest)
    identity = matches / np.maximum(length, 1)
    return identity < POOR_IDENTITY_SHARE * weighted_median(identity, length)


def _sound(overlaps: Overlaps, outside: Flanks, tolerances: Tolerances) -> Mask:
    """Overlaps that are long and even, and run to a read's end on both sides."""
    length = overlap_length(overlaps)
    unmatched = np.maximum(outside.unmatched_before, outside.unmatched_after)
    longer_read = length + np.maximum(
        outside.query_before + outside.query_after, outside.target_before + outside.target_after
    )
    return (
        tolerances.runs_to_ends(length, unmatched)
        & tolerances.is_long(length, longer_read)
        & tolerances.is_even(overlaps)
    )


def _nested(outside: Flanks, tolerances: Tolerances) -> Mask:
    before = outside.query_before - outside.target_before
    after = outside.query_after - outside.target_after
    return (np.maximum(before, after) <= tolerances.nesting) | (
        np.minimum(before, after) >= -tolerances.nesting
    )


def _anchored(
    overlaps: Overlaps, spans: Spans, repeats: EndRepeats, tolerances: Tolerances
) -> Mask:
    """False where an overlap lies in a repeat that one of the reads does not cross."""
    # Far enough beyond the edge that the partner shows it too.
    margin = tolerances.overhang + tolerances.anchor
    anchored = np.ones(len(overlaps), bool)
    for side in (overlaps, overlaps.swapped()):
        head, tail = repeats.head.take(side.query), repeats.tail.take(side.query)
        anchored &= (head == 0) | (side.query_end - spans.start.take(side.query) > head + margin)
        anchored &= (tail == 0) | (spans.end.take(side.query) - side.query_start > tail + margin)
    return anchored


def _contained(
    overlaps: Overlaps, clean: Mask, spans: Spans, repeats: Repeats, tolerances: Tolerances
) -> Ints:
    outside = flanks(overlaps, spans)
    nested = overlaps.take(_sound(overlaps, outside, tolerances) & _nested(outside, tolerances))
    # Going by length, reads that all contain one another (amplicons) leave their longest.
    length = spans.length
    shorter = np.where(length[nested.query] < length[nested.target], nested.query, nested.target)
    longer = nested.query + nested.target - shorter
    return shorter[clean[longer] & _anchored(nested, spans, repeats.at_ends, tolerances)]


def _arcs(
    overlaps: Overlaps, index: Ints, spans: Spans, repeats: Repeats, tolerances: Tolerances
) -> Arcs:
    outside = flanks(overlaps, spans)
    overlaps = overlaps.take(_sound(overlaps, outside, tolerances) & ~_nested(outside, tolerances))
    anchored = _anchored(overlaps, spans, repeats.at_ends, tolerances)
    plausible = _anchored(overlaps, spans, repeats.seen_at_ends, tolerances)

    def from_query(side: Overlaps) -> Arcs:
        outside = flanks(side, spans)
        backward = outside.query_before < outside.target_before
        return Arcs(
            source=2 * index[side.query] + backward,
            target=2 * index[side.target] + (side.reverse ^ backward),
            leave=np.where(backward, outside.query_after, outside.query_before),
            enter=np.where(backward, outside.target_after, outside.target_before),
            length=overlap_length(side),
            matches=side.matches,
            anchored=anchored,
            plausible=plausible,
        )

    there, back = from_query(overlaps), from_query(overlaps.swapped())
    ends = pack(there.source, there.target)
    order = np.lexsort([-there.matches, ends])
    best = order[run_starts(ends[order])]
    return Arcs.concatenate([there, back]).take(np.column_stack([best, best + len(there)]).ravel())
