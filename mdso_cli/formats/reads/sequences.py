"""Keeps the bases of all reads on disk, to be fetched by read number."""

import io
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

import numpy as np

from mdso_cli.errors import MdsoError
from mdso_cli.formats.streams.compression import CHUNK_BYTES
from mdso_cli.records.columns import Ints
from mdso_cli.records.duplex import duplex_parents
from mdso_cli.records.reads import Reads


class Sequences(Sequence[bytes]):
    """`sequences[read]` is the upper-case bases of that read of `sequences.reads`.

    They stand one byte each in the open file `descriptor`, from `offsets[read]` (int64) on.
    """

    def __init__(self, reads: Reads, offsets: Ints, descriptor: int) -> None:
        self.reads = reads
        self.offsets = offsets
        self.descriptor = descriptor

    def __len__(self) -> int:
        return len(self.reads)

    def __getitem__(self, read: int) -> bytes:  # type: ignore[override]
        return os.pread(self.descriptor, self.reads.lengths[read], self.offsets[read])


def _list_reads(records: Iterable[tuple[str, bytes]]) -> Reads:
    """The names and lengths alone, of all reads but those that a duplex read stands for."""
    lengths = {name: len(bases) for name, bases in records}
    names = sorted(lengths.keys() - duplex_parents(lengths))
    return Reads(names, np.array([lengths[name] for name in names], np.int32))


@contextmanager
def store_reads(records: Iterable[tuple[str, bytes]]) -> Iterator[Sequences]:
    """Copy the bases to a temporary file. It has no name, so nothing can leave it behind."""
    offsets: dict[str, int] = {}

    def stored() -> Iterator[tuple[str, bytes]]:
        size = 0
        for name, bases in records:
            offsets[name] = size
            size += file.write(bases)
            yield name, bases
        file.flush()

    with ExitStack() as stack:
        try:
            # Only the raw file is closed, as the buffer of a full disk would fail again on closing.
            raw = stack.enter_context(tempfile.TemporaryFile(buffering=0))
            file = io.BufferedWriter(raw, CHUNK_BYTES)
            reads = _list_reads(stored())
        except OSError as error:
            raise MdsoError(
                f"the reads cannot be copied to a temporary file ({error.strerror}). "
                "Set TMPDIR to a folder with room for one byte per base."
            ) from None
        starts = np.array([offsets[name] for name in reads.names], np.int64)
        yield Sequences(reads, starts, raw.fileno())
