"""Matrix Market files, as coordinates or as an array.

scipy's reader allocates whatever size the header claims, so it cannot refuse a file quickly.
"""

import math
from array import array
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from mdso_cli.errors import InputError
from mdso_cli.formats.matrices.cells import numbered_lines
from mdso_cli.formats.matrices.record import Matrix, check_dense_size, check_sparse_size
from mdso_cli.formats.streams.inputs import Input
from mdso_cli.seriation.similarity import check_square

_BANNER = (
    {"%%matrixmarket"},
    {"matrix"},
    {"coordinate", "array"},
    {"real", "double", "integer", "unsigned-integer", "pattern"},
    {"general", "symmetric"},
)

Lines = Iterator[tuple[int, list[str]]]


def is_matrix_market(head: bytes) -> bool:
    return head.lstrip().lower().startswith(b"%%matrixmarket")


def read_matrix_market(stream: Input) -> Matrix:
    source = stream.source
    lines = ((n, text.split()) for n, text in numbered_lines(stream, "latin-1") if text.strip())
    line, banner = next(lines, (1, []))
    banner = [word.lower() for word in banner]
    if len(banner) != len(_BANNER) or not all(map(set.__contains__, _BANNER, banner)):
        cause = "only real, integer or pattern matrices, general or symmetric, are similarities"
        raise InputError(source, cause, line=line)
    is_dense, is_symmetric = banner[2] == "array", banner[4] == "symmetric"

    lines = ((number, words) for number, words in lines if not words[0].startswith("%"))
    line, words = next(lines, (line, []))
    if len(words) != (2 if is_dense else 3) or not all(_is_count(word) for word in words):
        raise InputError(source, "the line of sizes is missing or malformed", line=line)
    size, columns, *entries = map(int, words)
    check_square((size, columns))
    if is_dense:
        check_dense_size(size)
        count = size * (size + 1) // 2 if is_symmetric else size**2
        value = _read_entries(lines, source, count, 1, size)[:, 0]
        # Values run down the columns, from the diagonal on if the matrix is symmetric.
        column, row = np.triu_indices(size) if is_symmetric else np.divmod(np.arange(count), size)
    else:
        check_sparse_size(size)
        is_pattern = banner[3] == "pattern"
        table = _read_entries(lines, source, entries[0], 2 if is_pattern else 3, size)
        row, column = table[:, :2].T.astype(np.int32) - 1
        value = np.ones(len(table)) if is_pattern else table[:, 2]

    values = sparse.csr_array((value, (row, column)), shape=(size, size))
    if is_symmetric:
        values = values + (sparse.tril(values, -1) + sparse.triu(values, 1)).T
    return Matrix(values)


def _is_count(word: str) -> bool:
    return word.isdecimal() and len(word) < 20


def _read_entries(lines: Lines, source: str, count: int, width: int, size: int) -> np.ndarray:
    """`count` lines of `width` numbers. Unless there is only one, the first two are a cell."""
    numbers = array("d")
    for line, words in lines:
        try:
            entry = [float(word) for word in words]
        except ValueError:
            entry = []
        if len(entry) != width:
            raise InputError(source, f"an entry should be {width} number(s)", line=line)
        if width > 1 and not all(1 <= at <= size and at == math.floor(at) for at in entry[:2]):
            cause = f"row and column must be whole numbers from 1 to {size}"
            raise InputError(source, cause, line=line)
        numbers.extend(entry)
    if len(numbers) != count * width:
        cause = f"the header promises {count:,} entries, but there are {len(numbers) // width:,}"
        raise InputError(source, cause, hint="The file may be cut off.")
    return np.frombuffer(numbers).reshape(count, width)
