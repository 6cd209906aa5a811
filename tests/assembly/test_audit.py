"""The last stage loses no sequence and invents none, whichever rule went wrong before it."""

import re

import numpy as np
import pytest

from benchmarks.simulator import Repeat, Replicon
from mdso_cli.assembly import pipeline
from mdso_cli.assembly.audit.junk import Junk, junk_in
from mdso_cli.assembly.audit.splicing import cut, keeping
from mdso_cli.errors import NoLayoutError
from mdso_cli.formats.results.draft import splice
from mdso_cli.overlapping.inputs import load_input
from tests.assembly.cases import overlaps_of, run_from_reads, sample_of
from tests.assembly.test_contract import check_contract
from tests.assembly.tube import Tube, homes
from tests.handmade import reverse_complement

LEADER = (
    b"GCTTGGGTGTTTAACC"
    + b"TCGATTCCGTTTGTAGTCGTCTGT"
    + b"GTTTTCGCATTTATCGTGAAACGCTTTCGCGTTTTTCGTGCGCCGCTTCA"
)


@pytest.fixture
def tube(tmp_path):
    return Tube(tmp_path)


def warned(tube):
    return {warning.code: warning for warning in tube.warnings}


def lose(monkeypatch, fault):
    """Let the step before the audit spoil the layout."""
    monkeypatch.setattr(pipeline, "split_variants", lambda layout, *_: fault(layout))


def test_a_contig_that_an_earlier_step_lost_is_laid_out_again(tube, monkeypatch):
    tube.add_sheared("large", tube.dna(40_000), 200, 5000, circular=True)
    tube.add_sheared("small", tube.dna(20_000), 100, 5000, circular=True)
    lose(monkeypatch, lambda layout: keeping(layout, np.array([True, False])))
    layout = tube.lay_out()
    check_contract(layout)
    assert layout.contigs.length == pytest.approx([40_000, 20_000], rel=0.01)
    assert layout.contigs.circular.all()
    assert homes(layout) == {"large": {0: 200}, "small": {1: 100}}
    assert tube.warnings == []


def test_sequence_that_finds_no_place_is_reported_with_its_size_and_depth(tube, monkeypatch):
    tube.add_whole("product", tube.dna(8000), 30, circular=False)
    at = np.array([6500])

    def shortened(layout):
        return keeping(cut(layout, 0 * at, at, at, 0 * at), np.array([True]))

    lose(monkeypatch, shortened)
    tube.lay_out()
    size, depth = (
        int(word.strip("×").replace(",", ""))
        for word in warned(tube)["lost_sequence"].split()[1:8:6]
    )
    assert (size, depth) == pytest.approx((1500, 30), rel=0.1)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_pcr_duplicates_cost_no_sequence_and_are_no_repeat(tmp_path, seed):
    tube = Tube(tmp_path, seed=seed)
    genome = tube.dna(30_000)
    tube.add_sheared("genome", genome, 170, 3000)
    for start in (4000, 18_000):
        tube.add_whole("duplicate", genome[start : start + 3700], 80, circular=False)
    assert tube.lay_out().contigs.length == pytest.approx([30_000], rel=0.03)
    assert tube.warnings == []


def test_strings_of_adapters_are_counted_and_get_no_contig(tube):
    tube.add_whole("plasmid", tube.dna(4000), 30, circular=True)
    for turns in tube.rng.integers(5, 20, 60):
        tube.add("junk", turns * LEADER)
    assert homes(tube.lay_out()) == {"plasmid": {0: 30}}
    assert re.match("(58|59|60) of 90 reads", warned(tube)["adapter_reads"])


@pytest.mark.parametrize("error", [0.01, 0.08])
@pytest.mark.parametrize(
    ("units", "cause"),
    [
        ([LEADER], "adapters"),
        ([LEADER[14:]], "adapters"),
        ([90 * b"A"], "simple"),
        ([45 * b"AT"], "simple"),
    ],
)
def test_a_sample_of_nothing_but_junk_is_refused_as_that(tmp_path, units, cause, error):
    tube = Tube(tmp_path, error)
    for turns in tube.rng.integers(4, 25, 100):
        tube.add("junk", turns * units[0])
    with pytest.raises(NoLayoutError, match=cause):
        tube.lay_out()


@pytest.mark.parametrize("length", [100, 150, 400])
def test_a_simple_repeat_is_known_in_the_shortest_contig(tube, length):
    assert junk_in((length * b"CAG")[:length]) == Junk.SIMPLE
    assert not any(junk_in(tube.dna(length)) for _ in range(100))


def test_reads_of_a_and_t_at_random_are_not_asked_for_depth(tube):
    letters = np.frombuffer(b"AT", np.uint8)
    tube.reads = {f"r{n}": tube.rng.choice(letters, 2000).tobytes().decode() for n in range(40)}
    with pytest.raises(NoLayoutError, match="100% of the reads hold little but a simple repeat"):
        tube.lay_out()


def test_a_kits_barcodes_are_no_part_of_the_contig(tube):
    flank = b"ATCGCCTACCGTGAC" + LEADER[16:40]
    tube.add_whole("product", flank + tube.dna(1500) + reverse_complement(flank), 40, False)
    assert tube.lay_out().contigs.length == pytest.approx([1500], abs=20)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(("unit", "copies"), [(5000, 12), (16_000, 4)])
def test_a_long_array_is_not_crossed_and_its_copies_are_counted(tmp_path, unit, copies, seed):
    tube = Tube(tmp_path, seed=seed)
    genome = tube.dna(50_000) + copies * tube.dna(unit) + tube.dna(40_000)
    tube.add_sheared("genome", genome, 30 * len(genome) // 8000, 8000)
    layout = tube.lay_out()
    check_contract(layout)
    assert 50_000 < layout.contigs.length[0] < 50_000 + copies * unit
    assert 40_000 < layout.contigs.length[1] < 50_000 + copies * unit
    said = int(warned(tube)["collapsed_repeat"].partition(" copies")[0].split()[-1])
    assert said == pytest.approx(copies, rel=0.25)


def test_the_middle_of_a_long_repeat_is_reported(tube):
    repeat = Repeat(40_000, starts=[40_000, 200_000])
    run_from_reads(sample_of(Replicon(300_000), repeats=[repeat], length_spread=0.3), progress=tube)
    assert "about 2 copies" in warned(tube)["collapsed_repeat"]


def test_repeats_that_reads_span_are_no_cause_to_warn(tube):
    repeats = [Repeat(5000, copies=4), Repeat(1300, copies=8)]
    run_from_reads(sample_of(Replicon(300_000), repeats=repeats, mean_length=10_000), progress=tube)
    assert tube.warnings == []


def test_a_join_that_no_read_aligns_through_is_cut(tube):
    for label in "ab":
        region = tube.dna(16_000)
        for start in range(0, 10_001, 1000):
            tube.reads[f"{label}{start:05}"] = region[start : start + 6000].decode()
    tube.write()
    with load_input([tube.path], preset="auto", threads=1, progress=tube) as loaded:
        claimed = [
            [
                one,
                1000 * (other - one),
                6000,
                other,
                0,
                6000 - 1000 * (other - one),
                0,
                6000 - 1000 * (other - one),
            ]
            for one in range(22)
            for other in range(one + 1, min(one + 6, 11 * (one // 11 + 1)))
        ]
        claimed.append([10, 4000, 6000, 11, 0, 2000, 0, 2000])
        reads, overlaps = loaded.sequences.reads, overlaps_of(claimed)
        assert len(pipeline.lay_out(reads, overlaps).contigs) == 1
        layout = pipeline.lay_out(reads, overlaps, progress=tube, sequences=loaded.sequences)
    assert layout.contigs.length.tolist() == [15_000, 13_000]  # trimming takes what one read holds
    assert "unspanned_joins" in warned(tube)


def test_a_circle_that_is_cut_spells_the_same_bases(tube):
    tube.add_sheared("circle", tube.dna(30_000), 150, 4000, circular=True)
    tube.write()
    with load_input([tube.path], preset="auto", threads=1, progress=tube) as loaded:
        layout = pipeline.lay_out(loaded.reads, loaded.overlaps, sequences=loaded.sequences)
        at = np.array([5000, 17_000])
        pieces = cut(layout, 0 * at, at, at, 0 * at)
        (whole,), parts = splice(layout, loaded.sequences), splice(pieces, loaded.sequences)
    check_contract(pieces)
    assert parts == [whole[17_000:] + whole[:5000], whole[5000:17_000]]
    assert len(pieces.placements) == 150
