"""Finds copies of an item. They would crowd a neighbourhood, so only one is ordered."""

import numpy as np
from scipy import sparse


def first_copy(matrix: sparse.csr_array) -> np.ndarray:
    """For each row, the first row that equals it."""
    size = matrix.shape[0]
    # Equal rows alone prove nothing: with a zero diagonal, the two ends of a chain of three match.
    diagonal = matrix.diagonal()
    rows = np.flatnonzero((diagonal > 0) & (diagonal >= matrix.max(axis=1).toarray().ravel()))
    # Two random projections tell different rows apart, and give equal rows the very same bits.
    probes = np.random.default_rng(0).random((size, 2)) / size
    _, first, which = np.unique(
        (matrix @ probes)[rows], axis=0, return_index=True, return_inverse=True
    )
    original = np.arange(size)
    original[rows] = rows[first][which.ravel()]
    return original
