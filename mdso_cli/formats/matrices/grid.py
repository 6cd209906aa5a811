"""A matrix written out in full, with or without a header and a column of labels."""

from itertools import chain

import numpy as np
from scipy import sparse

from mdso_cli.errors import InputError
from mdso_cli.formats.matrices.cells import Row, Sheet, loosely
from mdso_cli.formats.matrices.numbers import is_number, is_word
from mdso_cli.formats.matrices.record import Matrix, SparseRows, check_dense_size
from mdso_cli.progress import Progress
from mdso_cli.seriation.similarity import MatrixError

_EDGES_HINT = "If this is an edge list, add --format edges."


def read_grid(sheet: Sheet, progress: Progress) -> Matrix:
    """Labels may be numbers, so the first row and column are judged once the rest is counted."""
    width = sheet.width
    check_dense_size(width - 1)
    top, *sample = sheet.sample
    inner = SparseRows()
    side: list[Row] = []
    for row in chain(sample, sheet.rest):
        if len(row.cells) == 1 and len(side) >= width - 1 > 0 and is_word(row.cells[0]):
            continue  # a note under the table
        if len(row.cells) > width or len(side) == width:
            excess = "cells than the first rows" if len(row.cells) > width else "rows than columns"
            cause = f"the matrix is not square: there are more {excess} ({width})"
            raise InputError(sheet.source, cause, line=row.line, hint=_hint(width))
        inner.append(sheet.numbers(row, 1, width))
        side.append(Row(row.line, row.cells[:1]))

    has_header, has_labels = _find_labels(top.cells, [row.cells[0] for row in side], width)
    values = inner.matrix(width - 1)
    if not has_header:
        values = sparse.vstack([sparse.csr_array(sheet.numbers(top, 1, width)[None]), values])
        side.insert(0, top)
    if not has_labels:
        first_column = np.array([sheet.numbers(row, 0, 1) for row in side]).reshape(-1, 1)
        values = sparse.hstack([sparse.csr_array(first_column), values])
    if values.shape[0] != values.shape[1]:
        raise MatrixError(
            f"the matrix is not square: it has {values.shape[0]} rows and {values.shape[1]} "
            f"columns of numbers. {_hint(width)}".rstrip(". ")
        )

    labels = [row.cells[0] for row in side] if has_labels else None
    if has_header:
        header = top.cells[-values.shape[1] :]
        if len(header) < values.shape[1]:
            raise InputError(sheet.source, "the header has too few names", line=top.line)
        if labels and labels != header:
            values = sparse.csc_array(values)[:, _match_columns(header, side, sheet.source)]
        labels = labels or header
        if has_labels and all(map(is_number, header)) and not _count_up(header):
            progress.warn(
                f"{sheet.source}, line {top.line}: the first cell is not a number, so the "
                "numbers in the first row and column are taken as labels."
            )
    return Matrix(values, labels, [row.line for row in side], "" if has_labels else _hint(width))


def _hint(width: int) -> str:
    return _EDGES_HINT if width in (2, 3) else ""


def _find_labels(top: list[str], side: list[str], width: int) -> tuple[bool, bool]:
    """Whether the first row is a header, and whether the first column holds labels.

    `side` is the first column without the first row. Where a reading leaves a square, less
    evidence is asked for it.
    """
    corner, *names = top
    if side and len(side) == width - 1:
        if names == side and _are_values(names):
            return False, False  # only the first cell is at fault
        # R leaves the corner out, so that its header starts with the first label.
        if top == side or not corner or (is_word(corner) and sorted(names) == sorted(side)):
            return True, True
    elif len(side) == width and corner and not _are_names(side):
        return any(map(is_word, top)) or _count_up(top), False
    elif len(side) == width - 2 and corner and not _are_names(names):
        return False, any(map(is_word, [corner, *side])) or _count_up([corner, *side])
    return not corner or _are_names(names), not corner or _are_names(side)


def _are_names(cells: list[str]) -> bool:
    """A word here and there is only a fault among numbers."""
    return 2 * sum(map(is_word, cells)) > len(cells)


def _are_values(cells: list[str]) -> bool:
    """Fractions can be labels, such as wavelengths, but then they are sorted."""
    has_fraction = any("." in cell or "," in cell for cell in cells)
    is_sorted = cells == sorted(cells, key=lambda cell: (len(cell), cell))
    return has_fraction and all(map(is_number, cells)) and not is_sorted


def _count_up(cells: list[str]) -> bool:
    """Whether these are the row numbers that pandas or R would write."""
    return len(cells) > 1 and any(
        cells == [str(number + start) for number in range(len(cells))] for start in (0, 1)
    )


def _match_columns(header: list[str], side: list[Row], source: str) -> list[int]:
    """The column of each row's label, spelled exactly or else loosely alike."""
    exact = {name: index for index, name in enumerate(header)}
    loose = {loosely(name): index for index, name in enumerate(header)}
    columns = []
    for line, (label,) in side:
        if (column := exact.get(label, loose.get(loosely(label)))) is None:
            cause = f"the row label {label!r} is not in the header"
            hint = "Rows and columns must name the same items."
            raise InputError(source, cause, line=line, hint=hint)
        columns.append(column)
    return columns
