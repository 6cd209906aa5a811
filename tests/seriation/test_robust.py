"""Matrices in which a few items link distant parts."""

import numpy as np

from mdso_cli import seriate
from tests.seriation.matrices import band, shuffled, steps, with_random_links


def test_a_ring_with_a_scattered_family_comes_out_right():
    ring, position = shuffled(band(3_000, circular=True))
    matrix = with_random_links(ring, rows=40, count=100)
    assert steps(position[seriate(matrix, True).order], 3_000).mean() > 3
    result = seriate(matrix, True, robust=True)
    assert np.max(steps(position[result.order], 3_000)) <= 4
