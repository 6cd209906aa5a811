"""The layout table, and the tab-separated form that the other tables share."""

from collections.abc import Mapping
from typing import Any, BinaryIO

from numpy.typing import NDArray

from mdso_cli.records.layout import Layout

_ROWS_PER_WRITE = 4096  # bounds the memory that Python's own numbers take


def write_table(stream: BinaryIO, layout: Layout, *, header: bool = True) -> None:
    write_columns(stream, layout.columns(), header=header)


def write_columns(stream: BinaryIO, columns: Mapping[str, NDArray[Any]], *, header: bool) -> None:
    """Nothing is quoted: a read name holds no tab, and awk and bedtools know no quotes."""
    if header:
        stream.write(("\t".join(columns) + "\n").encode())
    arrays = list(columns.values())
    line = "\t".join("%d" if array.dtype.kind == "i" else "%s" for array in arrays) + "\n"
    for first in range(0, len(arrays[0]), _ROWS_PER_WRITE):
        rows = zip(*(a[first : first + _ROWS_PER_WRITE].tolist() for a in arrays), strict=True)
        stream.write("".join([line % row for row in rows]).encode())
