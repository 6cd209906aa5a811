"""Splits delimited text into rows of cells, whatever program saved it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, count, dropwhile, islice
from typing import NamedTuple

import numpy as np

from mdso_cli.errors import InputError
from mdso_cli.formats.matrices.numbers import BadNumber, NumberReader, is_number
from mdso_cli.formats.streams.inputs import Input
from mdso_cli.progress import Progress

# Room for the widest dense matrix at 100 characters a cell.
MAX_LINE_CHARACTERS = 2_000_000
# Lines from which the delimiter, the width and the decimal mark are judged.
SAMPLE_LINES = 20
# The first that fits wins, so that a decimal comma does not pass for the delimiter.
DELIMITERS = "\t;,| "
LEGACY_ENCODING = "cp1252"

_MATRIX_FORMATS = "Expected CSV, TSV, an edge list, Matrix Market, .npy or .npz."
_COMMENT = re.compile(r"\s*#(?: |#|[^\t;,|]*$)")
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[;,\t]*$')
_UNDECODED = re.compile("[\udc80-\udcff]")
# What text pasted from a web page brings along unseen: spaces and marks that have no width.
_UNSEEN = dict.fromkeys(map(ord, "\xad\u200b\u200e\u200f\u2060\ufeff"))


@dataclass(frozen=True)
class Dialect:
    """What the user has said of a text file. None is to be detected."""

    form: str | None = None
    """Either "grid" or "edges"."""
    encoding: str | None = None
    decimal: str | None = None


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Trimmed, and without empty ones at the end."""


@dataclass(frozen=True)
class Sheet:
    """A table without its title, comments, empty rows and empty margins."""

    source: str
    sample: list[Row]
    """The first rows: at least one."""
    rest: Iterator[Row]
    width: int
    spare_columns: int
    """Those after `width` that have a heading, and nothing under it in the sample."""
    number_reader: NumberReader

    def numbers(self, row: Row, start: int, stop: int) -> np.ndarray:
        """A range of a row's cells, with NaN for those that are missing."""
        cells = row.cells[start:stop]
        try:
            return self.number_reader.read(cells + [""] * (stop - start - len(cells)))
        except BadNumber as bad:
            cause = f"in column {start + bad.index + 1}, {bad.cause}"
            raise InputError(self.source, cause, line=row.line, hint=bad.hint) from None


def read_sheet(stream: Input, dialect: Dialect, progress: Progress) -> Sheet:
    lines = numbered_lines(stream, dialect.encoding or "utf-8")
    lines = repair_encoding(lines, stream.source, dialect.encoding, progress)
    lines = (line for line in lines if line[1].strip("\n \t;,") and not _COMMENT.match(line[1]))
    head = list(islice(lines, SAMPLE_LINES))
    if head and (declared := _DECLARED_DELIMITER.match(head[0][1])) and declared[1] != '"':
        delimiter, head = declared[1], head[1:]
    else:
        delimiter = _find_delimiter(head)

    rows = split_rows(chain(head, lines), delimiter, stream.source)
    sample = list(islice(rows, SAMPLE_LINES))
    if not sample:
        raise InputError(stream.source, "it is empty", hint="Expected a similarity matrix.")
    sample = _without_title(sample)
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in sample)
    rows = _without_margin(chain(sample, rows), margin)
    sample = list(islice(rows, len(sample)))

    if spare := _spare_columns(sample):
        sample[0] = Row(sample[0].line, sample[0].cells[:-spare])
    width = max(len(row.cells) for row in sample[:2])
    numbers = NumberReader(dialect.decimal, expects_points=delimiter != ";")
    # The first two cells of a row may be names.
    numbers.learn(cell for row in sample[1:] for cell in row.cells[2:])
    return Sheet(stream.source, sample, rows, width, spare, numbers)


def loosely(label: str) -> str:
    """The same for labels that differ only in case, in blanks or in how a letter is encoded."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def numbered_lines(
    stream: Input, encoding: str, expected: str = _MATRIX_FORMATS
) -> Iterator[tuple[int, str]]:
    """Lines with any ending. Bytes that do not fit the encoding come as lone surrogates."""
    text = io.TextIOWrapper(stream, encoding, errors="surrogateescape")
    for number in count(1):
        try:
            line = text.readline(MAX_LINE_CHARACTERS + 1)
        except UnicodeError:
            raise InputError(stream.source, f"the text is not {encoding}", line=number) from None
        if not line:
            return
        if "\0" in line:
            raise InputError(stream.source, "it holds binary data", line=number, hint=expected)
        if len(line) > MAX_LINE_CHARACTERS:
            cause = f"the line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters"
            raise InputError(stream.source, cause, line=number)
        yield number, line.strip("\ufeff\x1a")


def repair_encoding(
    lines: Iterator[tuple[int, str]],
    source: str,
    encoding: str | None,
    progress: Progress,
    hint: str = "Name the code page with --encoding",
) -> Iterator[tuple[int, str]]:
    """Read lines that are not UTF-8 in the code page of Western spreadsheets, and say so."""
    warned = False
    for number, line in lines:
        if not line.isascii() and _UNDECODED.search(line):
            if encoding is None:
                raw = line.encode(errors="surrogateescape")
                line = raw.decode(LEGACY_ENCODING, errors="surrogateescape")
            if _UNDECODED.search(line):
                cause = f"the text is not {encoding or 'UTF-8 or Windows-1252'}"
                raise InputError(source, cause, line=number, hint=f"{hint}.")
            if not warned:
                progress.warn(
                    f"{source}, line {number}: not UTF-8, so read as Windows-1252. "
                    f"{hint} if names look wrong."
                )
                warned = True
        yield number, line


def _find_delimiter(lines: list[tuple[int, str]]) -> str:
    """A delimiter fits if it splits most lines, with a number last where any delimiter does so."""
    last_cells: dict[str, list[str]] = {delimiter: [] for delimiter in DELIMITERS}
    for delimiter, cells in last_cells.items():
        with suppress(InputError):  # the sample may end inside quotes
            cells.extend(row.cells[-1] for row in split_rows(lines, delimiter, "") if row.cells[1:])
    fits = [sum(map(is_number, cells)) for cells in last_cells.values()]
    if not any(fits):
        fits = [len(cells) for cells in last_cells.values()]
    return DELIMITERS[np.argmax(2 * np.array(fits) > max(fits))]


def split_rows(lines: Iterable[tuple[int, str]], delimiter: str, source: str) -> Iterator[Row]:
    number = 0

    def texts() -> Iterator[str]:
        nonlocal number
        for number, text in lines:  # noqa: B007 (read by the enclosing function)
            text = text if text.isascii() else text.translate(_UNSEEN)
            yield text.replace("\t", " ") if delimiter == " " else text

    try:
        for cells in csv.reader(texts(), delimiter=delimiter, skipinitialspace=True):
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(number, cells)
    except csv.Error as error:
        hint = "Check for a quote that is never closed."
        raise InputError(source, str(error), line=number, hint=hint) from None


def _without_title(rows: list[Row]) -> list[Row]:
    """Drop leading rows of text that fill too few cells to be the header."""
    width = max(sum(map(bool, row.cells)) for row in rows[len(rows) // 2 :])

    def is_title(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        is_short = len(filled) < width - 1 or (len(row.cells) == 1 < width and len(rows) > 2)
        return is_short and not is_number(filled[0])

    return list(dropwhile(is_title, rows))


def _spare_columns(rows: list[Row]) -> int:
    top, *body = (row.cells for row in rows)
    widths = {len(cells) for cells in body if len(cells) > 1}  # a note has one cell
    # Rows of several widths lack values. So may rows of two: they are edges without a weight.
    if len(widths) != 1 or (width := widths.pop()) < 3:
        return 0
    headings = top[width:]
    is_item = not {cells[0] for cells in body}.isdisjoint(headings)
    return 0 if is_item or any(map(is_number, headings)) else len(headings)


def _without_margin(rows: Iterator[Row], margin: int) -> Iterator[Row]:
    for row in rows:
        yield row if any(row.cells[:margin]) else Row(row.line, row.cells[margin:])
