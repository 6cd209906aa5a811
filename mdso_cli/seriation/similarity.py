"""Checks a user's matrix and turns it into the one form that the algorithms take."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from mdso_cli.eigen.indices import entry_rows
from mdso_cli.errors import MdsoError

# Two halves computed in single precision, or printed to six digits, differ by this fraction.
SYMMETRY_TOLERANCE = 1e-5
# A similarity this far below the largest counts as zero, so that D⁻¹WD⁻¹ cannot overflow.
NEGLIGIBLE = 1e-100


class MatrixError(MdsoError, ValueError):
    """A matrix that is not a similarity matrix."""

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


def check_similarity(matrix: Any, labels: Sequence[str] | None = None) -> sparse.csr_array:
    """Return a sparse copy, or raise an error that names the first cell at fault."""
    checked = _square_of_numbers(matrix)

    def cell(row: int, column: int) -> str:
        if labels is None:
            return f"the cell in row {row}, column {column} (counting from 0)"
        return f"the cell in row {labels[row]!r}, column {labels[column]!r}"

    for faulty, fault in (
        (np.isnan(checked.data), "is missing. Write 0 where two items have nothing in common"),
        (np.isinf(checked.data), "is infinite. Similarities must be finite"),
        (checked.data < 0, "is negative ({:g}). Shift the values, or set negative ones to 0"),
    ):
        if faulty.any():
            first = faulty.argmax()
            row, column = entry_rows(checked)[first], checked.indices[first]
            raise MatrixError(f"{cell(row, column)} {fault.format(checked.data[first])}", row)

    mirror = checked.T.tocsr()
    if (checked != mirror).nnz:
        rounding = np.finfo(float).eps * checked.data.max()
        rows, columns = (checked * (1 - SYMMETRY_TOLERANCE) - mirror > rounding).nonzero()
        if len(rows):
            row, column = sorted((rows[0], columns[0]))
            raise MatrixError(
                f"the matrix is not symmetric: {cell(row, column)} is {checked[row, column]:g} "
                f"but {cell(column, row)} is {checked[column, row]:g}. "
                "Average the matrix with its transpose if both are meant",
                row,
            )
    return checked


def check_square(shape: tuple[int, ...]) -> None:
    """Refuse any shape but n × n, with n at least 1."""
    if len(shape) != 2 or shape[0] != shape[1]:
        raise MatrixError(
            f"the matrix is not square: its shape is {shape}. "
            "It needs one row and one column per item"
        )
    if shape[0] < 1:
        raise MatrixError("the matrix is empty")


def _square_of_numbers(matrix: Any) -> sparse.csr_array:
    if not sparse.issparse(matrix):
        try:
            if isinstance(matrix, np.ma.MaskedArray):
                matrix = np.ma.filled(matrix.astype(float), np.nan)
            matrix = np.asarray(matrix)
            if matrix.dtype.kind in "Of":
                matrix = matrix.astype(float, copy=False)
        except (TypeError, ValueError) as error:
            raise MatrixError(f"the matrix is not a table of numbers ({error})") from None
    if matrix.dtype.kind not in "biuf":
        raise MatrixError(f"the matrix holds {matrix.dtype.name} values, not real numbers")
    check_square(matrix.shape)
    copy = sparse.csr_array(matrix, dtype=float, copy=True)
    copy.sum_duplicates()
    return copy


def to_graph(checked: sparse.csr_array) -> sparse.csr_array:
    """Make a checked copy exactly symmetric, with no diagonal and a largest entry of 1.

    The copy is used up, to save memory.
    """
    checked.data[entry_rows(checked) == checked.indices] = 0
    checked.data /= checked.data.max(initial=0) or 1
    checked.data[checked.data < NEGLIGIBLE] = 0
    checked.eliminate_zeros()
    return checked.maximum(checked.T)


def scale_both_sides(matrix: sparse.csr_array, factor: np.ndarray) -> sparse.csr_array:
    """F M F, for the diagonal matrix F of `factor`."""
    data = matrix.data * (factor[entry_rows(matrix)] * factor[matrix.indices])
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def degrees(similarity: sparse.csr_array) -> np.ndarray:
    """Row sums, with 1 for an isolated row so that they can be divided by."""
    sums = similarity.sum(axis=1)
    return np.where(sums > 0, sums, 1.0)


def normalize(similarity: sparse.csr_array) -> sparse.csr_array:
    """D⁻¹WD⁻¹ (Coifman and Lafon)."""
    return scale_both_sides(similarity, 1 / degrees(similarity))
