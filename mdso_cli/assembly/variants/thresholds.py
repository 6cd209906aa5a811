"""The thresholds of telling variants apart, each with its reason. Lengths are in bases."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Thresholds:
    # A difference of 100 bases looks this short when chance matches blur both of its edges.
    min_difference: int = 60
    # Alignments that stop at one edge scatter this far to either side.
    blur: int = 40
    # A group of 5 reads, or of 10%, shows at least so many once its fragments are set aside.
    min_reads: int = 4
    min_share: float = 0.05
    # It takes fewer to suggest a variant, as some of its reads end inside the difference.
    min_witnesses: int = 3
    min_witness_share: float = 0.03
    # A whole read lacks at most this share of a circle. One such read could be a chimera.
    max_missing_share: float = 0.1
    min_whole_reads: int = 2
    # A stretch of bad base calls is seldom longer than this.
    max_noise: int = 300
    # A read's best molecule must explain so many more of its bases than the next; ends are ragged.
    lead: int = 25
    # What a jump counts for, in unexplained bases. More than `lead`, so that one decides.
    jump_cost: int = 100
    # Base callers miscount long runs of one base, so a difference that is so pure may be theirs.
    homopolymer_share: float = 0.8

    # Whole reads of one molecule are equally long, give or take the blur and this share. They
    # stand out from the reads of so many such ranges beside them, which shearing spreads evenly.
    length_spread: float = 0.01
    background_width: int = 4
    # They hold at least this share of a contig's bases. A few long reads are alike by chance.
    min_peak_share: float = 0.02
    # Contigs are examined if such reads are this share of their length. It is well below 1, since
    # a draft may string several variants together. No read holds a molecule above `max_length`.
    min_read_share: float = 1 / 5
    max_length: int = 300_000
    # Two contigs are variants if they share this much of the shorter, and of the longer: a
    # vector's backbone does, and a transposon in two plasmids seldom.
    min_shared_of_shorter: float = 1 / 3
    min_shared_of_longer: float = 1 / 5
    # Or this much of the shorter alone, as when a large vector has lost all but its backbone.
    min_contained: float = 0.9
    # Polished contigs keep fewer errors than this. Wild plasmids of one family differ by more.
    max_divergence: float = 0.04

    # From overlaps alone: a read matches another variant at below this share of its usual rate.
    min_match_share: float = 0.8
    # Matches come in runs of about this length, and their number varies by chance. So the rate
    # must also fall by so many standard deviations.
    word_length: int = 20
    sigmas: float = 3.5

    # Among so many reads, a group of `min_share` cannot hide. All are sorted afterwards.
    sample_size: int = 500
    # A library of random inserts would suggest variants without end.
    max_molecules: int = 24
    max_failures: int = 6
    # The first molecule is built from one read, which may be a poor one or a rare clone's.
    max_seed_reads: int = 3
    # Votes correct nearly all errors at this depth, and a round leaves about a fifth of them.
    polish_depth: int = 15
    polish_rounds: int = 2
    polish_reads: int = 120
    # Reads whose bases are held in memory at once by each thread.
    batch_size: int = 1000


VARIANTS = Thresholds()


def is_notable(reads: int, among: int) -> bool:
    """Whether so many odd reads deserve a warning. Twice a variant's least: they need not agree."""
    return reads > max(VARIANTS.min_reads, 2 * VARIANTS.min_share * among)
