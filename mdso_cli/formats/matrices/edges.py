"""An edge list: two items and their similarity on each line."""

from array import array
from itertools import chain, islice

import numpy as np
from scipy import sparse

from mdso_cli.errors import InputError
from mdso_cli.formats.matrices.cells import Row, Sheet, loosely
from mdso_cli.formats.matrices.numbers import is_word
from mdso_cli.formats.matrices.record import Matrix, check_sparse_size
from mdso_cli.progress import Progress
from mdso_cli.seriation.similarity import SYMMETRY_TOLERANCE, MatrixError

_ITEM_HEADINGS = (("source", "target"), ("from", "to"), ("item1", "item2"), ("node1", "node2"))
_WEIGHT_HEADINGS = {"weight", "similarity", "value", "score"}


def is_edge_list(sheet: Sheet) -> bool:
    """Up to three columns can also be a tiny matrix, which is then the reading preferred."""
    top = sheet.sample[0].cells
    if _columns_by_heading(top):
        return True
    if sheet.width not in (2, 3) or not top[0]:
        return False
    if top[-1].lower() in _WEIGHT_HEADINGS:
        return True
    body = [row.cells for row in sheet.sample[_has_header(sheet) :]]
    # A matrix has names in the second column of its first row only.
    second = [cells[1] for cells in body[1:] or body if len(cells) > 1]
    if 2 * sum(map(is_word, second)) > len(second):
        return True
    is_pandas_matrix = len(body) == sheet.width + 1 and top == ["0", "1", "2"][: sheet.width]
    has_ids = all(cell.isdecimal() or is_word(cell) for cells in body for cell in cells[:2])
    return has_ids and len(body) > sheet.width and not is_pandas_matrix


def read_edges(sheet: Sheet, progress: Progress) -> Matrix:
    """A pair that is given several times has its largest value. Without a third column it is 1."""
    number_of: dict[str, int] = {}
    pairs, lines, weights = array("i"), array("q"), array("d")
    columns = _columns_by_heading(sheet.sample[0].cells) or [0, 1, 2][: max(2, sheet.width)]
    for row in islice(chain(sheet.sample, sheet.rest), _has_header(sheet), None):
        names, weight = _read_edge(sheet, row, columns)
        pairs.extend(number_of.setdefault(name, len(number_of)) for name in names)
        weights.append(weight)
        lines.append(row.line)
    if not number_of:
        raise MatrixError("the edge list has a header and no edges")
    check_sparse_size(len(number_of))

    # Numbering the items by name makes the result independent of the order of the lines.
    labels = sorted(number_of, key=lambda name: (len(name), name))
    _warn_of_lookalikes(labels, sheet.source, progress)
    renumber = np.argsort([number_of[label] for label in labels])
    ends = renumber[np.asarray(pairs)].reshape(-1, 2)
    columns_read = ends, np.asarray(weights), np.asarray(lines)
    return _one_value_per_pair(sheet.source, labels, *columns_read, progress)


def _warn_of_lookalikes(labels: list[str], source: str, progress: Progress) -> None:
    """Nothing else in an edge list shows a slip in a name: it just makes another item."""
    spellings: dict[str, str] = {}
    for label in labels:
        if (other := spellings.setdefault(loosely(label), label)) != label:
            progress.warn(
                f"{source}: {other!a} and {label!a} are taken as two items. "
                "Spell them alike if they are one."
            )
            return


def _one_value_per_pair(
    source: str,
    labels: list[str],
    ends: np.ndarray,
    weight: np.ndarray,
    line: np.ndarray,
    progress: Progress,
) -> Matrix:
    low, high = np.sort(ends, axis=1).T
    order = np.lexsort((weight, high, low))
    low, high, weight, line = low[order], high[order], weight[order], line[order]
    repeated = (np.diff(low) == 0) & (np.diff(high) == 0)
    differing = np.flatnonzero(repeated & (np.diff(weight) > SYMMETRY_TOLERANCE * weight[1:]))
    for at in differing[:1]:
        pairs = len(np.unique(np.cumsum(~repeated)[differing]))
        progress.warn(
            f"{source}: pairs with several values were given the largest: {pairs:,}, such as "
            f"{labels[low[at]]!r} and {labels[high[at]]!r}, with {weight[at]:g} on line {line[at]} "
            f"and {weight[at + 1]:g} on line {line[at + 1]}."
        )
    keep = np.append(~repeated, True)
    upper = sparse.csr_array((weight[keep], (low[keep], high[keep])), shape=(len(labels),) * 2)
    return Matrix(upper.maximum(upper.T), labels)


def _columns_by_heading(cells: list[str]) -> list[int] | None:
    """The two item columns and the weight column, if a header names them all."""
    headings = [cell.lower() for cell in cells]
    weight = [index for index, heading in enumerate(headings) if heading in _WEIGHT_HEADINGS]
    for pair in _ITEM_HEADINGS:
        if set(pair) <= set(headings) and (weight or len(cells) == 2):
            return [*map(headings.index, pair), *weight[:1]]
    return None


def _has_header(sheet: Sheet) -> bool:
    top, *others = (row.cells for row in sheet.sample)
    if _columns_by_heading(top):
        return True
    if len(top) > 2:
        return is_word(top[2])
    is_numbered = bool(others) and all(cell.isdecimal() for cells in others for cell in cells)
    return is_numbered and all(map(is_word, top))


def _read_edge(sheet: Sheet, row: Row, columns: list[int]) -> tuple[list[str], float]:
    names = [row.cells[column] for column in columns[:2] if column < len(row.cells)]
    if len(names) < 2 or not all(names) or len(row.cells) > sheet.width + sheet.spare_columns:
        cause = f"expected two items in a row of {max(2, sheet.width)} cells"
        raise InputError(sheet.source, cause, line=row.line)
    weight = sheet.numbers(row, columns[2], columns[2] + 1)[0] if columns[2:] else 1.0
    if not 0 <= weight < np.inf:
        fault = "missing" if np.isnan(weight) else "negative" if weight < 0 else "infinite"
        cause = f"the similarity of {names[0]!r} and {names[1]!r} is {fault}"
        raise InputError(sheet.source, cause, line=row.line, hint="Correct or remove the line.")
    return names, weight
