"""How two reads lie against each other, given the part of each that is in use."""

from dataclasses import dataclass

import numpy as np

from mdso_cli.records.arrays import marked, union
from mdso_cli.records.columns import Columns, Ints, Mask
from mdso_cli.records.reads import Overlaps

# Indels make two estimates of one distance differ, but not by more than this share of it.
MAX_DRIFT = 0.1


@dataclass(frozen=True)
class Spans(Columns):
    """A half-open stretch of each read; empty if none of the read is in use."""

    start: Ints
    end: Ints

    @classmethod
    def whole(cls, lengths: Ints) -> "Spans":
        return cls(np.zeros_like(lengths), lengths)

    @property
    def length(self) -> Ints:
        return self.end - self.start


@dataclass(frozen=True)
class Flanks(Columns):
    """The bases outside each overlap. Before and after follow the query's forward strand."""

    query_before: Ints
    query_after: Ints
    target_before: Ints
    target_after: Ints

    @property
    def unmatched_before(self) -> Ints:
        """Bases that both reads have before the overlap, and that therefore should have matched."""
        return np.minimum(self.query_before, self.target_before)

    @property
    def unmatched_after(self) -> Ints:
        return np.minimum(self.query_after, self.target_after)

    @property
    def unmatched(self) -> Ints:
        """The larger of the two."""
        return np.maximum(self.unmatched_before, self.unmatched_after)


def flanks(overlaps: Overlaps, spans: Spans) -> Flanks:
    head = overlaps.target_start - spans.start.take(overlaps.target)
    tail = spans.end.take(overlaps.target) - overlaps.target_end
    swap = (tail - head) * overlaps.reverse  # several times faster than np.where on random strands
    return Flanks(
        overlaps.query_start - spans.start.take(overlaps.query),
        spans.end.take(overlaps.query) - overlaps.query_end,
        head + swap,
        tail - swap,
    )


def overlap_length(overlaps: Overlaps) -> Ints:
    return np.minimum(
        overlaps.query_end - overlaps.query_start, overlaps.target_end - overlaps.target_start
    )


def diagonal(overlaps: Overlaps) -> Ints:
    """Where on the query the target's first base would lie."""
    return np.where(
        overlaps.reverse,
        overlaps.query_end + overlaps.target_start,
        overlaps.query_start - overlaps.target_start,
    )


def facing_base(overlaps: Overlaps, on_target: Ints) -> Ints:
    """The base of each query that faces this base of its target, if indels are spread evenly."""
    along = (on_target - overlaps.target_start) / (overlaps.target_end - overlaps.target_start)
    along = np.where(overlaps.reverse, 1 - along, along)
    passed = np.rint(along * (overlaps.query_end - overlaps.query_start))
    return overlaps.query_start + passed.astype(np.int32)


def length_difference(overlaps: Overlaps) -> Ints:
    """By how many bases an overlap is longer on one read than on the other."""
    return np.abs(
        overlaps.query_end - overlaps.query_start - overlaps.target_end + overlaps.target_start
    )


def overlapping_reads(overlaps: Overlaps, size: int) -> Mask:
    return marked(overlaps.query, size) | marked(overlaps.target, size)


def covered_stretches(overlaps: Overlaps) -> tuple[Ints, Ints, Ints]:
    """The read, start and end of every stretch that the overlaps cover, sorted and apart."""
    return union(
        np.append(overlaps.query, overlaps.target),
        np.append(overlaps.query_start, overlaps.target_start),
        np.append(overlaps.query_end, overlaps.target_end),
    )


def between(overlaps: Overlaps, queries: Mask, targets: Mask) -> Overlaps:
    """The overlaps of one set of reads with another, turned so that the first is the query."""
    if not (queries.any() and targets.any()):
        return overlaps.take(np.zeros(0, int))
    roles = (queries + 2 * targets).astype(np.uint8)  # so that one look-up answers for both sets

    def ways(block: Overlaps) -> Ints:
        query, target = roles.take(block.query), roles.take(block.target)
        return query & target >> 1 | query & target << 1

    way = overlaps.per_row(ways)
    rows = np.flatnonzero(way > 0)
    as_listed, turned = (rows[way[rows] & bit > 0] for bit in (1, 2))
    return Overlaps.concatenate([overlaps.take(as_listed), overlaps.swapped().take(turned)])


def among(overlaps: Overlaps, reads: Mask) -> Overlaps:
    """The overlaps that have one of these reads on both sides."""
    return overlaps.where(lambda block: reads.take(block.query) & reads.take(block.target))


def touching(overlaps: Overlaps, reads: Mask) -> Mask:
    """The overlaps that have one of these reads on either side."""
    return overlaps.per_row(lambda block: reads.take(block.query) | reads.take(block.target))


def join_runs(parts: Overlaps, first: Ints) -> Overlaps:
    """One overlap for each run of rows, spanning all of them. `first` is where each run begins."""
    return Overlaps(
        parts.query[first],
        np.minimum.reduceat(parts.query_start, first),
        np.maximum.reduceat(parts.query_end, first),
        parts.target[first],
        np.minimum.reduceat(parts.target_start, first),
        np.maximum.reduceat(parts.target_end, first),
        parts.reverse[first],
        np.add.reduceat(parts.matches, first),
    )


def clip_to_spans(overlaps: Overlaps, spans: Spans) -> Overlaps:
    """Shorten overlaps to the parts of both reads that are in use; drop those outside."""
    outside = flanks(overlaps, spans)
    rows = np.flatnonzero((outside.unmatched_before < 0) | (outside.unmatched_after < 0))
    outside, cut = outside.take(rows), overlaps.take(rows)
    on_query = np.maximum(cut.query_end - cut.query_start, 1)
    on_target = np.maximum(cut.target_end - cut.target_start, 1)
    # As shares of the overlap, because the two reads differ in length by their indels.
    before = np.maximum(-outside.query_before / on_query, -outside.target_before / on_target)
    after = np.maximum(-outside.query_after / on_query, -outside.target_after / on_target)
    before, after = before.clip(0, 1), after.clip(0, 1)

    keep = np.ones(len(overlaps), bool)
    keep[rows] = (1 - before - after) * np.minimum(on_query, on_target) > 2
    clipped = overlaps.take(keep)
    left = keep[rows]
    at = rows[left] - np.cumsum(~left)[left]
    for column, change in [
        (clipped.query_start, before * on_query),
        (clipped.query_end, -after * on_query),
        (clipped.target_start, np.where(cut.reverse, after, before) * on_target),
        (clipped.target_end, -np.where(cut.reverse, before, after) * on_target),
        (clipped.matches, -(before + after) * cut.matches),
    ]:
        column[at] += np.rint(change[left]).astype(column.dtype)
    return clipped
