"""Keeps all reads on disk, to be fetched by read number."""

import os
import tempfile
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from isal.isal_zlib import crc32

from mdso_cli.errors import InputError, MdsoError
from mdso_cli.formats.reads.tags import Tags, decode_tags
from mdso_cli.formats.streams.compression import CHUNK_BYTES
from mdso_cli.formats.streams.inputs import Input
from mdso_cli.records.columns import Ints
from mdso_cli.records.duplex import duplex_parents
from mdso_cli.records.reads import Reads

BASES, QUALITIES, TAGS = PARTS = range(3)
_MAX_WRITTEN_PARTS = 1000  # one system call takes 1,024
_MAX_OPEN_INPUTS = 32  # a process may have as few as 256 open files
_COPY = 0  # the number of the temporary file


class OpenFile(NamedTuple):
    source: str
    descriptor: int


class StoredRead(NamedTuple):
    name: str
    bases: bytes
    qualities: bytes = b""
    tags: bytes = b""
    # Where the stream spells the bases and the qualities just as here, if it does.
    verbatim: tuple[Input, tuple[int, int]] | None = None


@dataclass(eq=False)
class Sequences(Sequence[bytes]):
    """`sequences[read]` is the upper-case bases of that read of `sequences.reads`."""

    reads: Reads
    files: Sequence[OpenFile]
    places: Ints  # by read and part: the number of its file, its offset, its size and its checksum
    read_groups: Sequence[str] = ()  # the @RG lines of the inputs' headers, if tags were kept

    def __len__(self) -> int:
        return len(self.reads)

    def __getitem__(self, read: int) -> bytes:  # type: ignore[override]
        return self.part(read, BASES)

    def qualities(self, read: int) -> bytes:
        """As FASTQ spells them. Empty if the input had none."""
        return self.part(read, QUALITIES)

    def tags(self, read: int) -> Tags:
        """Empty unless they were kept."""
        return decode_tags(self.part(read, TAGS))

    def part(self, read: int, part: int) -> bytes:
        file, offset, size, checksum = self.places[read, part].tolist()
        source, descriptor = self.files[file]
        try:
            text = os.pread(descriptor, size, offset)
        except OSError as error:
            raise InputError(source, f"cannot be read ({error.strerror})") from None
        if crc32(text) != checksum:
            cause = "the file is damaged, or was changed during the run"
            raise InputError(source, cause, hint="Run again, once it is written in full.")
        return text


@contextmanager
def store_reads(records: Iterable[StoredRead]) -> Iterator[Sequences]:
    """Leave the reads in their file where it spells them plainly, and copy the others.

    The copy has no name, so nothing can leave it behind. Reads that a duplex read stands for get
    no number.
    """
    with ExitStack() as stack:
        try:
            store = _Store(stack)
            rows = {record[0]: store.add(StoredRead(*record)) for record in records}
            store.flush()
        except OSError as error:
            raise MdsoError(
                f"the reads cannot be copied to a temporary file ({error.strerror}). "
                "Set TMPDIR to a folder with room for two bytes per base."
            ) from None
        names = sorted(rows.keys() - duplex_parents(rows))
        places = store.hand_over()[[rows[name] for name in names]]
        rows.clear()
        yield Sequences(Reads(names, places[:, BASES, 2].astype(np.int32)), store.files, places)


class _Store:
    def __init__(self, stack: ExitStack) -> None:
        copy = stack.enter_context(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
        self.files = [OpenFile("the temporary copy of the reads", copy.fileno())]
        self._stack = stack
        self._numbers: dict[Input, int] = {}
        self._places = array("q")
        self._waiting: list[bytes] = []
        self._count = self._copied = self._written = 0

    def add(self, read: StoredRead) -> int:
        """Returns the read's row."""
        parts = read.bases, read.qualities, read.tags
        if read.verbatim and (file := self._kept_open(read.verbatim[0])) != _COPY:
            for part, offset in zip(parts[:TAGS], read.verbatim[1], strict=True):
                self._places.extend((file, offset, len(part), crc32(part)))
            self._copy(read.tags)
        else:
            for part in parts:
                self._copy(part)
        self._count += 1
        return self._count - 1

    def flush(self) -> None:
        """Straight from the parts, which saves the copy that a buffer would make."""
        parts, descriptor = self._waiting, self.files[_COPY].descriptor
        while parts and (done := os.writev(descriptor, parts)) < sum(map(len, parts)):
            parts = [b"".join(parts)[done:]]  # a full disk raises at the next call
        self._written, self._waiting = self._copied, []

    def hand_over(self) -> Ints:
        places, self._places = self._places, array("q")
        return np.frombuffer(places, np.int64).reshape(-1, len(PARTS), 4)

    def _copy(self, part: bytes) -> None:
        self._places.extend((_COPY, self._copied, len(part), crc32(part)))
        if part:
            self._copied += len(part)
            self._waiting.append(part)
            is_full = len(self._waiting) >= _MAX_WRITTEN_PARTS
            if is_full or self._copied - self._written >= CHUNK_BYTES:
                self.flush()

    def _kept_open(self, stream: Input) -> int:
        """The number of the stream's file, or that of the copy if it cannot be read again."""
        if stream not in self._numbers:
            if stream.descriptor is None or len(self._numbers) >= _MAX_OPEN_INPUTS:
                return _COPY
            self._numbers[stream] = len(self.files)
            self.files.append(OpenFile(stream.source, os.dup(stream.descriptor)))
            self._stack.callback(os.close, self.files[-1].descriptor)
        return self._numbers[stream]
