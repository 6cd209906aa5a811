"""Every threshold of the layout. Lengths follow the reads, so no data set needs its own options."""

from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.arrays import weighted_median
from mdso_cli.assembly.geometry import Spans, flanks, length_difference, overlap_length
from mdso_cli.assembly.records import Ints, Mask, Overlaps

# The unit of length is a quarter of the read N50, so that short amplicons work, and at most the
# length below which overlaps of noisy reads are unreliable.
UNITS_PER_READ = 4
MAX_UNIT = 1000
MIN_UNIT = 32
# True overlaps have a long tail of unmatched ends and of indels; this many upper quartiles of
# either take in nearly all of it.
TAIL_QUARTILES = 4
# Overlaps examined to measure those quartiles.
SAMPLE_SIZE = 50_000
# Reads too short for the usual overlap, as on a tiny plasmid, may share a third of their length.
READ_PER_SHORT_OVERLAP = 3
# A long overlap is strong evidence, and may leave a tenth of its length unmatched at an end.
OVERLAP_PER_UNMATCHED = 10

# The longest stretch without matches across which two hits in line are one overlap: room for the
# longest common repeats.
MAX_STITCH_UNITS = 10

# A chimeric junction is crossed only by the few chimeras that happen to resemble it, while depth
# seldom dips this far below the read's own.
MIN_DEPTH_SHARE = 0.07
# Evenly spaced points at which a read's depth is probed, to tell a deep replicon from a repeat.
DEPTH_PROBES = 8
# Where this share of the partners end on each side of a dip, and more than shearing leaves by
# chance at low depth, the read is two molecules.
LIGATION_SHARE = 0.5
MIN_LIGATION_WITNESSES = 10
# A read counts as going round a circle from this many turns. Below it, it could be a linear
# molecule with terminal repeats, and the ordinary closing of circles copes with it.
MIN_TURNS = 1.5
# Partners that must show the same period before a read is cut to one turn.
MIN_PERIOD_WITNESSES = 2
# A missed turn doubles a step, so the period is among the shorter steps.
PERIOD_QUANTILE = 0.25

# Overlaps that must stop at one place to mark a repeat's edge: poor reads stop one or two by
# chance, and more at greater depth.
MIN_EDGE_WITNESSES = 3
MIN_EDGE_SHARE = 0.15
# To take a repeat further than its overlaps show, it must add this much to the depth.
MIN_OPEN_EDGE_SHARE = 0.3
# A read at this multiple of its contig's depth lies largely in a repeat, whatever its edges show.
DOUBLED_DEPTH = 1.35

# A read with less than this share of the usual matches per base has overlaps that are patchy or
# missing, so the reads inside it are still needed.
POOR_IDENTITY_SHARE = 0.65
# An overlap with less than this share of the matches that its reads' errors leave is between
# related sequences, such as two prophages. True ones lose up to half to the filter on common words.
DIVERGED_IDENTITY_SHARE = 0.35
# Reads that a merge may cut off the end of a piece. Dead ends are a read or two long; a longer
# branch is real sequence.
MAX_DEAD_END_READS = 4
# A join is cut if an overlap leading elsewhere has this share of its length.
RIVAL_SHARE = 0.7
# Merges and cuts alternate this often: to find forks, to take the better branch, and one to spare.
MERGE_PASSES = 3
# A linear piece that mostly repeats longer ones needs this share of new sequence to be a contig;
# a circle, which its closing vouches for, needs less.
MIN_NEW_SHARE_LINEAR = 0.25
MIN_NEW_SHARE_CIRCULAR = 0.05
# This much new sequence is always enough: a plasmid may share most of its length with others.
AMPLE_NEW_UNITS = 5
# An open chain over a circle is at most this many times its length: one turn, and a read each side.
MAX_OPEN_TURNS = 3
# So few reads, or so shallow a pile, can agree by accident: chimeras and simple repeats do.
MIN_CONTIG_READS = 3
MIN_CONTIG_DEPTH = 2
# A contig whose depth is below this share of both the usual depth and that of the reads which
# overlap it is a copy of sequence that stands better elsewhere.
MIN_OWN_DEPTH_SHARE = 0.25
# Reads of simple repeats pile up into short contigs of their own, at below this share of the
# usual depth.
JUNK_DEPTH_SHARE = 0.01
# A molecule ends where this share of the reads end in step, and so many more than shearing
# explains that no join of a large genome shows it by chance.
MOLECULE_END_SHARE = 0.25
MOLECULE_END_SIGMAS = 5

# Indels make two estimates of one distance differ, but not by more than this share of it.
MAX_DRIFT = 0.1
# The share of a trimmed read that must agree with its place.
MIN_PLACED_SHARE = 0.5
# Beyond this many contig ends on one side of a repeat, listing every pairing helps nobody.
MAX_CHOICES = 32
# A seam of the draft that fewer reads cross is reported as weak.
MIN_SEAM_READS = 3
# With --plain, overlaps give coordinates if their reads are this close in the order: a few times
# the reads that start within one read's length at ordinary depth.
PLAIN_WINDOW = 100


@dataclass(frozen=True)
class Tolerances:
    """The thresholds that are measured on the input, in bases unless named otherwise."""

    unit: int
    min_overlap: int  # shorter overlaps place reads, but do not join them
    min_short_overlap: int  # the same for two short reads, as on a tiny plasmid
    overhang: int  # an overlap that stops further than this from both reads' ends is cut short
    indel_share: float  # of an overlap's length, by which it may differ between the two reads

    @property
    def crossing(self) -> int:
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
        return max(self.edge_width, self.crossing)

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
        needed = read_length // READ_PER_SHORT_OVERLAP
        return length >= np.clip(needed, self.min_short_overlap, self.min_overlap)

    def runs_to_ends(self, length: Ints, unmatched: Ints) -> Mask:
        """Whether so little is unmatched that an overlap of this length can be end to end."""
        allowed = np.clip(length // OVERLAP_PER_UNMATCHED, self.overhang, self.gap)
        return unmatched <= np.minimum(allowed, length // 2)  # or it is more gap than match

    def is_even(self, overlaps: Overlaps) -> Mask:
        """False where an overlap bridges an indel too large for sequencing error."""
        allowed = overlap_length(overlaps) * np.float32(self.indel_share) + self.nesting
        return length_difference(overlaps) <= allowed

    def same_place(self, offset: Ints, distance: Ints) -> Mask:
        """Whether two estimates, `offset` apart and carried over `distance`, agree."""
        return np.abs(offset) <= self.overhang + self.drift * distance


def measure_tolerances(
    lengths: Ints, overlapping: Mask, overlaps: Overlaps, min_overlap: int | None
) -> Tolerances:
    n50 = weighted_median(lengths, lengths * overlapping)
    unit = int(np.clip(n50 / UNITS_PER_READ, MIN_UNIT, MAX_UNIT))

    sample = overlaps.take(slice(None, None, 1 + len(overlaps) // SAMPLE_SIZE))
    sample = sample.take(overlap_length(sample) >= unit)
    outside = flanks(sample, Spans.whole(lengths))
    unmatched = np.concatenate([outside.unmatched_before, outside.unmatched_after])
    overhang = _tail(unmatched[unmatched <= unit])  # beyond that lie repeats, not noise
    return Tolerances(
        unit=unit,
        min_overlap=min_overlap or unit,
        min_short_overlap=min_overlap or unit // READ_PER_SHORT_OVERLAP,
        overhang=int(np.clip(overhang, unit // 4, unit)),
        indel_share=_tail(length_difference(sample) / overlap_length(sample)),
    )


def _tail(values: np.ndarray) -> float:
    return TAIL_QUARTILES * float(np.sort(values)[len(values) * 3 // 4]) if len(values) else 0.0
