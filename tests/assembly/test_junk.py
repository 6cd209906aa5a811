"""A shallow pile of reads is a contig, unless all that they share is a simple repeat."""

from itertools import combinations

import numpy as np
import pytest

from benchmarks.simulator import Replicon
from mdso_cli.assembly.options import Options
from mdso_cli.assembly.pipeline import lay_out
from mdso_cli.records.reads import Overlaps, Reads
from tests.assembly.cases import assert_finished, overlaps_of, run_from_reads, sample_of, tiling
from tests.assembly.tube import Tube, homes


@pytest.mark.parametrize(("slips", "contigs"), [(0, 2), (3, 1)])
def test_reads_that_overlap_in_many_ways_make_no_shallow_contig(slips, contigs):
    genome, overlaps = tiling(200, 9000, 300)
    rows = []
    for one, other in combinations(range(200, 204), 2):
        shift = (other - one) * 1000
        rows.append((one, shift, 9000, other, 0, 9000 - shift, 0, 9000 - shift))
        for start in range(3300, 3300 - 700 * slips, -700):
            rows.append((one, 4300, 5000, other, start - 100, start + 600, 0, 300))
    names = [*genome.names, "z0", "z1", "z2", "z3"]
    reads = Reads(names, np.full(len(names), 9000, np.int32))
    layout = lay_out(reads, Overlaps.concatenate([overlaps, overlaps_of(rows)]), Options())
    assert len(layout.contigs) == contigs


@pytest.mark.parametrize(("length", "contigs"), [(2000, 2), (15_000, 1)])
def test_long_reads_that_share_a_short_stretch_make_no_contig(length, contigs):
    genome, overlaps = tiling(200, 9000, 300)
    start = (length - 2000) // 2
    rows = [
        (one, start, start + 2000, other, start, start + 2000, 0, 2000)
        for one, other in combinations(range(200, 210), 2)
    ]
    names = [*genome.names, *(f"z{number}" for number in range(10))]
    reads = Reads(names, np.append(genome.lengths, [length] * 10).astype(np.int32))
    layout = lay_out(reads, Overlaps.concatenate([overlaps, overlaps_of(rows)]), Options())
    assert len(layout.contigs) == contigs


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_low_complexity_reads_make_no_contig(seed):
    library = {"depth": 25, "mean_length": 5000, "error": 0.07, "junk": 0.08}
    assert_finished(*run_from_reads(sample_of(Replicon(200_000), seed=seed, **library)))


@pytest.mark.parametrize("motif", [b"AT", b"TTG", b"CAGT"])
def test_a_simple_repeat_between_flanks_is_a_molecule(tmp_path, motif):
    tube = Tube(tmp_path, error=0.06)
    tube.add_sheared("genome", tube.dna(100_000), 400, 6000, circular=True)
    array = tube.dna(400) + motif * (1200 // len(motif)) + tube.dna(400)
    tube.add_whole("array", array, 12, circular=False)
    layout = tube.lay_out()
    assert layout.contigs.length == pytest.approx([100_000, 2000], rel=0.02)
    assert homes(layout)["array"] == {1: 12}
