"""Both take a symmetric CSR pattern with no diagonal: int64 `bounds` and int32 `columns`.

They fill an int32 `result`, and read up to about `sample` entries of each row that they pass.
"""

import numpy as np

def neighbor_groups(
    bounds: np.ndarray, columns: np.ndarray, result: np.ndarray, sample: int, /
) -> None:
    """For each entry, the size of its column's connected group among its row's neighbours."""

def arms(
    bounds: np.ndarray,
    columns: np.ndarray,
    result: np.ndarray,
    sample: int,
    radius: int,
    reach: int,
    crowd: int,
    /,
) -> None:
    """For each row, the connected groups beyond `radius` steps that lead on to `reach` steps.

    Only negative results are filled in. A row with more than `crowd` items in reach gets the
    largest int32.
    """

def row_products(
    bounds: np.ndarray,
    columns: np.ndarray,
    result: np.ndarray,
    other_bounds: np.ndarray,
    other_columns: np.ndarray,
    other_values: np.ndarray,
    /,
) -> None:
    """For each entry (i, j), the product of the rows i and j of another matrix, in float64."""
