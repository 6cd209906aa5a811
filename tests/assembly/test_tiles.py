"""Tiled amplicons become one contig, and products that are no neighbours stay apart."""

import numpy as np
import pytest

from mdso_cli.consensus.stage import call_consensus
from mdso_cli.formats.reads.files import iterate_reads
from mdso_cli.formats.reads.sequences import store_reads
from mdso_cli.formats.results.summary import summarize
from tests.assembly.test_contract import check_contract
from tests.assembly.tube import Tube, homes
from tests.handmade import reverse_complement

NATIVE = b"TACTTCGTTCAGTTACGTATTGCTAAGGTTAA" + b"CACAAAGACACCGACAACTTTCTT" + b"CAGCACCT"


def tiles_of(genome, size, shared):
    return [genome[at : at + size] for at in range(0, len(genome) - shared, size - shared)]


def amplify(tube, tiles, depths=(20,), flank=b""):
    for number, tile in enumerate(tiles):
        product = flank + tile + reverse_complement(flank)
        tube.add_whole(f"tile{number}", product, depths[number % len(depths)], circular=False)


def assert_spells(tube, layout, genome):
    """The consensus is the genome, to within a few bases at its ends."""
    check_contract(layout)
    assert layout.contigs.length == pytest.approx([len(genome)], rel=0.02)
    with store_reads(iterate_reads([tube.path], tube)) as sequences:
        (bases,) = call_consensus(layout, sequences)[0].bases
    bases = bases.upper() * (1 + bool(layout.contigs.circular[0]))
    assert genome[10:-10] in bases or reverse_complement(genome[10:-10]) in bases
    assert len(layout.placements) >= 0.98 * len(layout.reads)
    assert tube.warnings == []


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(("size", "shared"), [(400, 40), (1000, 40), (1000, 180), (1000, 320)])
def test_tiles_are_joined_at_depths_a_hundredfold_apart(tmp_path, size, shared, seed):
    tube = Tube(tmp_path, seed=seed)
    genome = tube.dna(6 * (size - shared) + shared)
    amplify(tube, tiles_of(genome, size, shared), depths=(1200, 12, 300, 12, 12, 40))
    layout = tube.lay_out()
    assert_spells(tube, layout, genome)
    assert [stop.cause for stop in summarize(layout).breaks] == ["molecule_end"] * 2


@pytest.mark.parametrize("known", [True, False])
def test_barcodes_go_from_between_the_tiles(tmp_path, known):
    tube = Tube(tmp_path)
    genome = tube.dna(5 * 340 + 60)
    amplify(tube, tiles_of(genome, 400, 60), flank=NATIVE if known else tube.dna(60))
    layout = tube.lay_out()
    assert layout.contigs.length == pytest.approx([len(genome)], abs=20)
    if known:
        assert_spells(tube, layout, genome)


def test_tiles_that_a_transposase_has_cut(tmp_path):
    tube = Tube(tmp_path)
    genome = tube.dna(4 * 1100 + 100)
    for tile in tiles_of(genome, 1200, 100):
        for at in tube.rng.integers(300, 900, 40):
            tube.add("left", tile[:at])
            tube.add("right", tile[at:])
    assert_spells(tube, tube.lay_out(), genome)


@pytest.mark.parametrize("topology", ["auto", "linear"])
def test_tiles_round_a_circle_close_it(tmp_path, topology):
    tube = Tube(tmp_path)
    genome = tube.dna(4 * 900)
    amplify(tube, tiles_of(genome + genome[:100], 1000, 100))
    layout = tube.lay_out(topology=topology)
    assert layout.contigs.circular.tolist() == [topology == "auto"]
    assert_spells(tube, layout, genome) if topology == "auto" else check_contract(layout)


def test_a_missing_tile_leaves_two_contigs(tmp_path):
    tube = Tube(tmp_path)
    tiles = tiles_of(tube.dna(6 * 900 + 100), 1000, 100)
    amplify(tube, tiles[:3] + tiles[4:])
    assert tube.lay_out().contigs.length == pytest.approx([2800, 1900], rel=0.01)


def test_ligated_tiles_are_parted(tmp_path):
    tube = Tube(tmp_path)
    genome = tube.dna(6 * 500 + 100)
    tiles = tiles_of(genome, 600, 100)
    amplify(tube, tiles, depths=(40,))
    for _ in range(3):
        tube.add("chimera", tiles[1] + tiles[4])
    layout = tube.lay_out()
    assert layout.contigs.length == pytest.approx([len(genome)], rel=0.01)
    assert all(found == {0: 40} for label, found in homes(layout).items() if label != "chimera")


@pytest.mark.parametrize("shape", ["fork", "terminal repeat"])
def test_an_end_that_leads_two_ways_is_joined_to_neither(tmp_path, shape):
    tube = Tube(tmp_path)
    shared, one, other = tube.dna(70), tube.dna(900), tube.dna(1000)
    products = [shared + one + shared, shared + other + shared]
    if shape == "fork":
        products = [tube.dna(800) + shared, shared + one, shared + other]
    amplify(tube, products)
    layout = tube.lay_out()
    assert np.sort(layout.contigs.length) == pytest.approx([*map(len, products)], rel=0.02)
    assert not layout.contigs.circular.any()
