"""Shapes that make naive code quadratic, or stop an eigensolver."""

import numpy as np
import pytest
from scipy import sparse

from mdso_cli import seriate
from mdso_cli.eigen import factor, lanczos, lobpcg
from mdso_cli.seriation import Settings, order_pieces
from tests.seriation.matrices import band, shuffled, steps, with_random_links


def test_ten_thousand_small_components_are_solved_in_a_few_calls(monkeypatch):
    calls, eigh = [], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda stack: calls.append(1) or eigh(stack))
    matrix, position = shuffled(sparse.kron(sparse.eye_array(10_000), band(7), format="csr"))
    result = order_pieces(matrix, Settings(dimensions=8), circular=False)
    assert set(steps(position[result.order].reshape(10_000, 7)).ravel()) == {1}
    assert len(calls) == 1


@pytest.fixture
def factors(monkeypatch):
    """The (rows, entries) of every sparse factor, under a budget that suits a small test."""
    made, splu = [], factor.splu

    def recorded(matrix, *args, **options):
        result = splu(matrix, *args, **options)
        made.append((matrix.shape[0], result.nnz))
        return result

    monkeypatch.setattr(factor, "splu", recorded)
    monkeypatch.setattr(factor, "MAX_WORK", 3e7)
    monkeypatch.setattr(factor, "WORK_PER_ENTRY", 0)
    return made


def test_a_repeat_family_is_never_factored_and_the_chain_beside_it_is_ordered(factors):
    matrix = with_random_links(band(6_000), rows=4_000, count=40_000)
    result = seriate(matrix, method="spectral")
    assert max(entries for _, entries in factors) < 500_000  # in full it has 8 million
    assert abs(np.corrcoef(result.rank[4_100:], np.arange(1_900))[0, 1]) > 0.999


def test_a_chain_with_a_few_shortcuts_is_factored_although_its_band_is_wide(factors):
    result = seriate(with_random_links(band(20_000), rows=20_000, count=60), method="spectral")
    assert [rows == 20_000 for rows, _ in factors][-2:] == [False, True]
    assert result.warnings == ()


@pytest.mark.parametrize("shape", ["clique", "star"])
def test_a_matrix_with_no_order_in_it_still_gives_a_permutation(shape):
    if shape == "clique":
        matrix = 1 - np.eye(1_100)
    else:
        hub = sparse.csr_array((np.ones(6_000), (np.zeros(6_000, int), np.arange(6_000))))
        hub.resize(6_000, 6_000)
        matrix = hub + hub.T
    result = seriate(matrix)
    assert sorted(result.order) == list(range(matrix.shape[0]))
    assert np.isfinite(result.embedding).all()


def test_an_eigensolver_that_does_not_converge_falls_back_and_says_so(monkeypatch):
    matrix, position = shuffled(band(500))
    monkeypatch.setattr(lanczos, "SPARE_VECTORS", -4)
    result = seriate(matrix, method="spectral")
    assert result.warnings == (
        "the Lanczos eigensolver did not converge on a component of 500 items; used LOBPCG",
    )
    assert set(steps(position[result.order])) == {1}

    monkeypatch.setattr(lobpcg, "ROUNDS", 1)
    monkeypatch.setattr(lobpcg, "ITERATIONS_PER_ROUND", 0)
    result = seriate(matrix, method="spectral")
    assert "approximate eigenvectors" in result.warnings[-1]
    assert sorted(result.order) == list(range(500))
