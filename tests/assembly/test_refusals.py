"""A refusal names the cause that the data shows, and asks for depth only where depth is lacking."""

import numpy as np
import pytest

from mdso_cli.assembly.diagnosis import why_no_layout
from mdso_cli.assembly.pipeline import lay_out
from mdso_cli.errors import NoLayoutError
from mdso_cli.records.reads import Reads
from tests.assembly.cases import overlaps_of, tiling
from tests.assembly.tube import Tube


@pytest.fixture
def tube(tmp_path):
    return Tube(tmp_path, error=0.01)


def refusal(tube, bases=True, **options):
    with pytest.raises(NoLayoutError) as caught:
        tube.lay_out(bases, **options)
    return str(caught.value)


def assert_names(cause, message):
    assert cause in message
    assert "deeper" not in message


@pytest.mark.parametrize("plain", [False, True])
def test_a_genome_in_place_of_reads(tube, plain):
    tube.reads["genome"] = tube.dna(20_000).decode()
    assert_names("one sequence, of 20,000 bases", refusal(tube, plain=plain))


@pytest.mark.parametrize("bases", [True, False])
def test_long_contigs_that_share_a_repeat(tube, bases):
    repeat = tube.dna(2000)
    for name in "ab":
        tube.reads[name] = (tube.dna(49_000) + repeat + tube.dna(49_000)).decode()
    assert_names("their N50 is 100,000 bases, and 2% of their bases", refusal(tube, bases))


@pytest.mark.parametrize("name", ["NODE_{}_length_5127", "contig_{}", "ptg00000{}l", "k141_{}"])
def test_short_contigs_whose_ends_share_a_word(tube, name):
    genome = tube.dna(30_000)
    for number in range(5):
        tube.reads[name.format(number)] = genome[5000 * number :][:5127].decode()
    assert_names("they are named like contigs", refusal(tube))


def test_short_reads(tube):
    genome = tube.dna(1000).decode()
    tube.reads = {f"r{start}": genome[start : start + 75] for start in range(0, 900, 3)}
    assert_names("too short: their N50 is 75 bases", refusal(tube))


def test_unrelated_reads(tube):
    for _ in range(20):
        tube.add("stray", tube.dna(2000))
    assert_names("None of the 20 reads overlaps another. They are of unrelated", refusal(tube))


def test_reads_that_share_only_a_barcode():
    rows = [[one, 0, 140, other, 0, 140, 0, 120] for one in range(4) for other in range(one)]
    with pytest.raises(NoLayoutError) as caught:
        lay_out(Reads(list("abcd"), np.full(4, 3000, np.int32)), overlaps_of(rows))
    assert_names("adapters and barcodes", str(caught.value))


def test_reads_that_share_only_a_repeat(tube):
    for _ in range(4):
        repeat = tube.dna(1500)
        for _ in range(2):
            tube.add("stray", tube.dna(3000) + repeat + tube.dna(3000))
    assert_names("4 of 4 overlaps stop inside both reads", refusal(tube))


def test_a_min_overlap_above_the_reads(tube):
    tube.add_whole("product", tube.dna(900), 30, circular=False)
    assert_names("takes an overlap of 2,000 bases", refusal(tube, min_overlap=2000))


def test_a_thin_sample_is_told_its_depth(tube):
    for _ in range(5):
        region = tube.dna(6000)
        tube.add("left", region[:4000])
        tube.add("right", region[2000:])
    assert "a depth of 0.5×. Sequence deeper" in refusal(tube)


def test_reads_of_one_tandem_repeat():
    rows = [[0, shift, 5000, 1, 0, 5000 - shift, 0, 2000] for shift in range(0, 1200, 200)]
    reads = Reads(["a", "b"], np.full(2, 5000, np.int32))
    assert_names("in 6 ways on average", why_no_layout(reads, overlaps_of(rows), None))


def test_deep_reads_are_never_asked_for_depth():
    assert_names("which is enough", why_no_layout(*tiling(100, 6000, 200), None))


def test_reads_of_a_satellite_that_trimming_removes(tube):
    unit = tube.dna(171)
    for copies in range(20, 30):
        tube.add("satellite", copies * unit)
    assert_names("tandem repeat", refusal(tube))
