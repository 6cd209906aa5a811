"""`mdso_cli.seriate` and its two halves."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from threadpoolctl import threadpool_limits

from benchmarks.reproduce import Family, noisy_matrix
from mdso_cli import seriate
from mdso_cli.seriation import MatrixError, Seriation, Settings, merge_pieces, order_pieces
from mdso_cli.seriation.settings import CHOICES
from mdso_cli.seriation.tau import kendall_tau
from tests.seriation.matrices import band, kms, shuffled, steps

GENOME = Settings(dimensions=8, neighbors=10, normalize=True, scaling="none")


@pytest.mark.parametrize(
    "form",
    [np.ndarray.tolist, pd.DataFrame, np.float32, sparse.coo_matrix, sparse.csc_array],
)
def test_any_kind_of_matrix_gives_the_same_order_and_is_left_alone(form):
    matrix, position = shuffled(kms(9))
    given = form(matrix)
    assert position[seriate(given).order].tolist() in (list(range(9)), list(range(8, -1, -1)))
    assert np.allclose(given.toarray() if sparse.issparse(given) else given, matrix)


@pytest.mark.parametrize("circular", [False, True, None])
@pytest.mark.parametrize("method", CHOICES["method"])
@pytest.mark.parametrize("size", [1, 2, 3])
def test_one_two_or_three_items(size, method, circular):
    for matrix in (np.zeros((size, size)), np.ones((size, size)), kms(size)):
        result = seriate(matrix, circular, method)
        assert sorted(result.order) == list(range(size))
        assert np.isfinite(result.embedding).all()


def test_the_ends_of_a_chain_of_three_are_not_taken_for_copies():
    assert seriate([[0, 0, 1], [0, 0, 1], [1, 1, 0]]).order.tolist() == [0, 2, 1]


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_unit_does_not_matter(scale):
    matrix, position = shuffled(kms(60, decay=0.1))
    assert set(steps(position[seriate(matrix * scale, normalize=True).order])) == {1}


def test_components_come_largest_first_each_in_order():
    matrix, position = shuffled(sparse.block_diag([band(6), [[0]], band(200)], format="csr"))
    result = seriate(matrix)
    assert [sorted(position[rows]) for rows in result.components] == [
        list(range(7, 207)),
        list(range(6)),
        [6],
    ]
    assert set(np.concatenate([steps(position[rows]) for rows in result.components])) == {1}
    assert result.rank[result.order].tolist() == [*range(200), *range(6), 0]


def test_copies_of_an_item_stay_together_even_if_they_outnumber_the_neighbours():
    matrix, position = noisy_matrix(Family("banded", False), noise=2, seed=1, items=200)
    np.fill_diagonal(matrix, matrix.max())
    item = np.repeat(np.arange(200), np.where(np.arange(200) % 20, 1, 30))
    found = item[seriate(matrix[item][:, item]).order]
    assert np.count_nonzero(np.diff(found)) == 199
    assert abs(kendall_tau(np.argsort(list(dict.fromkeys(found))), position)) > 0.98


@pytest.mark.parametrize(
    "choice",
    [{name: value} for name in ("laplacian", "scaling", "update") for value in CHOICES[name]]
    + [{"normalize": True}, {"dimensions": 4}, {"neighbors": 6}, {"diffusion_time": 3}],
    ids=str,
)
def test_every_choice_recovers_a_noisy_band(choice):
    matrix, position = noisy_matrix(Family("banded", False), noise=1, seed=0, items=300)
    assert abs(kendall_tau(seriate(matrix, **choice).rank, position)) > 0.97


@pytest.mark.parametrize("laplacian", CHOICES["laplacian"])
@pytest.mark.parametrize("size", [40, 300], ids=["dense solver", "sparse solver"])
def test_the_embedding_holds_the_laplacians_lowest_eigenvectors(laplacian, size):
    weights = band(size).toarray()
    degree = weights.sum(axis=1)
    operator = (np.diag(degree) - weights) / {
        "unnormalized": 1,
        "symmetric": np.sqrt(np.outer(degree, degree)),
        "random-walk": degree[:, None],
    }[laplacian]
    values = np.sort(np.linalg.eigvals(operator).real)[1:5]
    points = seriate(weights, laplacian=laplacian, dimensions=4, scaling="none").embedding
    assert operator @ points == pytest.approx(points * values, abs=1e-5)
    assert np.linalg.norm(points, axis=0).min() > 1


def test_scalings_weigh_the_eigenvectors_as_defined():
    weights = band(40).toarray()
    walk = np.sort(np.linalg.eigvals(weights / weights.sum(axis=1)[:, None]).real)[::-1][1:5]
    plain = seriate(weights, dimensions=4, scaling="none").embedding
    for scaling, factor in {
        "sqrt": np.arange(1, 5) ** -0.5,
        "commute": (1 - walk) ** -0.5,
        "diffusion": walk**3,
    }.items():
        scaled = seriate(weights, dimensions=4, scaling=scaling, diffusion_time=3).embedding
        assert scaled == pytest.approx(plain * factor / factor[0])


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("size", [8, 25, 60, 130, 3000])
def test_sparse_chains_and_rings_are_told_apart_and_are_locally_right(size, circular):
    matrix, position = shuffled(band(size, circular))
    pieces = order_pieces(matrix, GENOME, circular=None).pieces
    step = np.concatenate([steps(position[rows], size if circular else None) for rows in pieces])
    assert len(pieces) <= 2
    assert step.max() <= 2
    assert np.mean(step == 1) > 0.95


def test_a_chain_ordered_as_a_ring_is_opened_at_its_ends():
    matrix, position = shuffled(band(100))
    assert set(steps(position[seriate(matrix, circular=True).order])) == {1}


def cut_into_pieces(size, cuts, seed=0):
    """A chain's true order, cut at random, with the pieces shuffled and some reversed."""
    random = np.random.default_rng(seed)
    piece = np.isin(np.arange(size), random.choice(size, cuts, replace=False)).cumsum()
    rank = np.arange(size) * random.choice([-1, 1], cuts + 1)[piece]
    piece = random.permutation(cuts + 1)[piece]
    return Seriation.from_ranks(rank, piece, np.zeros(size, int), np.zeros((size, 1)), ())


@pytest.mark.parametrize(("size", "cuts", "window"), [(200, 5, 15), (20_000, 8_000, 1)])
def test_merging_restores_a_chain_that_was_cut(size, cuts, window):
    links = sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(size, size))
    merged = merge_pieces(links, cut_into_pieces(size, cuts), window)
    assert merged.order.tolist() == list(range(size))
    assert not merged.piece.any()


def test_at_a_fork_the_strongest_join_wins_and_the_loser_stays_a_piece():
    matrix = np.zeros((6, 6))
    for first, second, weight in [(0, 1, 9), (2, 3, 9), (4, 5, 9), (1, 2, 1), (1, 5, 2)]:
        matrix[first, second] = matrix[second, first] = weight
    row = np.arange(6)
    pieces = Seriation(row, row * 0, row // 2, np.zeros((6, 1)))
    assert [rows.tolist() for rows in merge_pieces(matrix, pieces, 1).pieces] == [
        [0, 1, 5, 4],
        [2, 3],
    ]


def test_the_result_is_the_same_whatever_the_threads():
    matrix, _ = noisy_matrix(Family("KMS", True), noise=3, seed=0)
    results = []
    for threads in (1, 4):
        with threadpool_limits(threads):
            results.append(seriate(matrix, circular=True))
    assert results[0].embedding.tobytes() == results[1].embedding.tobytes()
    assert results[0].order.tolist() == results[1].order.tolist()


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    ("value", "message"),
    [(-1, "is negative"), (np.nan, "is missing"), (np.inf, "is infinite"), (5, "not symmetric")],
)
def test_a_bad_cell_is_named(form, value, message):
    matrix = kms(4)
    matrix[1, 3] = value
    with pytest.raises(MatrixError, match=message) as error:
        seriate(form(matrix))
    assert "row 1, column 3" in str(error.value)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.ones((2, 3)), "not square"),
        (np.ones(3), "not square"),
        (np.ones((0, 0)), "empty"),
        ([[1, 2], [3]], "not a table of numbers"),
        ([["a"]], "not real numbers"),
        ([[1j]], "not real numbers"),
        ([[1, None], [None, 1]], "missing"),
        (np.ma.masked_equal([[1, 2], [2, 1]], 2), "missing"),
    ],
)
def test_what_is_no_matrix_is_refused(matrix, message):
    with pytest.raises(ValueError, match=message):
        seriate(matrix)


@pytest.mark.parametrize("choice", [{"method": "best"}, {"neighbors": 1}, {"dimensions": 2.5}])
def test_a_bad_choice_is_named(choice):
    with pytest.raises(ValueError, match=next(iter(choice))):
        seriate(kms(3), **choice)
