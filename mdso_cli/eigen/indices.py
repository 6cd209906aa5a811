"""Index arithmetic for sparse matrices."""

import numpy as np
from scipy import sparse


def ranks_of(order: np.ndarray) -> np.ndarray:
    """The inverse of a permutation."""
    rank = np.empty(len(order), dtype=np.intp)
    rank[order] = np.arange(len(order))
    return rank


def entry_rows(matrix: sparse.csr_array) -> np.ndarray:
    """The row of each stored entry."""
    rows = np.arange(matrix.shape[0], dtype=matrix.indices.dtype)
    return np.repeat(rows, np.diff(matrix.indptr))
