"""Repeats longer than the reads: told apart by their differences, or crossed by elimination."""

import numpy as np
import pytest

from benchmarks.simulator import Repeat, Replicon
from mdso_cli.formats.results.summary import summarize
from tests.assembly.cases import assert_finished, run_from_reads, sample_of
from tests.assembly.tube import Tube, homes

LIBRARY = {"depth": 25, "error": 0.02, "mean_length": 5_000, "length_spread": 0.3}


def two_copies(divergence, seed=1):
    repeat = Repeat(15_000, divergence=divergence)
    return sample_of(Replicon(100_000), repeats=[repeat], seed=seed, **LIBRARY)


def test_old_copies_are_told_apart_by_how_well_they_match():
    assert_finished(*run_from_reads(two_copies(0.04), bases=False))


@pytest.mark.parametrize("seed", [1, 2])
def test_close_copies_are_told_apart_by_their_bases(seed):
    sample = two_copies(0.005, seed)
    assert len(run_from_reads(sample, bases=False)[0].contigs) == 2
    assert_finished(*run_from_reads(sample))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_too_few_differences_neither_join_nor_place_wrongly(seed):
    _, score = run_from_reads(two_copies(0.0005, seed))
    assert score.misjoins == []
    assert score.misplaced <= 0.005


def test_a_close_tandem_triplication_gets_all_its_copies():
    tandem = Repeat(12_000, copies=3, divergence=0.006, starts=[30_000, 42_000, 54_000])
    layout, score = run_from_reads(sample_of(Replicon(100_000), repeats=[tandem], **LIBRARY))
    assert_finished(layout, score, placed=0.9)
    assert layout.contigs.length[0] == pytest.approx(100_000, rel=0.005)


def test_a_deep_replicon_does_not_take_the_reads_of_a_shallow_ones_copy():
    replicons = Replicon(90_000, depth=22), Replicon(40_000, depth=150)
    shared = Repeat(15_000, divergence=0.006, replicons=(0, 1))
    assert_finished(*run_from_reads(sample_of(*replicons, repeats=[shared], **LIBRARY)))


@pytest.fixture
def tube(tmp_path):
    return Tube(tmp_path, error=0.02)


def tile(tube, label, molecule, length=6_000, step=300):
    """Reads all round a circle, none long enough to span the repeats below."""
    for start in range(0, len(molecule), step):
        tube.add(label, (2 * molecule)[start : start + length + tube.rng.integers(400)])


@pytest.mark.parametrize("bases", [True, False])
def test_the_only_way_left_through_a_repeat_is_taken_and_reported(tube, bases):
    repeat, one, other = tube.dna(7_000), tube.dna(40_000), tube.dna(30_000)
    tile(tube, "circle", one + repeat + other + repeat)
    assert len(tube.lay_out(bases).contigs) == 2

    for flank in (3_000, 3_500):
        tube.add("spanning", one[-flank:] + repeat + other[: 6_500 - flank])
    layout = tube.lay_out(bases)
    assert layout.contigs.circular.tolist() == [True]
    assert layout.contigs.length[0] == pytest.approx(84_000, rel=0.005)
    assert len(summarize(layout).contigs[0].inferred_joins) == 1


def test_a_third_copy_leaves_the_way_open(tube):
    repeat, parts = tube.dna(7_000), [tube.dna(30_000) for _ in range(3)]
    tile(tube, "circle", repeat.join(parts) + repeat)
    for flank in (3_000, 3_500):
        tube.add("spanning", parts[0][-flank:] + repeat + parts[1][: 6_500 - flank])
    layout = tube.lay_out()
    assert (len(layout.contigs), layout.joins.inferred.any()) == (2, False)


@pytest.mark.parametrize("share", [0.001, 0.01])
def test_two_haplotypes_give_one_contig_with_the_reads_of_both(tube, share):
    one = tube.dna(80_000)
    other = np.frombuffer(one, np.uint8).copy()
    changed = tube.rng.random(len(other)) < share
    other[changed] = np.frombuffer(one.translate(bytes.maketrans(b"ACGT", b"CGTA")), np.uint8)[
        changed
    ]
    tube.add_sheared("one", one, 180, 7_000)
    tube.add_sheared("other", other[:30_000].tobytes() + other[30_400:].tobytes(), 180, 7_000)
    layout = tube.lay_out()
    assert layout.contigs.length.tolist() == pytest.approx([80_000], rel=0.01)
    assert min(homes(layout)[label][0] for label in ("one", "other")) >= 172


def test_ends_that_share_a_subtelomere_are_not_joined(tube):
    end = tube.dna(9_000) + 150 * b"TTAGGG"
    start = end[::-1].translate(bytes.maketrans(b"ACGT", b"TGCA"))
    for label in "ab":
        tube.add_sheared(label, start + tube.dna(40_000) + end, 260, 6_000)
    layout = tube.lay_out()
    assert layout.contigs.circular.tolist() == [False, False]
    assert layout.contigs.length.max() < 61_000
