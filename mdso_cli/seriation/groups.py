"""Rows labelled by component or piece, handled for all groups at once."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mdso_cli.eigen.indices import ranks_of


def find_components(similarity: sparse.csr_array) -> np.ndarray:
    """Each row's connected component, numbered by falling size and then by first row."""
    # On a symmetric matrix the strong components are the same, and need no transpose.
    _, label = connected_components(similarity, connection="strong")
    _, first_row, size = np.unique(label, return_index=True, return_counts=True)
    return ranks_of(np.lexsort((first_row, -size)))[label]


def group_starts(group: np.ndarray) -> np.ndarray:
    """Where each group starts once the rows are sorted by group."""
    size = np.bincount(group)
    return np.cumsum(size) - size


def rank_within(group: np.ndarray, key: np.ndarray) -> np.ndarray:
    """Each row's rank by `key` among the rows of its group. Ties keep the order of the rows."""
    return ranks_of(np.lexsort((key, group))) - group_starts(group)[group]


def lowest_row(group: np.ndarray, key: np.ndarray) -> np.ndarray:
    """The row with the lowest `key` in each group."""
    return np.lexsort((key, group))[group_starts(group)]
