"""An end is called a molecule's or a chromosome's only where the reads show it."""

import pytest

from mdso_cli.formats.results.summary import summarize
from tests.assembly.tube import Tube
from tests.handmade import reverse_complement


def causes(layout):
    return sorted(stop.cause for stop in summarize(layout).breaks)


@pytest.mark.parametrize("bases", [True, False])
def test_an_amplicon_ends_where_its_reads_do(tmp_path, bases):
    tube = Tube(tmp_path)
    tube.add_whole("product", tube.dna(2500), 30, circular=False)
    assert causes(tube.lay_out(bases)) == ["molecule_end"] * 2


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_coverage_that_runs_out_is_no_molecules_end(tmp_path, seed):
    tube = Tube(tmp_path, seed=seed)
    genome = tube.dna(40_000)
    for start, length in tube.rng.integers([0, 3000], [30_000, 9000], (130, 2)):
        tube.add("region", genome[start : start + length])
    assert causes(tube.lay_out()) == ["no_reads"] * 2


@pytest.mark.parametrize("error", [0.01, 0.08])
@pytest.mark.parametrize("unit", [b"TTAGGG", b"TTTAGGG"])
def test_a_telomere_is_named(tmp_path, unit, error):
    tube = Tube(tmp_path, error)
    tube.add_sheared("arm", tube.dna(30_000) + 150 * unit, 130, 6000)
    assert causes(tube.lay_out()) == ["molecule_end", "telomere"]


def test_telomeric_repeats_that_point_inwards_are_no_telomere(tmp_path):
    tube = Tube(tmp_path)
    tube.add_sheared("arm", tube.dna(30_000) + reverse_complement(150 * b"TTAGGG"), 130, 6000)
    assert "telomere" not in causes(tube.lay_out())
