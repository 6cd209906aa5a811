"""Inverts a sparse Laplacian, at the finest grain whose factor is known in advance to be sparse.

A chain factors with next to no fill. A repeat family links many places of a chain to each other,
and its factor can be dense. So the cost is bounded before any factoring, and where the bound is too
high only a coarser graph, of clusters of rows, is factored.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee
from scipy.sparse.linalg import SuperLU, splu

from mdso_cli.eigen.indices import entry_rows, ranks_of

Solver = Callable[[np.ndarray], np.ndarray]

# Makes the Laplacian invertible, yet is below the first eigenvalue of a million-item chain.
SHIFT = 1e-12
# Multiplications that a factor may cost: a few seconds' worth, or in step with the matrix.
MAX_WORK = 1e10
WORK_PER_ENTRY = 3_000
# A band with so few cells per entry leaves no better order of elimination to look for.
NARROW_BAND = 10
# A matrix this full takes about as much memory dense, and dense LAPACK is ten times quicker.
MIN_DENSE_FILL = 0.3


@dataclass(frozen=True)
class Inverse:
    solve: Solver
    """Applies the inverse to columns."""
    is_exact: bool
    """If not, it treats clusters of rows as one, and only serves to precondition."""


def is_full(matrix: sparse.csr_array) -> bool:
    """Whether a square matrix is better handled as a dense one."""
    return matrix.nnz >= MIN_DENSE_FILL * matrix.shape[0] ** 2


def invert(laplacian: sparse.csr_array, null: np.ndarray) -> Inverse:
    """`null` is the Laplacian's trivial eigenvector."""
    shifted = sparse.csr_array(laplacian + SHIFT * sparse.eye_array(len(null)))
    if is_full(shifted):
        dense = linalg.lu_factor(shifted.toarray(order="F"), overwrite_a=True, check_finite=False)
        return Inverse(partial(linalg.lu_solve, dense, check_finite=False), is_exact=True)
    budget = MAX_WORK + WORK_PER_ENTRY * shifted.nnz
    order, width = _band(shifted)
    if width.sum() <= NARROW_BAND * shifted.nnz and width @ width <= budget:
        banded, rank = _factor(shifted[order][:, order], "NATURAL"), ranks_of(order)
        return Inverse(lambda columns: banded.solve(columns[order])[rank], is_exact=True)
    factor, spread = _finest_factor(shifted, null, budget)
    if spread is None:
        return Inverse(factor.solve, is_exact=True)
    return Inverse(lambda columns: spread @ factor.solve(spread.T @ columns), is_exact=False)


def _finest_factor(
    matrix: sparse.csr_array, null: np.ndarray, budget: float
) -> tuple[SuperLU, sparse.csr_array | None]:
    """A factor, and if it is of a coarser graph, the map from its clusters to the rows."""
    _, width = _band(matrix)
    if width @ width > budget:
        cluster = _cluster_by_strongest_link(matrix)
        coarse_null = np.sqrt(np.bincount(cluster, null**2))
        spread = sparse.csr_array((null / coarse_null[cluster], (np.arange(len(null)), cluster)))
        coarse = sparse.csr_array(spread.T @ matrix @ spread)
        factor, further = _finest_factor(coarse, coarse_null, budget)
        if further is not None:
            return factor, spread @ further
        if _work_by_clusters(factor, np.bincount(cluster)) > budget:
            return factor, spread
    return _factor(matrix, "MMD_AT_PLUS_A"), None


def _factor(matrix: sparse.csr_array, ordering: str) -> SuperLU:
    return splu(matrix.T, ordering, diag_pivot_thresh=0, options={"SymmetricMode": True})


def _band(matrix: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """An order that keeps entries near the diagonal, and each row's width left of the diagonal.

    Elimination fills in nothing outside this band, so the squared widths bound its work.
    """
    order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
    rank = ranks_of(order)
    width = rank - np.minimum.reduceat(rank[matrix.indices], matrix.indptr[:-1])
    return order, width.astype(float)


def _work_by_clusters(coarse: SuperLU, cluster_size: np.ndarray) -> float:
    """A bound on the work of eliminating the rows cluster by cluster, in the order of `coarse`."""
    size = cluster_size[ranks_of(coarse.perm_c)].astype(float)
    lower = coarse.L
    column_height = np.add.reduceat(size[lower.indices], lower.indptr[:-1])
    return size @ column_height**2


def _cluster_by_strongest_link(laplacian: sparse.csr_array) -> np.ndarray:
    """Join every row to its most similar one, which at least halves their number."""
    rows = entry_rows(laplacian)
    # Among equal links, a random choice keeps the clusters small and round.
    strength = -laplacian.data * np.random.default_rng(0).uniform(0.99, 1, laplacian.nnz)
    strongest = strength == np.maximum.reduceat(strength, laplacian.indptr[:-1])[rows]
    links = (strength[strongest], (rows[strongest], laplacian.indices[strongest]))
    return connected_components(sparse.csr_array(links, shape=laplacian.shape), directed=False)[1]
