"""Eigenvectors of a Laplacian too tangled to factor: LOBPCG, steered by a coarser graph."""

import warnings

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import lobpcg

from mdso_cli.seriation.factor import SHIFT, Solver, exact_inverse
from mdso_cli.seriation.similarity import entry_rows

# Iterations are run in rounds, as the residual to reach depends on the eigenvalues found so far.
ROUNDS = 8
ITERATIONS_PER_ROUND = 15
# Residual relative to the largest eigenvalue sought.
TOLERANCE = 1e-3
# The last vectors of a block converge slowly, so a few more are carried than are needed.
SPARE_VECTORS = 2


def preconditioned_eigenpairs(
    laplacian: sparse.csr_array, null: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray, bool]:
    """The lowest eigenvalues and eigenvectors besides `null`, and whether they converged."""
    precondition = _approximate_inverse(laplacian, null)
    vectors = np.random.default_rng(0).standard_normal((len(null), count + SPARE_VECTORS))
    target = SHIFT
    for _ in range(ROUNDS):
        with warnings.catch_warnings(action="ignore"):
            values, vectors = lobpcg(
                laplacian,
                vectors,
                M=precondition,
                Y=null[:, None],
                tol=target,
                maxiter=ITERATIONS_PER_ROUND,
                largest=False,
            )
        target = max(TOLERANCE * values[count - 1], SHIFT)
        residual = np.linalg.norm(laplacian @ vectors - vectors * values, axis=0)
        if converged := bool(np.all(residual[:count] <= target)):
            break
    return values[:count], vectors[:, :count], converged


def _approximate_inverse(laplacian: sparse.csr_array, null: np.ndarray) -> Solver:
    """Solve exactly between clusters of rows, and by the diagonal alone within them."""
    diagonal = laplacian.diagonal()[:, None] + SHIFT
    spread = sparse.eye_array(len(null), format="csr")
    coarse, coarse_null = laplacian, null
    while (coarse_inverse := exact_inverse(coarse)) is None:
        cluster = _cluster_by_strongest_link(coarse)
        cluster_null = np.sqrt(np.bincount(cluster, coarse_null**2))
        step = sparse.csr_array(
            (coarse_null / cluster_null[cluster], (np.arange(len(cluster)), cluster))
        )
        spread, coarse_null = spread @ step, cluster_null
        coarse = sparse.csr_array(step.T @ coarse @ step)
    solve = coarse_inverse

    def without_null(columns: np.ndarray) -> np.ndarray:
        return columns - np.outer(null, null @ columns)

    return lambda columns: (
        columns / diagonal + without_null(spread @ solve(spread.T @ without_null(columns)))
    )


def _cluster_by_strongest_link(laplacian: sparse.csr_array) -> np.ndarray:
    """Join every row to its most similar one, which at least halves their number."""
    rows = entry_rows(laplacian)
    # Among equal links, a random choice keeps the clusters small and round.
    strength = -laplacian.data * np.random.default_rng(0).uniform(0.99, 1, laplacian.nnz)
    strongest = strength == np.maximum.reduceat(strength, laplacian.indptr[:-1])[rows]
    links = (strength[strongest], (rows[strongest], laplacian.indices[strongest]))
    return connected_components(sparse.csr_array(links, shape=laplacian.shape), directed=False)[1]
