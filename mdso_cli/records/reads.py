"""What a layout starts from: reads and their overlaps."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from mdso_cli.native._core import reverse_complement as reverse_complement
from mdso_cli.records.columns import Columns, Ints, Mask

# Adapter, barcode and primer together take fewer bases than this at a read's end.
MAX_ADAPTER = 200


@dataclass(frozen=True)
class Reads:
    """Every read of the input. A read's number is its place here.

    Names are sorted by code point, so the numbers do not depend on the order of the input.
    """

    names: Sequence[str]
    lengths: Ints  # int32
    # The core, when the overlaps were computed from reads: these were compared with each other,
    # the rest only with them. None: all against all.
    compared: Mask | None = None

    def __len__(self) -> int:
        return len(self.lengths)

    @property
    def fully_compared(self) -> Mask:
        return np.ones(len(self), bool) if self.compared is None else self.compared


@dataclass(frozen=True)
class Overlaps(Columns):
    """PAF rows as int32 columns. Spans are half-open, each on its read's forward strand."""

    query: Ints
    query_start: Ints
    query_end: Ints
    target: Ints
    target_start: Ints
    target_end: Ints
    reverse: Mask
    matches: Ints

    @classmethod
    def collect(cls, parts: Iterable["Overlaps"]) -> "Overlaps":
        """All rows of any number of parts, each of which is freed before the next comes."""
        kinds = [bool if field.name == "reverse" else np.int32 for field in fields(cls)]
        columns = [bytearray() for _ in kinds]
        for part in parts:
            for column, field, kind in zip(columns, fields(cls), kinds, strict=True):
                column += np.ascontiguousarray(getattr(part, field.name), kind).data
        return cls(*map(np.frombuffer, columns, kinds))

    def swapped(self) -> "Overlaps":
        """The same overlaps, seen from the other read."""
        return Overlaps(
            self.target,
            self.target_start,
            self.target_end,
            self.query,
            self.query_start,
            self.query_end,
            self.reverse,
            self.matches,
        )
