"""Each kit's barcode goes, up to the insert's first base."""

import numpy as np
import pytest

from mdso_cli.adapters.ends import adapter_lengths
from mdso_cli.adapters.kits import is_adapters
from mdso_cli.records.reads import reverse_complement

BARCODE = b"TCGATTCCGTTTGTAGTCGTCTGT"
RAPID = b"GTTTTCGCATTTATCGTGAAACGCTTTCGCGTTTTTCGTGCGCCGCTTCA"
FLANKS = {
    "16S": b"ATCGCCTACCGTGAC" + BARCODE,
    "PCR-cDNA": b"ATCGCCTACCGTGAC" + BARCODE + b"ACTTGCCTGTCGCTCTATCTTC",
    "rapid PCR": b"ATCGCCTACCGTGAC" + BARCODE + b"CGTTTTTCGTGCGCCGCTTCA",
    "PCR expansion": b"GGTGCTG" + BARCODE + b"TTAACCT",
    "native": b"AAGGTTAA" + BARCODE + b"CAGCACCT",
    "rapid": b"GCTTGGGTGTTTAACC" + BARCODE + RAPID,
}


def dna(length, seed):
    return np.random.default_rng(seed).choice(np.frombuffer(b"ACGT", np.uint8), length).tobytes()


@pytest.mark.parametrize("flank", FLANKS.values(), ids=FLANKS)
def test_a_kits_flank_is_measured_on_a_lone_product(flank):
    product = flank + dna(900, 1) + reverse_complement(flank)
    assert adapter_lengths([product]) == [(len(flank), len(flank))]


def test_a_string_of_adapters_is_told_from_other_dna():
    assert is_adapters(3 * FLANKS["rapid"])
    assert is_adapters(reverse_complement(3 * FLANKS["PCR-cDNA"]))
    assert not any(is_adapters(dna(200, seed)) for seed in range(500))
