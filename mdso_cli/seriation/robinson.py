"""Recognises a perfect order: one in which similarity only falls away from the diagonal."""

import numpy as np
from scipy import sparse

from mdso_cli.eigen.indices import entry_rows
from mdso_cli.seriation.result import Seriation

# Entries that should be equal may differ by this factor through rounding.
ROUNDING = 1 + 1e-9


def is_robinson(similarity: sparse.csr_array, seriation: Seriation, circular: bool) -> np.ndarray:
    """For each component, whether its order makes it a (circular) Robinson matrix."""
    component, rank = seriation.component, seriation.rank.astype(similarity.indices.dtype)
    rows = entry_rows(similarity)
    size = np.bincount(component).astype(rank.dtype)[component][rows]

    # Walk each row from the diagonal to the right, and round the ends back to the diagonal.
    steps = (rank[similarity.indices] - rank[rows]) % size
    walk = sparse.csr_array((similarity.data, steps, similarity.indptr), shape=similarity.shape)
    walk = walk.sorted_indices()
    step, value = walk.indices, walk.data
    adjacent = (np.diff(step) == 1) & (np.diff(rows) == 0)
    rises, falls = step > 1, step < size - 1
    rises[1:] &= ~adjacent | (value[1:] > value[:-1] * ROUNDING)
    falls[:-1] &= ~adjacent | (value[:-1] > value[1:] * ROUNDING)

    if circular:
        last_fall = np.zeros_like(rank)
        np.maximum.at(last_fall, rows[falls], step[falls])
        wrong = rises & (step <= last_fall[rows])
    else:
        wrong = np.where(rank[rows] + step < size, rises, falls)
    return np.bincount(component[rows[wrong]], minlength=component.max() + 1) == 0
