"""Choosing among the stored entries of a symmetric sparse matrix."""

import numpy as np
from scipy import sparse

from mdso_cli.eigen.indices import entry_rows


def only(matrix: sparse.csr_array, kept: np.ndarray) -> sparse.csr_array:
    """The matrix with the entries that the mask `kept` marks."""
    bounds = np.append(0, np.cumsum(kept))[matrix.indptr].astype(matrix.indptr.dtype)
    return sparse.csr_array((matrix.data[kept], matrix.indices[kept], bounds), shape=matrix.shape)


def among(matrix: sparse.csr_array, items: np.ndarray) -> sparse.csr_array:
    """The matrix with the links between the items that the mask marks; rows keep their numbers."""
    return only(matrix, items[entry_rows(matrix)] & items[matrix.indices])


def link_counts(matrix: sparse.csr_array) -> np.ndarray:
    return np.diff(matrix.indptr)


def link_spans(
    links: sparse.csr_array, rank: np.ndarray, group: np.ndarray, circular: bool | None
) -> np.ndarray:
    """How many places apart each entry's items stand. `rank` counts within each group."""
    rows = entry_rows(links)
    span = np.abs(rank[rows] - rank[links.indices])
    return span if circular is False else np.minimum(span, np.bincount(group)[group[rows]] - span)


def row_max(matrix: sparse.csr_array, values: np.ndarray) -> np.ndarray:
    """The largest of each row's `values`, which go with the entries; 0 for an empty row."""
    largest = np.zeros(matrix.shape[0], values.dtype)
    filled = link_counts(matrix) > 0
    largest[filled] = np.maximum.reduceat(values, matrix.indptr[:-1][filled])
    return largest


def nth_strongest(matrix: sparse.csr_array, count: int) -> np.ndarray:
    """The similarity that each row's `count` strongest links reach; 0 if it has no more."""
    # Positive floats sort like their bits, so one integer sort orders every row.
    keys = entry_rows(matrix).astype(np.int64) << 32 | matrix.data.astype(np.float32).view(np.int32)
    keys.sort()
    reached = np.zeros(matrix.shape[0], np.float32)
    longer = link_counts(matrix) > count
    reached[longer] = keys[(matrix.indptr[1:] - count)[longer]].astype(np.int32).view(np.float32)
    return reached


def strongest(matrix: sparse.csr_array, count: int) -> sparse.csr_array:
    """About the `count` strongest links of each row."""
    # Among equal links every row prefers the same items, so alike rows stay alike.
    preference = np.random.default_rng(0).uniform(0.999, 1, matrix.shape[1])
    ranked = with_data(matrix, matrix.data * preference[matrix.indices])
    level = nth_strongest(ranked, count)[entry_rows(matrix)]
    return only(matrix, ranked.data.astype(np.float32) >= level)


def pattern(matrix: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """Row bounds and columns, as `_branches` takes them."""
    return matrix.indptr.astype(np.int64), np.ascontiguousarray(matrix.indices, np.int32)


def with_data(matrix: sparse.csr_array, data: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
