"""The grouped operations, against plain Python."""

import numpy as np
import pytest

from mdso_cli.records import arrays


@pytest.fixture(params=range(5))
def rng(request):
    return np.random.default_rng(request.param)


@pytest.mark.parametrize("largest", [20, 2**62])
def test_sort_order_is_stable_whether_or_not_keys_pack(rng, largest):
    keys = rng.choice(rng.integers(largest, size=10), 100)
    assert arrays.sort_order(keys).tolist() == sorted(range(100), key=lambda row: keys[row])


def test_best_rows_and_quantiles(rng):
    group, values = rng.integers(9, size=60), rng.integers(8, size=60)
    best = arrays.best_rows(group, values, 10)
    median = arrays.group_quantile(group, values, 10, 0.5)
    for number in range(10):
        rows = np.flatnonzero(group == number).tolist()
        assert best[number] == max(rows, key=lambda row: (values[row], row), default=-1)
        assert median[number] == (sorted(values[rows])[len(rows) // 2] if rows else 0)


def test_union_length(rng):
    group, start = rng.integers(4, size=30), rng.integers(100, size=30)
    end = start + rng.integers(25, size=30)
    covered = [set() for _ in range(5)]
    for number, first, last in zip(group, start, end, strict=True):
        covered[number].update(range(first, last))
    assert arrays.union_length(group, start, end, 5).tolist() == list(map(len, covered))
    merged = list(zip(*arrays.union(group, start, end), strict=True))
    listed = [(number, at) for number, first, last in merged for at in range(first, last)]
    assert listed == [(number, at) for number in range(5) for at in sorted(covered[number])]


def test_sum_to_root():
    root, total = arrays.sum_to_root(np.array([0, 0, 1, 2, 4, 4]), np.array([0, 1, 2, 3, 0, 7]))
    assert root.tolist() == [0, 0, 0, 0, 4, 4]
    assert total.tolist() == [0, 1, 3, 6, 0, 7]
