import numpy as np
import pytest
from scipy.stats import kendalltau

from mdso_cli.seriation.tau import circular_kendall_tau, kendall_tau


@pytest.mark.parametrize("size", [5, 16, 17, 300])
@pytest.mark.parametrize("values", [4, 10**6], ids=["ties", "distinct"])
def test_tau_equals_scipys(size, values):
    first, second = np.random.default_rng(size).integers(values, size=(2, size))
    assert kendall_tau(first, second) == pytest.approx(kendalltau(first, second).statistic)


@pytest.mark.parametrize("seed", range(30))
def test_fast_circular_tau_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    size = random.integers(6, 40)
    first = random.permutation(size)
    second = random.integers(5, size=size) if seed % 2 else random.permutation(size)
    rotations = [kendalltau((first + shift) % size, second).statistic for shift in range(size)]
    assert circular_kendall_tau(first, second) == pytest.approx(np.abs(rotations).max())


def test_a_long_ring_scores_one_when_rotated_and_reversed():
    place = np.arange(200_000)
    assert kendall_tau(place, -place) == -1
    assert circular_kendall_tau(np.roll(place, 777)[::-1], place) == 1


@pytest.mark.parametrize("tau", [kendall_tau, circular_kendall_tau])
def test_too_few_items_cannot_disagree_and_unequal_lengths_are_refused(tau):
    assert tau([], []) == tau([5], [2]) == 1
    with pytest.raises(ValueError, match="same length"):
        tau([1, 2], [1, 2, 3])
