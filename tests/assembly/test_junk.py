"""A shallow pile of reads is a contig, unless all that they share is a simple repeat."""

from itertools import combinations

import numpy as np
import pytest

from mdso_cli.assembly.options import Options
from mdso_cli.assembly.pipeline import lay_out
from mdso_cli.records.reads import Overlaps, Reads
from tests.assembly.cases import overlaps_of, tiling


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
