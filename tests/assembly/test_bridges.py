"""Forks at which every way is real do not leave a circle open."""

import pytest

from tests.assembly.test_contract import check_contract
from tests.assembly.tube import Tube
from tests.handmade import reverse_complement

SEEDS = pytest.mark.parametrize("seed", [1, 2, 3])


def plastid(tube):
    large, arm, small = tube.dna(42_000), tube.dna(13_000), tube.dna(9000)
    for middle in (small, reverse_complement(small)):
        tube.add_sheared("plastid", large + arm + middle + reverse_complement(arm), 300, 4000, True)


@SEEDS
@pytest.mark.parametrize("bases", [True, False])
def test_a_plastid_is_one_circle_with_both_arms(tmp_path, bases, seed):
    plastid(tube := Tube(tmp_path, seed=seed))
    layout = tube.lay_out(bases)
    check_contract(layout)
    assert layout.contigs.length == pytest.approx([77_000], rel=0.01)
    assert layout.contigs.circular.all()
    assert layout.joins.inferred.any()


@pytest.mark.parametrize("topology", ["linear", "circular"])
def test_a_plastid_takes_the_topology_that_is_asked_for(tmp_path, topology):
    plastid(tube := Tube(tmp_path))
    layout = tube.lay_out(topology=topology)
    assert layout.contigs.length == pytest.approx([77_000], abs=6000)
    assert layout.contigs.circular.tolist() == [topology == "circular"]


@SEEDS
def test_a_direct_repeat_in_so_small_a_circle_stays_open(tmp_path, seed):
    tube = Tube(tmp_path, seed=seed)
    repeat = tube.dna(13_000)
    tube.add_sheared(
        "circle", tube.dna(42_000) + repeat + tube.dna(20_000) + repeat, 600, 4000, True
    )
    assert tube.lay_out().contigs.circular.tolist() == [False, False]


@SEEDS
@pytest.mark.parametrize("circular", [True, False])
def test_a_prophage_that_some_cells_have_cut_out_stays_in(tmp_path, circular, seed):
    tube = Tube(tmp_path, seed=seed)
    left, right, site, phage = tube.dna(40_000), tube.dna(40_000), tube.dna(20), tube.dna(20_000)
    tube.add_sheared("lysogen", left + site + phage + site + right, 600, 5000, circular)
    tube.add_sheared("cured", left + site + right, 130, 5000, circular)
    tube.add_sheared("phage", phage + site, 160, 5000, circular=True)
    layout = tube.lay_out()
    assert layout.contigs.length[0] == pytest.approx(100_040, rel=0.01)
    assert layout.contigs.circular[0] == circular
