"""The leading eigenvector of a similarity that is given as a product, W = XXᵀ."""

import numpy as np
from scipy import linalg

from mdso_cli.eigen.lanczos import inverse_lanczos
from mdso_cli.eigen.lowest import MAX_STACKED_ROWS


def leading_eigenvector(factor: np.ndarray) -> np.ndarray:
    """Of `factor @ factor.T`, at any scale. Each column of `factor` sums to zero."""
    rows, columns = factor.shape
    if min(rows, columns) > MAX_STACKED_ROWS:
        constant = np.full(rows, rows**-0.5)
        found = inverse_lanczos(lambda block: factor @ (factor.T @ block), constant, 1)
        if found is not None:
            return found[:, 0]
    # XᵀX has the same eigenvalues, so the smaller of the two products will do.
    product = factor @ factor.T if rows <= columns else factor.T @ factor
    last = len(product) - 1
    vector = linalg.eigh(product, subset_by_index=(last, last), driver="evx")[1][:, 0]
    return vector if rows <= columns else factor @ vector
