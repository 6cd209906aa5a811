"""The paper's guarantees, on seeded random matrices."""

import numpy as np
import pytest
from scipy import sparse

from mdso_cli import seriate
from mdso_cli.seriation.robinson import is_robinson
from mdso_cli.seriation.similarity import check_similarity, to_graph
from tests.seriation.matrices import shuffled, steps

METHODS = pytest.mark.parametrize("method", ["spectral", "filament"])


def strict_robinson(size, random):
    """Each entry is below both of its neighbours nearer the diagonal, by a random amount."""
    drops = np.triu(random.exponential(size=(size, size)) ** 3 + 0.01, 1)
    depth = drops.cumsum(axis=1)[::-1].cumsum(axis=0)[::-1]
    return depth.max() - (depth + depth.T)


def circulant(profile, size):
    distance = np.abs(np.arange(size)[:, None] - np.arange(size))
    return profile[np.minimum(distance, size - distance)]


@METHODS
@pytest.mark.parametrize("size", [3, 4, 7, 20, 49, 50, 90, 200])
def test_a_shuffled_strict_robinson_matrix_is_recovered(size, method):
    for seed in range(5):
        matrix, position = shuffled(strict_robinson(size, np.random.default_rng(seed)), seed)
        assert set(steps(position[seriate(matrix, method=method).order])) == {1}


@METHODS
@pytest.mark.parametrize("size", [4, 5, 12, 13, 60, 61, 150, 151])
def test_a_shuffled_circulant_matrix_is_recovered_up_to_rotation(size, method):
    for seed in range(5):
        profile = np.sort(np.random.default_rng(seed).exponential(size=size // 2 + 1))[::-1]
        matrix, position = shuffled(circulant(profile, size), seed)
        order = seriate(matrix, circular=True, method=method).order
        assert set(steps(position[order], ring=size)) == {1}


@pytest.mark.parametrize("size", [400, 401, 5000])
def test_both_eigenvectors_of_an_exact_pair_are_found_on_a_sparse_ring(size):
    ring = sparse.csr_array(sparse.eye_array(size, k=1) + sparse.eye_array(size, k=1 - size))
    matrix, position = shuffled(ring + ring.T)
    result = seriate(matrix, circular=True, method="spectral")
    assert set(steps(position[result.order], ring=size)) == {1}
    assert np.linalg.norm(result.embedding, axis=1) == pytest.approx(np.sqrt(2))


@pytest.mark.parametrize("circular", [False, True])
def test_a_perfect_order_is_recognised_as_the_definition_has_it(circular):
    def is_valley(row):
        low = row.argmin()
        return all(np.diff(row[: low + 1]) <= 0) and all(np.diff(row[low:]) >= 0)

    random, verdicts = np.random.default_rng(0), []
    for _ in range(200):
        upper = np.triu(random.integers(3, size=(4, 4)), 1)
        matrix = upper + upper.T
        result = seriate(matrix, circular=circular, method="spectral")
        if result.component.max() == 0:
            rows = list(enumerate(matrix[result.order][:, result.order]))
            if circular:
                expected = all(is_valley(np.roll(row, -i)[1:]) for i, row in rows)
            else:
                expected = all(
                    all(np.diff(row[:i]) >= 0) and all(np.diff(row[i + 1 :]) <= 0)
                    for i, row in rows
                )
            assert is_robinson(to_graph(check_similarity(matrix)), result, circular) == [expected]
            verdicts.append(expected)
    assert set(verdicts) == {False, True}
