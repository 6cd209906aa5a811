"""`text` is the bases of several reads in a row. Lengths and counts are int32, origins int64."""

from typing import Any

from numpy.typing import NDArray

_Array = NDArray[Any]

PACKED_MARGIN: int

def list_seeds(text: bytes, lengths: _Array, counts: _Array, seeding: tuple[Any, ...], /) -> bytes:
    """All seeds as uint64. Fills `counts`."""

def choose_novel(
    seeds: bytes,
    counts: _Array,
    lengths: _Array,
    census: _Array,
    chosen: _Array,
    novelty: tuple[Any, ...],
    /,
) -> None:
    """Mark in `chosen` each read that adds to the `census`, and add it before the next."""

def pack_bases(text: bytes, lengths: _Array, origins: _Array, packed: _Array, /) -> None: ...
def enter_seeds(
    seeds: bytes,
    counts: _Array,
    first_target: int,
    table: _Array,
    filled: _Array,
    shape: tuple[int, ...],
    /,
) -> None:
    """Append each seed to its part of the table. `filled` counts those without room too."""

def fill_directory(entries: _Array, directory: _Array, bucket_shift: int, /) -> None:
    """For one sorted part. `directory` holds zeros, one more than the part has buckets."""

def find_overlaps(
    text: bytes,
    lengths: _Array,
    first_targets: _Array,
    index: tuple[_Array, ...],
    shape: tuple[int, ...],
    rules: tuple[tuple[Any, ...], ...],
    /,
) -> bytes:
    """The rows of `Overlap` in search.h. Reads are numbered within `text` and the index."""

def reverse_complement(bases: bytes, /) -> bytes:
    """Of IUPAC letters, in either case."""

def align(
    target: bytes,
    period: int,
    text: bytes,
    lengths: _Array,
    guides: _Array,
    counts: _Array,
    seeding: tuple[Any, ...],
    max_unrelated: int,
    vectors: bool,
    /,
) -> tuple[bytes, bytes]:
    """The rows of `Row` in aligner.h, and their steps. Fills `counts` with each read's rows.

    `guides` is empty, or has the fields of `Guide` for each read, as doubles.
    """

# A piece of a read: its upper-case bases and its qualities or b"", both as they were sequenced;
# whether that was from the other strand; where on the window it starts and ends; and its steps.
_Piece = tuple[bytes, bytes, bool, int, int, bytes]

def polish(
    draft: bytes,
    pieces: tuple[_Piece, ...],
    seeding: tuple[Any, ...],
    max_depth: int,
    slack: int,
    start: int,
    end: int,
    /,
) -> tuple[bytes, bytes]:
    """The consensus of one window, in lower case where too few reads cover it, and its qualities.

    The pieces have no steps yet, and their places may be off by `slack`. They are used in their
    order until the depth is `max_depth`. `start` and `end` are values of `picking.End`.
    """

def call_sites(
    template: bytes, pieces: tuple[_Piece, ...], start: int, end: int, min_quality: float, /
) -> tuple[bytes, bytes, bytes]:
    """The rows of `Site` in pileup.h between these columns, their alleles, and those of `Call`."""
