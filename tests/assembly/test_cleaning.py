"""Error rates and repeats of single reads, from overlaps whose answer is known."""

from itertools import combinations

import numpy as np
import pytest

from mdso_cli.assembly.cleaning.depth import measure_depth
from mdso_cli.assembly.cleaning.quality import measure_quality
from mdso_cli.assembly.cleaning.repeats import find_repeats
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.geometry import Spans
from mdso_cli.records.identity import matching_share
from mdso_cli.records.reads import Reads
from tests.assembly.cases import overlaps_of

TOLERANCES = Tolerances(1_000, 1_000, 250, overhang=300, indel_share=0.05)
USUAL_ERROR = 0.02


def overlap(one, start, other, other_start, length, errors=2 * USUAL_ERROR):
    matches = length * matching_share(errors)
    return [one, start, start + length, other, other_start, other_start + length, 0, matches]


def test_a_long_reads_errors_are_fitted_to_its_few_long_overlaps():
    lengths = np.array([1_000] * 600 + [30_000] * 6, np.int32)
    errors = np.array([USUAL_ERROR] * 605 + [0.03])
    pairs = [*combinations(range(600, 606), 2), *((short, 605) for short in range(600))]
    pairs += [(one, other) for one, other in combinations(range(600), 2) if other - one < 20]
    rows = [
        overlap(one, 0, other, 0, lengths[one], errors[one] + errors[other]) for one, other in pairs
    ]
    fitted = measure_quality(overlaps_of(rows), lengths, TOLERANCES).errors
    assert fitted[605] - fitted[600] == pytest.approx(0.01, abs=0.003)


@pytest.mark.parametrize(("depth_falls", "end"), [(True, 11_000), (False, 30_000)])
def test_a_repeat_with_one_edge_ends_where_the_depth_falls(depth_falls, end):
    """Reads of the other copy enter read 0 at base 5,000, and run out without a second edge."""
    true = [overlap(0, 0, read, 0, 30_000) for read in range(1, 31)]
    reaches = np.linspace(2_000, 6_000, 60).astype(int)
    entering = [overlap(0, 5_000, 31 + row, 4_000, reach) for row, reach in enumerate(reaches)]
    inside = [] if depth_falls else [overlap(0, 8_000, 91 + row, 0, 22_000) for row in range(60)]
    lengths = np.array([30_000] * 31 + [*(4_000 + reaches)] + [22_000] * 60, np.int32)
    reads = Reads([f"r{read:03}" for read in range(len(lengths))], lengths)
    overlaps = overlaps_of(true + entering + inside)

    quality = measure_quality(overlaps, lengths, TOLERANCES)
    depth = measure_depth(reads, overlaps, quality, TOLERANCES)
    found = find_repeats(overlaps, Spans.whole(lengths), depth, quality, TOLERANCES).stretches
    assert found.start[found.group == 0].tolist() == [5_000]
    assert found.end[found.group == 0].tolist() == pytest.approx([end], abs=500)
