"""Puts into words why the scanner refused a line of PAF, and spots a last line that was cut."""

import re
from codecs import BOM_UTF8

from mdso_cli.errors import InputError
from mdso_cli.formats.streams.kinds import OVERLAP_COMMAND
from mdso_cli.formats.streams.lines import quoted

_COLUMNS = (
    "query name",
    "query length",
    "query start",
    "query end",
    "strand",
    "target name",
    "target length",
    "target start",
    "target end",
    "matching bases",
    "block length",
    "mapping quality",
)
_STRAND = _COLUMNS.index("strand")
_ENDS = (_COLUMNS.index("query end"), _COLUMNS.index("target end"))
_LARGEST_NUMBER = 2**31 - 1
_BLANKS = b" \t\r"
_NUMERAL = re.compile(rb'"?-?\d[\d.,eE+-]*"?')
_HINT = f"PAF is what this writes: {OVERLAP_COMMAND}"

# So many lines with more tags than the last one are no accident.
_LINES_COMPARED = 1000
_UNFINISHED_TAG = re.compile(rb"\w\w:([AifZHB]:?)?|cg:Z:\w*\d")


def trimmed(line: bytes) -> bytes:
    """The line as the scanner sees it."""
    return line.removeprefix(BOM_UTF8).strip(_BLANKS)


def is_header(line: bytes) -> bool:
    """A row of column titles: words throughout, or the V1, V2, ... or 0, 1, ... of R and pandas."""
    titles = line.split(maxsplit=4 * len(_COLUMNS))  # a title may have several words
    counts_up = titles == [b"%d" % number for number in range(len(titles))]
    return len(titles) >= len(_COLUMNS) and (counts_up or not any(map(_NUMERAL.fullmatch, titles)))


def explain(line: bytes, column: int, source: str, number: int) -> InputError:
    line = trimmed(line)
    values = re.split(b"[%b]+" % _BLANKS, line, maxsplit=len(_COLUMNS))
    cells = line.split(b"\t", len(_COLUMNS))[: len(_COLUMNS)]
    hint = _HINT
    if len(values) < len(_COLUMNS):
        cause = f"PAF has {len(_COLUMNS)} columns or more, but {quoted(line)} has {len(values)}"
    elif b"" in cells:
        cause = f"column {cells.index(b'') + 1} ({_COLUMNS[cells.index(b'')]}) is empty"
    elif column == len(_COLUMNS):
        cause = "a second line seems to run on in place of the tags"
        hint = "If files were joined with cat, one was cut off or lacked its last newline."
    elif column in _ENDS and all(map(_is_number, values[column - 2 : column + 1])):
        name, length, start, end = values[column - 3 : column + 1]
        fault = "is empty or runs backwards" if int(start) >= int(end) else "passes the end"
        cause = f"the span {int(start)}-{int(end)} {fault} on {quoted(name)} ({int(length)} bases)"
        hint = (
            "The file may have been edited, or hold reads mapped to a circular reference. "
            f"Overlap the reads with each other: {OVERLAP_COMMAND}"
        )
    else:
        wanted = "+ or -" if column == _STRAND else f"a whole number up to {_LARGEST_NUMBER:,}"
        found = quoted(values[column])
        cause = f"column {column + 1} ({_COLUMNS[column]}) is {found}, not {wanted}"
    return InputError(source, cause, line=number, hint=hint)


def _is_number(value: bytes) -> bool:
    return bool(re.fullmatch(rb"\d{1,10}", value)) and int(value) <= _LARGEST_NUMBER


def has_cut_tags(last_line: bytes, text_before: bytes) -> bool:
    """Whether a last line with its twelve columns but no newline stops short of its tags' end."""
    values = last_line.split()
    if len(values) < len(_COLUMNS) or values[0].startswith(b"#"):
        return False
    earlier = map(bytes.split, text_before.split(b"\n")[-_LINES_COMPARED:])
    peers = [
        other
        for other in earlier
        if len(other) >= len(_COLUMNS)
        and other[1].isdigit()
        and (other[_STRAND] == b"*") == (values[_STRAND] == b"*")  # no-hit lines have fewer tags
    ]
    if peers and all(len(other) > len(values) for other in peers):
        return True
    if len(values) == len(_COLUMNS):
        return False
    tag = values[-1]
    is_part_of_key = len(tag) <= 2 and any(b":" in other[-1] for other in peers)
    return is_part_of_key or bool(_UNFINISHED_TAG.fullmatch(tag))
