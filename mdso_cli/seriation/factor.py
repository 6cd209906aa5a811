"""Solves with a sparse Laplacian, but only where the factor is sure to stay sparse."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from mdso_cli.seriation.groups import ranks_of

Solver = Callable[[np.ndarray], np.ndarray]

# Makes the Laplacian invertible, yet is below the first eigenvalue of a million-item chain.
SHIFT = 1e-12
# Multiplications that a factor may cost: about a second's worth, or in step with the matrix.
FREE_WORK = 2e9
WORK_PER_ENTRY = 300


def exact_inverse(laplacian: sparse.csr_array) -> Solver | None:
    """A function that applies the inverse to columns, or None if factoring would cost too much.

    Elimination fills in nothing left of a row's first entry, so the widths of the rows in
    Cuthill-McKee order bound the cost in advance. A chain is narrow; an expander is not.
    """
    size = laplacian.shape[0]
    shifted = sparse.csr_array(laplacian + SHIFT * sparse.eye_array(size))
    order = reverse_cuthill_mckee(shifted, symmetric_mode=True)
    rank = ranks_of(order)
    width = rank - np.minimum.reduceat(rank[shifted.indices], shifted.indptr[:-1])
    if np.square(width, dtype=float).sum() > FREE_WORK + WORK_PER_ENTRY * shifted.nnz:
        return None
    factor = splu(
        shifted[order][:, order].T,
        permc_spec="NATURAL",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    return lambda columns: factor.solve(columns[order])[rank]
