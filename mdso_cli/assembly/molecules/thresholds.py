"""The thresholds of telling variants apart, each with its reason. Lengths are in bases."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Thresholds:
    # From this length on, a difference breaks a read's alignment. Shorter ones are sites.
    min_jump: int = 60
    # Alignments that stop at one edge scatter this far to either side.
    blur: int = 40
    # A group of 5 reads, or of 5%, shows at least so many once its fragments are set aside.
    min_reads: int = 4
    min_share: float = 0.04
    # Errors can mimic a few changed bases, so it takes more reads to believe those: as many as
    # show them clearly in a group of 10.
    min_reads_for_sites: int = 8
    # Phred. A site need not be sure by itself, since a variant takes two that go together.
    min_site_quality: int = 20
    # Errors seldom make the same indel of this length, so it needs no linked site.
    min_lone_indel: int = 10
    # A chimera arises late in a PCR, so each of its parents is at least this much commoner.
    min_parent_ratio: int = 2
    # A whole read lacks at most this share of a circle. Two such reads could be alike by chance.
    max_missing_share: float = 0.1
    min_whole_reads: int = 3
    # A stretch of bad base calls is seldom longer than this.
    max_noise: int = 300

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
    # Polished contigs keep fewer errors than this. Wild plasmids of one family differ by more.
    max_divergence: float = 0.04

    # From overlaps alone: a read matches another variant at below this share of its usual rate.
    min_match_share: float = 0.8
    # Matches come in runs of about this length, and their number varies by chance. So the rate
    # must also fall by so many standard deviations. Other counts are held to the same.
    kmer_run: int = 20
    sigmas: float = 3.5

    # Among so many reads, a group of `min_share` cannot hide. All are sorted afterwards.
    sample_size: int = 500
    # A molecule is built from one read, which may be a poor one or a rare clone's.
    max_seed_reads: int = 3
    # The consensus gains nothing from more.
    polish_reads: int = 100
    # Reads whose bases are held in memory at once by each thread.
    batch_size: int = 2000


MOLECULES = Thresholds()


def is_notable(reads: int, among: int) -> bool:
    """Whether so many odd reads deserve a warning. Twice a variant's least: they need not agree."""
    return reads > max(MOLECULES.min_reads, 2 * MOLECULES.min_share * among)
