"""Lengths that are measured on the input, so that no data set needs its own options."""

from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.records.arrays import weighted_median
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import MAX_DRIFT, Spans, flanks, length_difference, overlap_length
from mdso_cli.records.reads import Overlaps


@dataclass(frozen=True)
class Tolerances:
    """The thresholds that are measured on the input, in bases unless named otherwise."""

    unit: int
    min_overlap: int  # shorter overlaps place reads, but do not join them
    min_short_overlap: int  # the same for two short reads, as on a tiny plasmid
    overhang: int  # an overlap that stops further than this from both reads' ends is cut short
    indel_share: float  # of an overlap's length, by which it may differ between the two reads

    @property
    def span_margin(self) -> int:
        """How far a read must pass a point to vouch for it; matches overshoot a little."""
        return self.unit // 4

    @property
    def depth_bin(self) -> int:
        """The resolution of depth along a read: finer than any overhang."""
        return self.unit // 8

    @property
    def nesting(self) -> int:
        """A read that sticks out less than this from another adds nothing to it."""
        return self.unit // 10

    @property
    def edge_width(self) -> int:
        """Overlaps that stop at one repeat edge scatter over this many bases."""
        return self.overhang // 2

    @property
    def gap(self) -> int:
        """Stretches up to this long may hold no match even between true neighbours.

        The overlapper ignores very common words, so a read that ends among them seems cut short.
        """
        return self.unit * 3 // 2

    @property
    def blur(self) -> int:
        """How precisely the edge of a repeat, or the end of a read, is known."""
        return self.overhang // 4

    @property
    def flank(self) -> int:
        """A read must pass a repeat by this much to have left it: copies differ near their ends."""
        return self.overhang + self.unit // 2

    @property
    def lead(self) -> int:
        """A read's best place must match this much more than its next best; ends are ragged."""
        return max(self.edge_width, self.span_margin)

    @property
    def drift(self) -> float:
        """The share of a distance by which two reads' estimates of it may differ."""
        return min(self.indel_share, MAX_DRIFT)

    def describe(self) -> str:
        return (
            f"overlaps join reads from {self.min_overlap:,} bases, may leave {self.overhang:,} "
            f"unmatched at each end, and may differ in length by {self.indel_share:.1%}"
        )

    def is_long(self, length: Ints, read_length: Ints) -> Mask:
        """Whether an overlap may join reads, the longer of which has `read_length` bases."""
        needed = read_length // CLEANING.read_per_short_overlap
        return length >= np.clip(needed, self.min_short_overlap, self.min_overlap)

    def runs_to_ends(self, length: Ints, unmatched: Ints) -> Mask:
        """Whether so little is unmatched that an overlap of this length can be end to end."""
        allowed = np.clip(length // CLEANING.overlap_per_unmatched, self.overhang, self.gap)
        return unmatched <= np.minimum(allowed, length // 2)  # or it is more gap than match

    def is_even(self, overlaps: Overlaps) -> Mask:
        """False where an overlap bridges an indel too large for sequencing error."""
        allowed = overlap_length(overlaps) * np.float32(self.indel_share) + self.nesting
        return length_difference(overlaps) <= allowed

    def same_place(self, offset: Ints, distance: Ints) -> Mask:
        """Whether two estimates, `offset` apart and carried over `distance`, agree."""
        return np.abs(offset) <= self.overhang + self.drift * distance


def measure_tolerances(
    lengths: Ints, overlapping: Mask, overlaps: Overlaps, adapter: int, min_overlap: int | None
) -> Tolerances:
    n50 = weighted_median(lengths, lengths * overlapping)
    unit = int(np.clip(n50 / CLEANING.units_per_read, CLEANING.min_unit, CLEANING.max_unit))

    sample = overlaps.take(slice(None, None, 1 + len(overlaps) // CLEANING.sample_size))
    sample = sample.take(overlap_length(sample) >= unit)
    outside = flanks(sample, Spans.whole(lengths))
    unmatched = np.concatenate([outside.unmatched_before, outside.unmatched_after])
    overhang = _tail(unmatched[unmatched <= unit])  # beyond that lie repeats, not noise
    overhang = max(overhang, CLEANING.unseen_adapter, adapter + unit // 8)
    return Tolerances(
        unit=unit,
        min_overlap=min_overlap or unit,
        min_short_overlap=min_overlap or unit // CLEANING.read_per_short_overlap,
        overhang=int(np.clip(overhang, unit // 4, unit)),
        indel_share=_tail(length_difference(sample) / overlap_length(sample)),
    )


def _tail(values: np.ndarray) -> float:
    return (
        CLEANING.tail_quartiles * float(np.sort(values)[len(values) * 3 // 4])
        if len(values)
        else 0.0
    )
