"""A place that one read covers is joined and marked. A chimera looks the same but for its depth."""

import pytest

from benchmarks.simulator import Replicon
from tests.assembly.cases import run, sample_of
from tests.assembly.tube import Tube


def tile(tube, molecule, step):
    """Reads of 6,000 bases that stay inside the molecule, and so thin out towards its ends."""
    for start in range(0, len(molecule) - 6_000 + 1, step):
        tube.add("tile", molecule[start : start + 6_000])


def test_one_read_joins_two_shallow_stretches_weakly(tmp_path):
    tube = Tube(tmp_path, error=0.02)
    genome = tube.dna(60_500)
    tile(tube, genome[:30_000], 800)
    tile(tube, genome[30_500:], 800)
    tube.add("bridge", genome[25_000:35_500])
    layout = tube.lay_out()
    assert layout.contigs.length.tolist() == pytest.approx([60_000], rel=0.03)
    assert layout.joins.weak.any()


def test_a_chimera_joins_no_two_shallow_contigs(tmp_path):
    tube = Tube(tmp_path, error=0.02)
    one, other = tube.dna(30_000), tube.dna(30_000)
    tile(tube, one, 800)
    tile(tube, other, 800)
    tube.add("chimera", one[-5_000:] + other[10_000:15_000])
    assert tube.lay_out().contigs.length.tolist() == pytest.approx([29_500] * 2, rel=0.04)


@pytest.mark.parametrize("seed", range(6))
def test_a_shallow_species_beside_a_deep_one_has_few_pieces_and_no_wrong_join(seed):
    replicons = Replicon(300_000, depth=8), Replicon(150_000, depth=60)
    library = {"mean_length": 9_000, "length_spread": 0.8, "chimeras": 0.02, "seed": seed}
    layout, score = run(sample_of(*replicons, **library))
    assert score.misjoins == []
    assert len(layout.contigs) <= 4
    assert score.placed >= 0.97
