"""What the library kits put before an insert, as a read that starts there has it."""

import re

from mdso_cli.records.reads import reverse_complement

BARCODE = 24  # bases, in all of Oxford Nanopore's kits

ADAPTERS = (
    b"TACTTCGTTCAGTTACGTATTGCT",  # ligation kits
    b"GTTTTCGCATTTATCGTGAAACGCTTTCGCGTTTTTCGTGCGCCGCTTCA",  # rapid kits
)
# Each sequence, and how many bases after it the insert begins at the earliest.
LANDMARKS = {
    **dict.fromkeys(ADAPTERS, 0),
    b"GCTTGGGTGTTTAACC": BARCODE,  # rapid barcoding
    b"ATCGCCTACCGTGAC": BARCODE,  # the 16S, PCR-cDNA and rapid PCR kits
    b"TTTCTGTTGGTGCTGATATTGC": 0,  # the two tails of primers for PCR barcoding
    b"ACTTGCCTGTCGCTCTATCTTC": 0,
}
# Native barcoding and the PCR barcoding expansion, whose flanks are too short to tell alone.
# A consensus may lose the flank's last bases, where the inserts begin raggedly.
FLANKED_BARCODE = re.compile(
    rb"AGGTTAA.{22,26}CAGCACCT|AAGGTTAA.{24}CAGC(?:ACCT|ACC?)?|GGTGCTG.{23,25}TTAACCT"
)

# A quarter of a noisy adapter's k-mers of this length are right, and one in 3,000 of other DNA's.
_K = 10
_KMERS = frozenset(
    strand[at : at + _K]
    for landmark in LANDMARKS
    for strand in (landmark, reverse_complement(landmark))
    for at in range(len(strand) - _K + 1)
)
_MIN_KMER_SHARE = 0.06  # barcodes, which are not listed, take up to half of a string of adapters


def is_adapters(bases: bytes) -> bool:
    """Whether a stretch of a read, a few hundred bases long, is largely a kit's sequence."""
    known = sum(bases[at : at + _K] in _KMERS for at in range(len(bases) - _K + 1))
    return known > _MIN_KMER_SHARE * len(bases)
