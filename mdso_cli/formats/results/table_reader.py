"""Reads a layout table back, with or without its header, also after a spreadsheet has saved it."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdso_cli.errors import InputError
from mdso_cli.formats.streams.inputs import Input, StrPath, open_input

COLUMNS = (
    *("contig", "start", "end", "read", "rank", "strand", "read_start", "read_end"),
    *("read_length", "contig_length", "topology"),
)
# A row is a read name and ten short fields.
MAX_LINE_LENGTH = 1 << 16
# Lines above the header that are taken for a title.
MAX_TITLE_LINES = 5

_NAMES = ("contig", "read")
_WORDS = {"strand": ("+", "-"), "topology": ("linear", "circular")}
# In order of preference: a name may hold a comma or a semicolon, but never a tab.
_SEPARATORS = "\t,;| "
_MAX_DIGITS = 15
# pandas may write 100000.0, and R 1e+05. Three decimals could be thousands, and are refused.
_NUMBER = re.compile(r"[0-9]{1,15}[.,]00?|[0-9](?:[.,][0-9]+)?[eE]\+?(?:0?[0-9]|1[0-4])")
_HINT = "It should be a table that `mdso layout` wrote."

Table = dict[str, NDArray[Any]]
Line = tuple[int, str]
Splitter = Callable[[str], list[str]]


def read_table(path: StrPath) -> Table:
    """The columns by name, as `Layout.columns` gives them."""
    with open_input(path) as stream:
        source = stream.source
        lines = _lines(stream)
        split, header, first_rows = _find_shape(lines, source)
        places = [header.index(column) for column in COLUMNS]
        numbers, rows = [], []
        for number, line in chain(first_rows, lines):
            if line.startswith("#"):
                continue
            cells = split(line)
            if len(cells) <= max(places) or any(cells[len(header) :]):
                cause = f"it has {len(cells)} columns, not {len(header)}"
                raise InputError(source, cause, line=number, hint="Was the file cut off or edited?")
            numbers.append(number)
            rows.append([cells[place] for place in places])
    if not rows:
        raise InputError(source, "the table has no rows", hint=_HINT)
    table = {
        column: _parse(column, cells, numbers, source)
        for column, cells in zip(COLUMNS, zip(*rows, strict=True), strict=True)
    }
    for wrong, cause in _contradictions(table):
        if wrong.any():
            raise InputError(source, cause, line=numbers[wrong.argmax()], hint=_HINT)
    return table


def _lines(stream: Input) -> Iterator[Line]:
    """The lines that hold anything, with their numbers."""
    text = io.TextIOWrapper(stream, "utf-8", errors="surrogateescape")
    for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_LENGTH), ""), 1):
        if len(line) == MAX_LINE_LENGTH:
            cause = f"the line is longer than {MAX_LINE_LENGTH:,} characters"
            raise InputError(stream.source, cause, line=number, hint=_HINT)
        if not line.isascii() and re.search("[\udc80-\udcff]", line):
            hint = "If it is a layout table, save it as UTF-8."
            raise InputError(stream.source, "it is not UTF-8 text", line=number, hint=hint)
        if line.strip(_SEPARATORS + '"\n\x1a'):
            yield number, line.rstrip("\n")


def _find_shape(lines: Iterator[Line], source: str) -> tuple[Splitter, list[str], list[Line]]:
    """Read up to the header or first row. Give how to split a line, the columns, and that row."""
    skipped: list[int] = []
    for number, line in lines:
        for separator in _SEPARATORS:
            split = _splitter(separator, line)
            labels = _labels(split(line))
            if set(COLUMNS) <= set(labels):
                return split, labels, []
            if {"contig", "read"} <= set(labels):
                missing = ", ".join(column for column in COLUMNS if column not in labels)
                raise InputError(source, f"the header lacks {missing}", line=number, hint=_HINT)
            is_row = len(labels) >= len(COLUMNS) and labels[5] in _WORDS["strand"]
            if is_row and not skipped and not line.startswith("#"):
                return split, [*COLUMNS, *labels[len(COLUMNS) :]], [(number, line)]
        if not line.startswith("#"):
            skipped.append(number)
        if len(skipped) > MAX_TITLE_LINES:
            break
    if not skipped:
        raise InputError(source, "it is empty", hint=_HINT)
    raise InputError(source, "this is no header or row of a layout", line=skipped[0], hint=_HINT)


def _splitter(separator: str, first_line: str) -> Splitter:
    """mdso quotes nothing, so with tabs a quote is part of a name unless line one shows quoting."""
    if separator == "\t" and not first_line.startswith('"'):
        return lambda line: [cell.strip(" ") for cell in line.split("\t")]
    return lambda line: [
        cell.strip(" ")
        for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    ]


def _labels(cells: list[str]) -> list[str]:
    return [cell.lstrip("# ").lower().replace(" ", "_") for cell in cells]


def _parse(column: str, cells: tuple[str, ...], numbers: list[int], source: str) -> NDArray[Any]:
    values: list[Any]
    if column in _NAMES:
        wanted, values = "a name", [cell or None for cell in cells]
    elif column in _WORDS:
        wanted = " or ".join(_WORDS[column])
        values = [word if word in _WORDS[column] else None for word in map(str.lower, cells)]
    else:
        wanted = "a whole number without separators"
        values = list(map(_whole_number, cells))
    if None in values:
        row = values.index(None)
        raise InputError(
            source, f"{column} is {cells[row][:40]!r}, not {wanted}", line=numbers[row]
        )
    return np.array(values, dtype=np.int64 if isinstance(values[0], int) else object)


def _whole_number(cell: str) -> int | None:
    if cell.isascii() and cell.isdigit() and len(cell) <= _MAX_DIGITS:
        return int(cell)
    if not _NUMBER.fullmatch(cell):
        return None
    value = float(cell.replace(",", "."))
    return int(value) if value.is_integer() else None


def _contradictions(table: Table) -> Iterator[tuple[NDArray[np.bool_], str]]:
    yield table["start"] >= table["end"], "end is not after start"
    yield table["read_start"] >= table["read_end"], "read_end is not after read_start"
    yield table["read_end"] > table["read_length"], "read_end is past read_length"
    yield table["start"] >= table["contig_length"], "start is past contig_length"
    _, first, contig = np.unique(table["contig"], return_index=True, return_inverse=True)
    for column in ("contig_length", "topology"):
        differs = table[column] != table[column][first][contig]
        yield differs, f"{column} differs from that of the contig's first row"
    _, first, read = np.unique(table["read"], return_index=True, return_inverse=True)
    yield first[read] != np.arange(len(read)), "this read has a row already"
