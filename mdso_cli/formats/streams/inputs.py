"""Opens any input once, from start to end: a file or a pipe, compressed or not, in any Unicode."""

import codecs
import io
import os
import re
import stat
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain
from typing import Any

from mdso_cli.errors import InputError
from mdso_cli.formats.streams.compression import CHUNK_BYTES, decompress, find_codec

StrPath = str | os.PathLike[str]

# Enough to tell every format by.
HEAD_BYTES = 1 << 16
# An archive may hold an archive, as `gzip reads.bam` makes. Endless nesting is not data.
_MAX_NESTING = 3

_WIDE_ENCODINGS = (
    (re.compile(rb"\xff\xfe\0\0|\0\0\xfe\xff"), "utf-32"),
    (re.compile(rb"\xff\xfe|\xfe\xff"), "utf-16"),
    (re.compile(rb"(?:[\t-~]\0){4}"), "utf-16-le"),
    (re.compile(rb"(?:\0[\t-~]){4}"), "utf-16-be"),
)


def source_name(path: StrPath) -> str:
    """How messages refer to an input."""
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


def stored_bytes(paths: Iterable[StrPath]) -> int | None:
    """The size of these files together; None if one is a pipe. Fails early on a missing file."""
    statuses = []
    for path in paths:
        try:
            statuses.append(os.stat(0 if os.fspath(path) == "-" else path))
        except OSError as error:
            raise _unreadable(source_name(path), error) from None
    is_known = all(stat.S_ISREG(status.st_mode) for status in statuses)
    return sum(status.st_size for status in statuses) if is_known else None


class _ChunkReader(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self.chunks = chunks
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self.chunks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


class Input(io.BufferedReader):
    """An open input. Read it either as a binary stream or through `chunks`, which copies less."""

    def __init__(
        self, source: str, chunks: Iterator[bytes], is_stored_archive: bool = False
    ) -> None:
        self.source = source
        self.sample: str | None = None  # its barcode or alias, if the file's name tells
        self.descriptor: int | None = None  # of a file that holds these very bytes, from its start
        self.head, self.chunks = _peek(chunks)
        self._is_stored_archive = is_stored_archive
        self._reader = _ChunkReader(self.chunks)
        super().__init__(self._reader, HEAD_BYTES)

    def read_ahead(self) -> None:
        """Leave reading and decompressing to a second thread.

        A plain file is read sooner without. A thread that waits on a pipe could not be stopped.
        """
        if self._is_stored_archive:
            self.chunks = self._reader.chunks = _from_thread(self.chunks)


def _from_thread(chunks: Iterator[bytes]) -> Iterator[bytes]:
    def fetch() -> list[bytes]:
        """Enough to be worth handing over, also from an archive of small blocks."""
        batch: list[bytes] = []
        while sum(map(len, batch)) < CHUNK_BYTES and (chunk := next(chunks, b"")):
            batch.append(chunk)
        return batch

    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(fetch)
        while batch := coming.result():
            coming = thread.submit(fetch)
            yield from batch


@contextmanager
def open_input(
    path: StrPath, *, decode: bool = True, advance: Callable[[int], None] = lambda amount: None
) -> Iterator[Input]:
    """Open `path`, or standard input for "-", decompressed and as UTF-8 with no byte-order mark.

    With `decode` false the bytes are only decompressed. `advance` hears of the bytes as stored.
    """
    source = source_name(path)
    with _open_file(path) as file:
        is_whole_file = stat.S_ISREG(os.fstat(file.fileno()).st_mode) and not file.tell()
        head, chunks = _peek(_read_chunks(file, source, advance))
        stored_head, is_archive = head, bool(find_codec(head))
        for _ in range(_MAX_NESTING):
            if codec := find_codec(head):
                head, chunks = _peek(decompress(chunks, codec, source))
        if decode:
            chunks = _with_newlines(*_peek(_as_utf8(head, chunks, source)))
        stream = Input(source, chunks, is_stored_archive=is_archive and file.seekable())
        if is_whole_file and stream.head == stored_head:  # any conversion shows at the start
            stream.descriptor = file.fileno()
        yield stream


def _open_file(path: StrPath) -> io.BufferedReader:
    is_stdin = os.fspath(path) == "-"
    if is_stdin and os.isatty(0):
        hint = "Pipe the data in, or name a file in place of '-'."
        raise InputError(source_name(path), "it is a terminal", hint=hint)
    try:
        return open(0 if is_stdin else path, "rb", closefd=not is_stdin)
    except OSError as error:
        raise _unreadable(source_name(path), error) from None


def _unreadable(source: str, error: OSError) -> InputError:
    return InputError(source, f"cannot be read ({error.strerror})")


def _read_chunks(
    file: io.BufferedReader, source: str, advance: Callable[[int], None]
) -> Iterator[bytes]:
    # glibc keeps twice the largest block ever freed. Without this one it would return the chunks'
    # memory to the system and fault it in again, which costs more than reading them.
    bytes(4 * CHUNK_BYTES)
    try:
        while chunk := file.read(CHUNK_BYTES):
            advance(len(chunk))
            yield chunk
    except OSError as error:
        raise _unreadable(source, error) from None


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes, and the chunks as if none had been taken."""
    start = b""
    while len(start) < HEAD_BYTES and (chunk := next(chunks, b"")):
        start += chunk
    return start[:HEAD_BYTES], chain([start] if start else [], chunks)


def _as_utf8(head: bytes, chunks: Iterator[bytes], source: str) -> Iterator[bytes]:
    encoding = next((name for mark, name in _WIDE_ENCODINGS if mark.match(head)), None)
    if encoding is None:
        return filter(None, chain([next(chunks, b"").removeprefix(codecs.BOM_UTF8)], chunks))
    return _transcode(chunks, encoding, source)


def _transcode(chunks: Iterator[bytes], encoding: str, source: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(chunks, encoding):
            yield text.encode()
    except UnicodeError:
        cause = f"the {encoding.upper()} text is damaged or cut off"
        raise InputError(source, cause, hint="Write it again, best as UTF-8.") from None


def _with_newlines(head: bytes, chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Mend text whose lines end in a bare carriage return, as Excel for Mac can save it."""
    if b"\r" in head[:-1] and b"\n" not in head and b"\0" not in head:
        return (chunk.replace(b"\r", b"\n") for chunk in chunks)
    return chunks
