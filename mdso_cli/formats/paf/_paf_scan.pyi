from typing import Any, NewType

from numpy.typing import NDArray

Names = NewType("Names", object)

def scan(
    text: bytes, offset: int, targets_wrap: bool, rows: NDArray[Any], /
) -> tuple[int, int, int, int]:
    """Parse whole lines from `offset` on into `rows`, up to the first line that is not PAF.

    With `targets_wrap`, a span may pass its target's end, as on a circle.

    Returns the rows written, the lines passed, the offset reached and, if that is not the end, the
    0-based column at fault there (12: the tags).
    """

def new_names() -> Names:
    """An empty table of names."""

def number(
    queries: Names, targets: Names, text: bytes, rows: NDArray[Any], first_line: int, /
) -> tuple[bytes, int, int, int, int] | None:
    """Replace each name in the rows that `scan` made of `text` by its number in the table.

    Stops at a name with a second length: (name, line, length, earlier line, earlier length).
    """

def list_names(names: Names, /) -> tuple[list[str], bytes]:
    """The names by number, and for each its length and first line as two int64."""
