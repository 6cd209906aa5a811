"""The thresholds of placing, each with its reason."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Thresholds:
    # So few reads, or so shallow a pile, can agree by accident: chimeras and simple repeats do.
    min_contig_reads: int = 3
    min_contig_depth: int = 2
    # Reads too short to join others often miss the reads that they lie in, and find a few such.
    min_tiny_contig_reads: int = 8
    # A contig whose depth is below this share of both the usual depth and that of the reads which
    # overlap it is a copy of sequence that stands better elsewhere.
    min_own_depth_share: float = 0.25
    # Reads of simple repeats pile up into short contigs of their own, at below this share of the
    # usual depth.
    junk_depth_share: float = 0.01
    # Without the bases, deeper piles show by overlapping in more ways than on a small circle.
    max_ways_per_pair: int = 2
    # Junk holds less than this share of a run's bases, however deep it piles. A line of it shows by
    # keeping so little of its reads; a fold-back keeps about half.
    minor_base_share: float = 0.02
    min_kept_share: float = 0.2
    # A molecule ends where this share of the reads end in step, and so many more than shearing
    # explains that no join of a large genome shows it by chance.
    molecule_end_share: float = 0.25
    molecule_end_sigmas: int = 5
    # The longest terminal repeats, of large phages, have about 20,000 bases.
    max_terminal_units: int = 25
    # The share of a trimmed read that must agree with its place.
    min_placed_share: float = 0.5
    # A seam of the draft that fewer reads cross is reported as weak.
    min_seam_reads: int = 3


PLACING = Thresholds()
