"""Random walks from the items that are in no piece, until they meet one."""

import numpy as np
from scipy import sparse

from mdso_cli.eigen.factor import invert
from mdso_cli.eigen.indices import entry_rows
from mdso_cli.seriation.groups import find_components, rank_within
from mdso_cli.seriation.robust.bridges import Bridges
from mdso_cli.seriation.robust.links import (
    among,
    link_counts,
    nth_strongest,
    only,
    row_max,
    with_data,
)
from mdso_cli.seriation.robust.pieces import Pieces
from mdso_cli.seriation.similarity import degrees, scale_both_sides

# Similarities are raised to this power, so that one strong link outweighs many weak ones.
SHARPNESS = 5
# A walk takes a bridge only where there is next to no other way.
BRIDGE_WEIGHT = 1e-5
# For speed, walks leave out steps and outcomes far less likely than an item's likeliest.
MIN_STEP = 0.01
MIN_OUTCOME = 1e-3
MAX_OUTCOMES = 16
# Walks are followed for so many steps, or until this share of an item's walks has ended.
MAX_STEPS = 12
SETTLED = 0.95
# Chances that are solved for at once: 160 MB.
MAX_SOLVED = 20_000_000


def link_weights(
    similarity: sparse.csr_array, agreed: np.ndarray, bridges: Bridges
) -> sparse.csr_array:
    """How much each link counts. A repeat gives its items many links, so each counts for less."""
    factor = np.where(bridges.item, BRIDGE_WEIGHT, 1) / np.maximum(link_counts(similarity), 1)
    weights = scale_both_sides(similarity, factor)
    weights.data *= (
        similarity.data ** (SHARPNESS - 1) * agreed**2 * np.where(bridges.link, BRIDGE_WEIGHT**2, 1)
    )
    weights.data = np.maximum(weights.data, np.finfo(float).tiny)
    return weights


def arrivals(weights: sparse.csr_array, pieces: Pieces) -> sparse.csr_array:
    """Items × cells: the chance that a walk from the item first meets a piece in that cell."""
    shape = (weights.shape[0], len(pieces.piece_of_cell))
    chances = sparse.csr_array((np.ones(len(pieces.rows)), (pieces.rows, pieces.cell)), shape=shape)
    is_open = link_counts(chances) == 0
    steps = _as_shares(_likely(weights, MIN_STEP))
    ended = 1.0 - is_open
    # Most walks are short. Each round takes the others one step further.
    for _ in range(MAX_STEPS):
        rows = np.flatnonzero(is_open)
        onward = steps[rows]
        chances = _with_rows(chances, rows, _likeliest(onward @ chances))
        ended[rows] = onward @ ended
        is_open &= ended < SETTLED
    chances = _as_shares(chances)
    rows = np.flatnonzero(is_open)
    solved = _solve_walks(weights, rows, _with_rows(chances, rows, chances[rows] * 0))
    return chances if solved is None else _with_rows(chances, rows, _as_shares(solved))


def _solve_walks(
    weights: sparse.csr_array, rows: np.ndarray, known: sparse.csr_array
) -> sparse.csr_array | None:
    """The chances of `rows` from those of all others, exactly; None if that costs too much.

    Walks in a wide gap circle for ever among its strongest links, and cannot be followed.
    """
    leaving = (weights[rows] @ known).tocoo()
    if not leaving.nnz:
        return None
    inner, count = weights[rows][:, rows], known.shape[1]
    # Separate gaps share their columns.
    gap = find_components(inner)
    exits, exit_of = np.unique(gap[leaving.row] * count + leaving.col, return_inverse=True)
    column = rank_within(exits // count, exits)
    if (column.max() + 1) * len(rows) > MAX_SOLVED:
        return None
    root = np.sqrt(degrees(weights)[rows])
    laplacian = sparse.eye_array(len(rows)) - scale_both_sides(inner, 1 / root)
    inverse = invert(sparse.csr_array(laplacian), root)
    if not inverse.is_exact:
        return None
    sources = np.zeros((len(rows), column.max() + 1))
    sources[leaving.row, column[exit_of]] = leaving.data / root[leaving.row]
    solved = _likeliest(sparse.csr_array(np.maximum(inverse.solve(sources), 0) / root[:, None]))
    first_exit = np.searchsorted(exits // count, gap[entry_rows(solved)])
    cell = exits[first_exit + solved.indices] % count
    return sparse.csr_array((solved.data, cell, solved.indptr), shape=(len(rows), count))


def _with_rows(
    matrix: sparse.csr_array, rows: np.ndarray, new: sparse.csr_array
) -> sparse.csr_array:
    source = np.arange(matrix.shape[0])
    source[rows] = len(source) + np.arange(len(rows))
    return sparse.vstack((matrix, new), format="csr")[source]


def _as_shares(matrix: sparse.csr_array) -> sparse.csr_array:
    return with_data(matrix, matrix.data / degrees(matrix)[entry_rows(matrix)])


def flow_between_cells(weights: sparse.csr_array, chances: sparse.csr_array) -> sparse.csr_array:
    """Cells × cells: the conductance between two cells, directly and through items in no piece."""
    weights = among(weights, link_counts(chances) > 0)
    # Chances are voltages. This form of the current is the least hurt by small errors in them.
    laplacian = sparse.diags_array(weights.sum(axis=1)) - weights
    flow = sparse.csr_array(-chances.T @ (laplacian @ chances))
    return only(flow, flow.data > 0)


def _likeliest(outcomes: sparse.csr_array) -> sparse.csr_array:
    outcomes = _likely(outcomes, MIN_OUTCOME)
    level = nth_strongest(outcomes, MAX_OUTCOMES)[entry_rows(outcomes)]
    return only(outcomes, outcomes.data.astype(np.float32) >= level)


def _likely(matrix: sparse.csr_array, share: float) -> sparse.csr_array:
    return only(matrix, matrix.data >= share * row_max(matrix, matrix.data)[entry_rows(matrix)])
