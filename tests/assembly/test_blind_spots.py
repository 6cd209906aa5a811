"""A stretch in which the overlapper found no word breaks no contig."""

from itertools import combinations

import numpy as np
import pytest

from mdso_cli.assembly.pipeline import lay_out
from mdso_cli.records.reads import Reads
from tests.assembly.cases import overlaps_of

LENGTH, STEP, COUNT = 9_000, 300, 400


def overlaps_blind_to(first, last, seed):
    """Reads along a line. No overlap starts, ends or has a match between `first` and `last`."""
    rng, rows = np.random.default_rng(seed), []
    for one, other in combinations(range(COUNT), 2):
        start, end = other * STEP, one * STEP + LENGTH
        start = last if first < start < last else start
        end = first if first < end < last else end
        seen = end - start - max(min(end, last) - max(start, first), 0)
        if seen >= 100:
            spans = [(read, start - read * STEP, end - read * STEP) for read in (one, other)]
            rows.append([*spans[0], *spans[1], 0, seen * rng.normal(0.5, 0.01)])
    return overlaps_of(rows)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("width", [1_500, 3_000, 4_500])
def test_reads_are_joined_across_a_stretch_of_ignored_words(width, seed):
    reads = Reads([f"r{read:04}" for read in range(COUNT)], np.full(COUNT, LENGTH, np.int32))
    layout = lay_out(reads, overlaps_blind_to(60_000, 60_000 + width, seed))
    assert layout.contigs.length == pytest.approx([(COUNT - 1) * STEP + LENGTH], abs=2 * STEP)
    steps = np.diff(layout.placements.read)
    assert len(steps) == COUNT - 1
    assert (steps == 1).all() or (steps == -1).all()
