"""The reads that no other read contains, and the end-to-end overlaps between them.

Only these reads are seriated. The others add nothing to the order and are placed afterwards.
"""

from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.cleaning.repeats import EndRepeats
from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.records.arrays import best_per_key, pack
from mdso_cli.records.columns import Columns, Floats, Ints, Mask
from mdso_cli.records.geometry import Flanks, among, flanks, overlap_length
from mdso_cli.records.reads import Overlaps, Reads


@dataclass(frozen=True)
class Arcs(Columns):
    """End-to-end overlaps: `target` carries on where `source` ends.

    Both are vertices: 2i is backbone read i as it stands, and 2i + 1 its reverse complement.
    Arcs 2j and 2j + 1 are one overlap, read in the two directions. So `^ 1` turns either round.
    """

    source: Ints
    target: Ints
    leave: Ints  # where the overlap begins on the trimmed source
    enter: Ints  # the same base on the trimmed target
    length: Ints
    matches: Ints
    anchored: Mask  # it matches well, and reaches beyond any repeat at the two reads' ends
    plausible: Mask  # at least beyond the part of a repeat that other copies are seen to match

    @property
    def advance(self) -> Ints:
        """From the start of the source to the start of the target."""
        return self.leave - self.enter


@dataclass(frozen=True)
class Backbone:
    read: Ints  # the number in `Reads` of each backbone read
    length: Ints  # per vertex, trimmed
    repeat_ahead: Ints  # per vertex: bases of repeat in which it ends
    depth: Floats  # per vertex: the mean number of reads that overlap it
    poor: Mask  # per vertex: far noisier than most reads, and good only for bridging a gap
    arcs: Arcs
    overlaps: Overlaps  # between backbone reads, end to end or not, by their numbers in `Reads`

    @property
    def between_good(self) -> Mask:
        """The arcs that touch no poor read."""
        return ~self.poor[self.arcs.source] & ~self.poor[self.arcs.target]


def build_backbone(reads: Reads, cleaned: Cleaned) -> Backbone:
    overlaps, length, poor = cleaned.overlaps, cleaned.spans.length, cleaned.quality.poor
    member = reads.fully_compared & cleaned.tolerances.is_long(length, length)
    may_contain = member & ~poor
    # A thread that sees `member` early or late only repeats or skips a read that is found anyway.
    for inside in overlaps.per_block(lambda b: _contained(b, length, member, may_contain, cleaned)):
        member[inside] = False

    read = np.flatnonzero(member)
    own = among(overlaps, member)
    at_ends = cleaned.repeats.at_ends
    return Backbone(
        read=read,
        length=np.repeat(length[read], 2),
        repeat_ahead=np.column_stack([at_ends.tail, at_ends.head])[read].ravel(),
        depth=np.repeat(cleaned.depth.mean[read], 2),
        poor=np.repeat(poor[read], 2),
        arcs=_arcs(own, np.cumsum(member) - 1, cleaned),
        overlaps=own,
    )


def _contained(
    overlaps: Overlaps, length: Ints, member: Mask, may_contain: Mask, cleaned: Cleaned
) -> Ints:
    """The members that these overlaps show to lie inside a longer read.

    Going by length, reads that all contain one another (amplicons) leave their longest.
    """
    query_shorter = length.take(overlaps.query) < length.take(overlaps.target)
    shorter = np.where(query_shorter, overlaps.query, overlaps.target)
    longer = overlaps.query + overlaps.target - shorter
    rows = np.flatnonzero(member.take(shorter) & may_contain.take(longer))
    overlaps = overlaps.take(rows)
    outside = flanks(overlaps, cleaned.spans)
    inside = (
        _nested(outside, cleaned) & _sound(overlaps, outside, cleaned) & cleaned.alike(overlaps)
    )
    return shorter[rows[inside & _anchored(overlaps, cleaned.repeats.at_ends, cleaned)]]


def _arcs(overlaps: Overlaps, index: Ints, cleaned: Cleaned) -> Arcs:
    outside = flanks(overlaps, cleaned.spans)
    overlaps = overlaps.take(_sound(overlaps, outside, cleaned) & ~_nested(outside, cleaned))
    anchored = _anchored(overlaps, cleaned.repeats.at_ends, cleaned) & cleaned.alike(overlaps)
    plausible = _anchored(overlaps, cleaned.repeats.seen_at_ends, cleaned)

    def from_query(side: Overlaps) -> Arcs:
        outside = flanks(side, cleaned.spans)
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
    best = best_per_key(pack(there.source, there.target), there.matches)
    return Arcs.concatenate([there, back]).take(np.column_stack([best, best + len(there)]).ravel())


def _sound(overlaps: Overlaps, outside: Flanks, cleaned: Cleaned) -> Mask:
    """Overlaps that are long, no plain match of two copies, and run to an end on both sides."""
    length = overlap_length(overlaps)
    longer_read = length + np.maximum(
        outside.query_before + outside.query_after, outside.target_before + outside.target_after
    )
    is_long = cleaned.tolerances.is_long(length, longer_read)
    runs_to_ends = cleaned.tolerances.runs_to_ends(length, outside.unmatched)
    is_close = cleaned.tolerances.is_even(overlaps) & cleaned.quality.is_close(overlaps)
    return is_long & runs_to_ends & is_close


def _nested(outside: Flanks, cleaned: Cleaned) -> Mask:
    before = outside.query_before - outside.target_before
    after = outside.query_after - outside.target_after
    slack = cleaned.tolerances.nesting
    return (np.maximum(before, after) <= slack) | (np.minimum(before, after) >= -slack)


def _anchored(overlaps: Overlaps, repeats: EndRepeats, cleaned: Cleaned) -> Mask:
    """False where an overlap lies in a repeat that one of the reads does not cross."""
    spans = cleaned.spans
    # Far enough beyond the edge that the partner shows it too.
    margin = cleaned.tolerances.overhang + cleaned.tolerances.blur
    anchored = np.ones(len(overlaps), bool)
    for side in (overlaps, overlaps.swapped()):
        head, tail = repeats.head.take(side.query), repeats.tail.take(side.query)
        anchored &= (head == 0) | (side.query_end - spans.start.take(side.query) > head + margin)
        anchored &= (tail == 0) | (spans.end.take(side.query) - side.query_start > tail + margin)
    return anchored
