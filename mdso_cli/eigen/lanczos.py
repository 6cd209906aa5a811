"""Block Lanczos iteration on the inverse of a Laplacian.

A ring's eigenvalues come in equal pairs. Iterating on one vector, as ARPACK does, finds the second
of a pair only by rounding error; iterating on two vectors at once always finds both.
"""

import numpy as np

from mdso_cli.eigen.factor import Solver

BLOCK = 2
# A chain needs about five vectors per eigenvector; a spectrum with no gaps needs many more.
SPARE_VECTORS = 120
VECTORS_PER_EIGENVECTOR = 8
STEPS_BETWEEN_CHECKS = 3
# Residual relative to the eigenvalue. Neighbours at a long chain's end differ by little more.
TOLERANCE = 1e-9
# Vectors after the first two are not sorted by, and may have this absolute residual. It is
# negligible on a long chain, and spares telling apart the crowded eigenvalues that noise makes.
LATER_RESIDUAL = 1e-3
# No residual gets below this fraction of the largest eigenvalue.
ROUNDING = 1e-14


def inverse_lanczos(inverse: Solver, null: np.ndarray, count: int) -> np.ndarray | None:
    """The `count` leading eigenvectors of `inverse` besides `null`, or None if not converged."""
    size = len(null)
    limit = min(SPARE_VECTORS + VECTORS_PER_EIGENVECTOR * count, size - 1 - BLOCK)
    basis = np.empty((1 + limit + BLOCK, size))
    basis[0] = null
    projected = np.zeros((limit + BLOCK, limit))
    random = np.random.default_rng(0)
    _extend(basis, 1, random.standard_normal((BLOCK, size)), random)

    for step, used in enumerate(range(BLOCK, limit + 1, BLOCK), start=1):
        newest = slice(used - BLOCK, used)
        image = inverse(basis[1:][newest].T).T
        projected[: used + BLOCK, newest] = _extend(basis, 1 + used, image, random)[1:]
        is_last = used + BLOCK > limit
        if used >= 2 * count and (is_last or step % STEPS_BETWEEN_CHECKS == 0):
            values, mixes = np.linalg.eigh(projected[:used, :used])
            values, mixes = values[::-1][:count], mixes[:, ::-1][:, :count]
            residual = np.linalg.norm(projected[used : used + BLOCK, :used] @ mixes, axis=0)
            residual[2:] -= LATER_RESIDUAL
            if np.all(residual <= TOLERANCE * values + ROUNDING * values[0]):
                return basis[1 : 1 + used].T @ mixes
    return None


def _extend(
    basis: np.ndarray, filled: int, vectors: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """Orthonormalise `vectors` into the next rows of `basis`; return their coordinates in it."""
    coordinates = np.zeros((filled + len(vectors), len(vectors)))
    for column, vector in enumerate(vectors):
        row = filled + column
        rest, coordinates[:row, column] = _project_out(basis[:row], vector)
        coordinates[row, column] = np.linalg.norm(rest)
        if coordinates[row, column] <= ROUNDING * np.linalg.norm(vector):
            # Nothing new, as in a clique: go on in any other direction.
            rest, _ = _project_out(basis[:row], random.standard_normal(len(vector)))
        basis[row] = rest / np.linalg.norm(rest)
    return coordinates


def _project_out(basis: np.ndarray, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    # The second pass removes what rounding left of the first.
    first = basis @ vector
    rest = vector - first @ basis
    second = basis @ rest
    return rest - second @ basis, first + second
