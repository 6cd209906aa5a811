"""Eigenvectors by LOBPCG, which needs no exact inverse and always gives its best estimate."""

import warnings

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lobpcg

from mdso_cli.eigen.factor import SHIFT, Solver

# Iterations are run in rounds, as the residual to reach depends on the eigenvalues found so far.
ROUNDS = 5
ITERATIONS_PER_ROUND = 30
# Residual relative to the largest eigenvalue sought.
TOLERANCE = 1e-2
# The last vectors of a block converge slowly, so a few more are carried than are needed.
SPARE_VECTORS = 2


def preconditioned_eigenvectors(
    laplacian: sparse.csr_array, rough_inverse: Solver, null: np.ndarray, count: int
) -> tuple[np.ndarray, bool]:
    """The lowest eigenvectors besides `null`, and whether they converged."""
    diagonal = laplacian.diagonal()[:, None] + SHIFT

    def without_null(columns: np.ndarray) -> np.ndarray:
        return columns - np.outer(null, null @ columns)

    def precondition(columns: np.ndarray) -> np.ndarray:
        # The diagonal corrects what differs between the rows of one cluster.
        return columns / diagonal + without_null(rough_inverse(without_null(columns)))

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
    return vectors[:, :count], converged
