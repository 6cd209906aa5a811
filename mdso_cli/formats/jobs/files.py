"""Writes and reads a job's file: a line for its kind, a line of JSON, records, and perhaps reads.

The records are pickled, with their arrays beside the pickle so that they are not copied. Such a
file suits one version of mdso only.
"""

import io
import json
import os
import pickle
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, is_dataclass
from enum import Enum
from typing import Any, BinaryIO

import numpy as np
from isal.isal_zlib import crc32

from mdso_cli import __version__
from mdso_cli.errors import MdsoError
from mdso_cli.formats.jobs.kinds import JobFile
from mdso_cli.formats.reads.sequences import PARTS, OpenFile, Sequences
from mdso_cli.formats.streams.inputs import StrPath
from mdso_cli.progress import Caution
from mdso_cli.records import layout, pileup, reads

# A pickle may call whatever it names, so it may name only our records and what builds arrays.
_RECORDS = {
    (record.__module__, record.__name__)
    for module in (layout, pileup, reads)
    for record in vars(module).values()
    if isinstance(record, type) and (is_dataclass(record) or issubclass(record, Enum))
} | {(Caution.__module__, Caution.__name__)}
_ARRAY_BUILDERS = {
    *((f"numpy.{core}.numeric", "_frombuffer") for core in ("core", "_core")),
    *((f"numpy.{core}.multiarray", "_reconstruct") for core in ("core", "_core")),
    *((f"numpy.{core}.multiarray", "scalar") for core in ("core", "_core")),
    ("numpy", "dtype"),
    ("numpy", "ndarray"),
    ("scipy.sparse._csr", "csr_array"),
}


@dataclass(frozen=True)
class Opened:
    content: Any
    sequences: Sequences  # none of them if the file holds none
    identity: int  # a checksum of all that the file holds


def write_job_file(
    stream: BinaryIO,
    kind: JobFile,
    content: object,
    sequences: Sequences | None = None,
    parts: Sequence[int] = PARTS,
) -> None:
    """Of the reads, only those `parts` are kept."""
    stored = None
    if sequences is not None:
        places = np.zeros_like(sequences.places)
        places[:, parts, 2:] = sequences.places[:, parts, 2:]
        sizes = places[:, :, 2]
        places[:, :, 1] = np.cumsum(sizes).reshape(sizes.shape) - sizes
        stored = places, tuple(sequences.read_groups)

    arrays: list[pickle.PickleBuffer] = []
    pickled = io.BytesIO()
    pickler = pickle.Pickler(pickled, protocol=5, buffer_callback=arrays.append)
    pickler.fast = True  # or else the bytes would depend on which equal values are one object
    pickler.dump((content, stored))
    blocks = [pickled.getbuffer(), *(array.raw() for array in arrays)]
    header = {"version": __version__, "blocks": [[len(block), crc32(block)] for block in blocks]}
    stream.writelines([kind.first_line, json.dumps(header).encode(), b"\n", *blocks])
    if sequences is not None:
        numbers = range(len(sequences))
        stream.writelines(sequences.part(read, part) for read in numbers for part in parts)


@contextmanager
def open_job_file(path: StrPath) -> Iterator[Opened]:
    """The reads last until the block ends. They have lengths, but no names."""
    with ExitStack() as stack:
        try:
            opened = _read(stack.enter_context(open(path, "rb")), os.fspath(path))
        except (EOFError, KeyError, TypeError, ValueError, pickle.UnpicklingError):
            raise MdsoError(f"{path} is damaged or cut off. Make it again.") from None
        except OSError as error:
            raise MdsoError(f"{path} cannot be read ({error.strerror}).") from None
        yield opened


def _read(file: io.BufferedReader, path: str) -> Opened:
    file.readline()
    header, file_size = json.loads(line := file.readline()), os.fstat(file.fileno()).st_size
    if header["version"] != __version__:
        raise MdsoError(f"{path} is from mdso {header['version']}. Make it again.")
    blocks = []
    for size, checksum in header["blocks"]:
        blocks.append(np.empty(min(size, file_size), np.uint8).data)
        # The search trusts an index, so a damaged one must not reach it.
        if file.readinto(blocks[-1]) != size or crc32(blocks[-1]) != checksum:
            raise EOFError
    content, stored = _Unpickler(io.BytesIO(blocks[0]), buffers=blocks[1:]).load()

    places, read_groups = stored or (np.zeros((0, len(PARTS), 4), np.int64), ())
    if file.tell() + places[:, :, 2].sum() != file_size:
        raise EOFError
    places[:, :, 1] += file.tell()
    unnamed = reads.Reads((), places[:, 0, 2].astype(np.int32))
    sequences = Sequences(unnamed, [OpenFile(path, file.fileno())], places, read_groups)
    return Opened(content, sequences, crc32(line))


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) not in _RECORDS | _ARRAY_BUILDERS:
            raise pickle.UnpicklingError(f"{module}.{name}")
        return super().find_class(module, name)
