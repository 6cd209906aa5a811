"""Reads a similarity matrix in any supported form, told by content; writes its order."""

from typing import BinaryIO

from mdso_cli.errors import InputError
from mdso_cli.formats.matrices.cells import Dialect, read_sheet
from mdso_cli.formats.matrices.edges import is_edge_list, read_edges
from mdso_cli.formats.matrices.grid import read_grid
from mdso_cli.formats.matrices.market import is_matrix_market, read_matrix_market
from mdso_cli.formats.matrices.numpy_files import NPY_MAGIC, ZIP_MAGIC, read_npy, read_npz
from mdso_cli.formats.matrices.record import Matrix
from mdso_cli.formats.streams.inputs import Input, StrPath, open_input
from mdso_cli.progress import Progress
from mdso_cli.seriation import Seriation
from mdso_cli.seriation.similarity import MatrixError, check_similarity

_OTHER_FORMATS = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a Python pickle, which could run code",
    (b"\xd0\xcf\x11\xe0",): "an Excel workbook",
    (b"\x89HDF", b"MATLAB "): "an HDF5 or MATLAB file",
    (b"PAR1",): "a Parquet file",
}


def read_matrix(path: StrPath, dialect: Dialect, progress: Progress) -> Matrix:
    """Read a matrix, and check that it is a similarity."""
    with open_input(path, decode=dialect.encoding is None) as stream:
        matrix = None
        try:
            matrix = _read_unchecked(stream, dialect, progress)
            _check_labels(matrix, stream.source)
            return Matrix(check_similarity(matrix.values, matrix.labels), matrix.labels)
        except MatrixError as error:
            line = matrix.line_of(error.row) if matrix else None
            hint = matrix.hint if matrix else ""
            raise InputError(stream.source, str(error), line=line, hint=hint) from None


def _read_unchecked(stream: Input, dialect: Dialect, progress: Progress) -> Matrix:
    if stream.head.startswith(NPY_MAGIC):
        return read_npy(stream, stream.source)
    if stream.head.startswith(ZIP_MAGIC):
        return read_npz(stream)
    if is_matrix_market(stream.head):
        return read_matrix_market(stream)
    for magic, name in _OTHER_FORMATS.items():
        if stream.head.startswith(magic):
            raise InputError(stream.source, f"it is {name}", hint="Save it as CSV or .npy.")
    sheet = read_sheet(stream, dialect, progress)
    as_edges = is_edge_list(sheet) if dialect.form is None else dialect.form == "edges"
    return read_edges(sheet, progress) if as_edges else read_grid(sheet, progress)


def _check_labels(matrix: Matrix, source: str) -> None:
    seen = set()
    for row, label in enumerate(matrix.labels or ()):
        if label in seen:
            cause = f"two items are named {label!r}"
        elif not label:
            cause = "an item has no name"
        elif any(mark in label for mark in "\t\r\n"):
            cause = f"the name {label!r} holds a tab or a line break"
        else:
            seen.add(label)
            continue
        raise InputError(source, cause, line=matrix.line_of(row), hint="Rename it.")


def write_order(stream: BinaryIO, matrix: Matrix, seriation: Seriation, header: bool) -> None:
    """One line per item. Items without labels go by their row number, from 0."""
    if header:
        stream.write(b"component\trank\titem\n")
    order = seriation.order
    items = [matrix.labels[row] for row in order] if matrix.labels else order.tolist()
    columns = (seriation.component[order].tolist(), seriation.rank[order].tolist(), items)
    stream.writelines(
        f"{component}\t{rank}\t{item}\n".encode(errors="replace")
        for component, rank, item in zip(*columns, strict=True)
    )


def write_items(stream: BinaryIO, matrix: Matrix, rows: list[int]) -> None:
    """One item per line, named as in `write_order`."""
    items = [matrix.labels[row] for row in rows] if matrix.labels else rows
    stream.writelines(f"{item}\n".encode(errors="replace") for item in items)
