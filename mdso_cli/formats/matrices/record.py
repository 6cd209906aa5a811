"""What every matrix reader returns, and the sizes that they all refuse."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mdso_cli.seriation.similarity import MatrixError

# Written out in full, a larger matrix has 400 million cells and needs over 20 GB to order.
MAX_DENSE_ITEMS = 20_000
# A header can claim any size, and each item costs about a kilobyte even with no entries.
MAX_SPARSE_ITEMS = 5_000_000


@dataclass(frozen=True)
class Matrix:
    values: sparse.sparray
    labels: list[str] | None = None
    lines: Sequence[int] = ()
    """The line of each row, in a file that has one row per line."""
    hint: str = ""
    """What to try if the values turn out not to be a similarity matrix."""

    def line_of(self, row: int | None) -> int | None:
        return self.lines[row] if self.lines and row is not None else None


def check_dense_size(items: int) -> None:
    if items > MAX_DENSE_ITEMS:
        raise MatrixError(
            f"a dense matrix may have {MAX_DENSE_ITEMS:,} items, and this has {items:,}. "
            "Give its larger entries as an edge list, a sparse .npz or Matrix Market coordinates"
        )


def check_sparse_size(items: int) -> None:
    if items > MAX_SPARSE_ITEMS:
        raise MatrixError(f"a matrix may have {MAX_SPARSE_ITEMS:,} items, and this has {items:,}")


class SparseRows:
    """Collects dense rows, keeping only what is not zero."""

    def __init__(self) -> None:
        self._columns: list[np.ndarray] = []
        self._values: list[np.ndarray] = []

    def append(self, row: np.ndarray) -> None:
        columns = np.flatnonzero(row).astype(np.int32)
        self._columns.append(columns)
        self._values.append(row[columns].astype(float))

    def matrix(self, width: int) -> sparse.csr_array:
        if not self._values:
            return sparse.csr_array((0, width))
        bounds = np.cumsum([0, *map(len, self._values)], dtype=np.int32)
        entries = (np.concatenate(self._values), np.concatenate(self._columns), bounds)
        return sparse.csr_array(entries, shape=(len(self._values), width))
