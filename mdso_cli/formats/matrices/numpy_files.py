"""NumPy's .npy and .npz, and scipy's sparse .npz. Nothing is ever unpickled."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from mdso_cli.errors import InputError, MdsoError
from mdso_cli.formats.matrices.record import (
    MAX_DENSE_ITEMS,
    Matrix,
    SparseRows,
    check_dense_size,
    check_sparse_size,
)
from mdso_cli.formats.streams.inputs import Input
from mdso_cli.seriation.similarity import MatrixError, check_square

NPY_MAGIC = npy.MAGIC_PREFIX
ZIP_MAGIC = b"PK\x03\x04"
# Unpacked: the largest dense matrix in double precision, with room for its labels.
MAX_ARCHIVE_BYTES = 9 * MAX_DENSE_ITEMS**2


def read_npy(stream: IO[bytes], source: str) -> Matrix:
    """Check the header before any data is read, then take a row at a time."""
    with _damage_explained(source, ".npy"):
        shape, by_column, dtype = _read_header(stream)
        if dtype.kind not in "biuf":
            kind = "pickled objects, which are never loaded" if dtype.hasobject else dtype.name
            raise MatrixError(f"the array holds {kind}. Save it with .astype(float)")
        check_square(shape)
        size = shape[0]
        check_dense_size(size)
        rows = SparseRows()
        for _ in range(size):
            rows.append(np.frombuffer(stream.read(size * dtype.itemsize), dtype, count=size))
        stream.read(1)  # reaching the end has an archive's checksum tested
    values = rows.matrix(size)
    return Matrix(values.T if by_column else values)


def read_npz(stream: Input) -> Matrix:
    """A scipy sparse matrix, or one two-dimensional array with an optional array of names."""
    with _damage_explained(stream.source, ".npz"):
        packed = io.BytesIO(stream.read())
        archive = zipfile.ZipFile(packed)
        names = archive.namelist()
        if not all(name.endswith(".npy") for name in names):
            cause = "it is a workbook or another zip archive, not a NumPy .npz"
            raise InputError(stream.source, cause, hint="Save or unpack the matrix as CSV.")
        if sum(member.file_size for member in archive.infolist()) > MAX_ARCHIVE_BYTES:
            raise MatrixError(f"the archive unpacks to more than {MAX_ARCHIVE_BYTES:,} bytes")
        headers = {name: _read_header(archive.open(name)) for name in names}
        if "format.npy" in names and "data.npy" in names:
            packed.seek(0)
            return Matrix(_load_sparse(packed))

        tables = [name for name, (shape, _, _) in headers.items() if len(shape) == 2]
        if len(tables) != 1:
            raise MatrixError(
                f"the archive holds {len(tables)} two-dimensional arrays. Save exactly one"
            )
        values = read_npy(archive.open(tables[0]), stream.source).values
        for name, (shape, _, dtype) in headers.items():
            if dtype.kind == "U" and shape == values.shape[:1]:
                labels = npy.read_array(archive.open(name), allow_pickle=False)
                return Matrix(values, labels.tolist())
        return Matrix(values)


def _read_header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    is_first_version = npy.read_magic(stream) == (1, 0)
    return (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(stream)


def _load_sparse(packed: IO[bytes]) -> sparse.sparray:
    values = sparse.load_npz(packed)  # refuses pickles
    check_square(values.shape)
    check_sparse_size(values.shape[0])
    if hasattr(values, "check_format"):
        values.check_format(full_check=True)  # scipy's C code trusts the indices
    return values


@contextmanager
def _damage_explained(source: str, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (MdsoError, MemoryError):
        raise
    # zipfile, zlib, numpy's header parser and scipy raise a dozen unrelated types between them.
    except Exception as error:
        cause = f"the {kind} file is damaged or cut off ({str(error)[:80]})"
        raise InputError(source, cause, hint="Save it again.") from None
