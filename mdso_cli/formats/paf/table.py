"""Streams PAF text into int32 columns: threads scan blocks, which are then taken in order."""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdso_cli.errors import InputError
from mdso_cli.formats.paf import _paf_scan
from mdso_cli.formats.paf.faults import explain, has_cut_tags, is_header, trimmed
from mdso_cli.formats.streams.lines import (
    BAD_IN_NAME,
    bad_name,
    check_last_line,
    cut_off,
    line_blocks,
    no_last_newline,
    quoted,
)
from mdso_cli.progress import Progress
from mdso_cli.records.columns import Ints
from mdso_cli.records.reads import Overlaps, Reads

# These mirror _paf_scan.c.
_SIDE = ("", "_name_size", "_name_hash", "_length", "_start", "_end")
_ROW = np.dtype(
    [(side + field, np.int32) for side in ("query", "target") for field in _SIDE]
    + [(field, np.int32) for field in ("reverse", "matches", "quality", "secondary", "line")]
)
_NO_NAME = -1
_SHORTEST_LINE = 24

_FLAGS = ("reverse", "secondary")
_OVERLAP_COLUMNS = tuple(field.name for field in fields(Overlaps))
# One thread reads and numbers the names; it cannot keep more scanners than this busy.
_MAX_SCANNERS = 4
# Bounds the text in flight, as a block may be one very long line.
_BYTES_AHEAD = 8 << 20


class _Scan(NamedTuple):
    rows: NDArray[Any]
    lines: int
    stop: int
    fault: int


def _scan_ahead(
    blocks: Iterator[bytes], scan: Callable[[bytes], _Scan], threads: int
) -> Iterator[tuple[bytes, _Scan]]:
    if threads == 1:
        yield from ((block, scan(block)) for block in blocks)
        return
    waiting: deque[tuple[bytes, Future[_Scan]]] = deque()
    with ThreadPoolExecutor(min(threads, _MAX_SCANNERS)) as scanners:
        for block in blocks:
            waiting.append((block, scanners.submit(scan, block)))
            while sum(len(text) for text, _ in waiting) > _BYTES_AHEAD:
                text, job = waiting.popleft()
                yield text, job.result()
        yield from ((text, job.result()) for text, job in waiting)


@dataclass(frozen=True)
class Names:
    """The sequences that the lines name, sorted."""

    reads: Reads
    first_lines: Ints  # for PafTable.locate


class PafTable:
    """Collects the lines of any number of files that report a hit.

    With `on_reference`, queries and targets are two sets of names, a hit may run on past the end
    of a circular target, and its quality and kind are kept. Otherwise the names are one set, and
    hits of a read on itself are dropped.
    """

    def __init__(self, threads: int, progress: Progress, *, on_reference: bool = False) -> None:
        self._threads = threads
        self._progress = progress
        self._on_reference = on_reference
        self._queries = _paf_scan.new_names()
        self._targets = _paf_scan.new_names() if on_reference else self._queries
        extra = ("quality", "secondary") if on_reference else ()
        # A large bytearray grows in place, so no column is ever held twice.
        self._columns = {name: bytearray() for name in (*_OVERLAP_COLUMNS, *extra)}
        self._lines = 0  # counted through all the files
        self._first_lines: list[int] = []
        self._header: bytes | None = None  # of this file; None until a header or a row is seen
        self.sources: list[str] = []

    def add(self, source: str, chunks: Iterator[bytes]) -> None:
        self.sources.append(source)
        self._first_lines.append(self._lines)
        self._header = None
        previous = b""
        for text, scan in _scan_ahead(line_blocks(chunks), self._scan, self._threads):
            if not text.endswith(b"\n"):
                self._add_last_line(text, previous)
                continue
            self._add_rows(text, scan)
            while scan.stop < len(text):
                end = text.index(b"\n", scan.stop)
                if not self._take_header(line := text[scan.stop : end]):
                    raise explain(line, scan.fault, *self.locate(self._lines))
                self._lines += 1
                self._add_rows(text, scan := self._scan(text, end + 1))
            previous = text

    def _scan(self, text: bytes, offset: int = 0) -> _Scan:
        rows = np.empty((len(text) - offset) // _SHORTEST_LINE + 1, _ROW)
        count, *rest = _paf_scan.scan(text, offset, self._on_reference, rows)
        return _Scan(rows[:count], *rest)

    def _take_header(self, line: bytes) -> bool:
        """Whether `line` is a file's header row, or that row again where files were joined."""
        line = trimmed(line)
        if self._header is None and is_header(line):
            self._header = line
        return line == self._header

    def _add_last_line(self, line: bytes, previous: bytes) -> None:
        source, number = self.locate(self._lines)
        check_last_line(line, source, number)
        scan = self._scan(text := line + b"\n")
        if not scan.lines and not self._take_header(line):
            if previous and len(line.split(maxsplit=12)) < 12:
                raise cut_off(source, number, "the last line has too few columns")
            raise explain(line, scan.fault, source, number)
        if has_cut_tags(line, previous):
            raise cut_off(source, number, "the last line stops within its tags")
        if len(scan.rows):
            self._progress.warn(no_last_newline(source))
        self._add_rows(text, scan)

    def _add_rows(self, text: bytes, scan: _Scan) -> None:
        rows = scan.rows
        if clash := _paf_scan.number(self._queries, self._targets, text, rows, self._lines):
            raise self._two_lengths(*clash)
        self._lines += scan.lines
        if len(rows) and self._header is None:
            self._header = b""
        keep = rows["target"] != _NO_NAME
        if not self._on_reference:
            keep &= rows["query"] != rows["target"]
        if not keep.all():
            rows = rows.take(np.flatnonzero(keep))
        for name, column in self._columns.items():
            column += rows[name].astype(_dtype(name)).data

    def locate(self, line: int) -> tuple[str, int]:
        """The file, and the line in it, of a line counted through all the files."""
        file = bisect_right(self._first_lines, line) - 1
        return self.sources[file], int(line) - self._first_lines[file] + 1

    def _two_lengths(
        self, name: bytes, line: int, length: int, earlier_line: int, earlier_length: int
    ) -> InputError:
        source, number = self.locate(line)
        earlier = "{}, line {}".format(*self.locate(earlier_line))
        cause = f"{quoted(name)} has {length} bases here but {earlier_length} in {earlier}"
        hint = "Two reads share this name. Rename or remove one, and overlap the reads again."
        return InputError(source, cause, line=number, hint=hint)

    def finish(self) -> tuple[Names, Names, Overlaps]:
        """The queries, the targets, and the rows with both numbered in sorted order."""
        rows = Overlaps(*map(self.column, _OVERLAP_COLUMNS))
        queries, query_ranks = self._sorted(self._queries)
        targets, target_ranks = (
            self._sorted(self._targets) if self._on_reference else (queries, query_ranks)
        )
        renumber(rows, query_ranks, target_ranks)
        return queries, targets, rows

    def column(self, name: str) -> NDArray[Any]:
        return np.frombuffer(self._columns[name], _dtype(name))

    def _sorted(self, table: "_paf_scan.Names") -> tuple[Names, Ints]:
        names, facts = _paf_scan.list_names(table)
        lengths, first_lines = np.frombuffer(facts, np.int64).reshape(-1, 2).T
        if BAD_IN_NAME.search("".join(names)):
            bad = next(read for read, name in enumerate(names) if BAD_IN_NAME.search(name))
            raise bad_name(*self.locate(first_lines[bad]), names[bad])
        order = np.array(sorted(range(len(names)), key=names.__getitem__), np.intp)
        reads = Reads(np.array(names, object)[order].tolist(), lengths[order].astype(np.int32))
        return Names(reads, first_lines[order]), np.argsort(order)


def _dtype(column: str) -> type:
    return np.bool_ if column in _FLAGS else np.int32


def renumber(rows: Overlaps, queries: Ints, targets: Ints) -> None:
    """Give each read its new number, in place."""
    rows.query[:] = queries.astype(np.int32)[rows.query]
    rows.target[:] = targets.astype(np.int32)[rows.target]
