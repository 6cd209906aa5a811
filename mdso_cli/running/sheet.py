"""Reads a sample sheet, as typed, saved from a spreadsheet, or written by MinKNOW."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mdso_cli.errors import InputError
from mdso_cli.formats.matrices.cells import (
    DELIMITERS,
    Row,
    loosely,
    numbered_lines,
    repair_encoding,
    split_rows,
)
from mdso_cli.formats.streams.inputs import StrPath, open_input
from mdso_cli.formats.streams.lines import quoted
from mdso_cli.overlapping.presets import PRESETS
from mdso_cli.progress import Progress

# Each column's headings, with their letters alone. Of several in one sheet, the earliest counts:
# in MinKNOW's, the alias names the sample, and sample_id the whole run.
_HEADINGS = {
    "name": ("sample", "alias", "samplename", "biosamplename", "biosample", "name", "sampleid"),
    "barcode": ("barcode", "barcodeid", "barcodename", "barcodenumber"),
    "reads": ("reads", "fastq", "bam"),
    "reference": ("reference", "fullreference", "ref", "map", "expectedmap"),
    "preset": ("preset",),
}
_EMPTY_CELLS = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "none", "null"}
_EXAMPLE = "It needs a header such as: barcode,sample,reference"


@dataclass(frozen=True)
class Entry:
    """A row. It has a name or a barcode, and its paths exist."""

    line: int
    name: str
    barcode: str
    reads: str | None
    reference: str | None
    preset: str | None


def read_sample_sheet(path: StrPath, progress: Progress) -> list[Entry]:
    with open_input(path) as stream:
        source = stream.source
        if stream.head.startswith((b"PK\3\4", b"\xd0\xcf")):
            raise InputError(source, "this is a spreadsheet's own format", hint="Save it as CSV.")
        text = numbered_lines(stream, "utf-8", _EXAMPLE)
        lines = list(repair_encoding(text, source, None, progress, "Save it as UTF-8"))
    entries = []
    for line, cells in _rows(lines, source):
        name, barcode = cells.get("name", ""), cells.get("barcode", "")
        given = {key: cell for key, cell in cells.items() if cell.lower() not in _EMPTY_CELLS}
        if not name and not barcode:
            raise InputError(source, "the row names no sample and no barcode", line=line)
        if name.startswith("."):
            cause = f"the name {quoted(name)} starts with a dot"
            raise InputError(source, cause, line=line, hint="It must do as a folder's name.")
        if (preset := given.get("preset", "").lower()) and preset not in PRESETS:
            cause = f"the preset must be one of {', '.join(PRESETS)}, not {quoted(preset)}"
            raise InputError(source, cause, line=line)
        reads, reference = (_path(given.get(key), source, line) for key in ("reads", "reference"))
        entries.append(Entry(line, name, barcode, reads, reference, preset or None))
    if not entries:
        raise InputError(source, "the sheet lists no sample under its header line")
    return entries


def _rows(lines: list[tuple[int, str]], source: str) -> Iterator[tuple[int, dict[str, str]]]:
    """The filled cells of each row under the header, by column."""
    start, delimiter, header = _find_header(lines, source)
    columns = _columns(header)
    for row in split_rows(lines[start + 1 :], delimiter, source):
        if row.cells[0].startswith("#") or _columns(row) == columns:  # `cat` repeats the header
            continue
        if delimiter != "\t" and len(row.cells) > len(header.cells):
            cause = f"the row has {len(row.cells)} cells, and the header {len(header.cells)}"
            hint = f"Put quotes round a cell that holds {delimiter!r}."
            raise InputError(source, cause, line=row.line, hint=hint)
        cells = {key: "".join(row.cells[at : at + 1]) for key, at in columns.items()}
        if filled := {key: cell for key, cell in cells.items() if cell}:
            yield row.line, filled


def _find_header(lines: list[tuple[int, str]], source: str) -> tuple[int, str, Row]:
    """The first line that some delimiter splits into two known headings or more."""
    for delimiters in (DELIMITERS.strip(" "), " "):  # a title, too, has words between blanks
        for start, line in enumerate(lines):
            for delimiter in delimiters:
                with suppress(InputError):
                    for row in split_rows([line], delimiter, source):
                        found = _columns(row).keys()
                        if len(found) > 1 and found & {"name", "barcode"}:
                            return start, delimiter, row
    raise InputError(source, "no line of the sample sheet names its columns", hint=_EXAMPLE)


def _columns(row: Row) -> dict[str, int]:
    headings = [re.sub(r"\(.*\)|[^a-z\d]", "", loosely(cell)) for cell in row.cells]
    return {
        key: found[0]
        for key, known in _HEADINGS.items()
        if (found := [headings.index(heading) for heading in known if heading in headings])
    }


def _path(cell: str | None, sheet: str, line: int) -> str | None:
    if cell is None:
        return None
    folder = Path(sheet).parent
    paths = [folder / os.path.expanduser(text) for text in (cell, cell.replace("\\", "/"))]
    if path := next(filter(os.path.exists, paths), None):
        return str(path.absolute())
    hint = "Paths start from the sheet's folder."
    raise InputError(sheet, f"{paths[0]} does not exist", line=line, hint=hint)
