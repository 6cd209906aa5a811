"""Tables of named numpy columns."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]

# Rows whose columns and temporaries fit in a processor cache together.
BLOCK_ROWS = 2**16


@dataclass(frozen=True)
class Columns:
    """A table whose fields are arrays of one length."""

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def take(self, rows: Ints | Mask | slice) -> Self:
        columns = (getattr(self, field.name) for field in fields(self))
        if isinstance(rows, slice):
            return type(self)(*(column[rows] for column in columns))
        # One scan of a mask instead of one per column; and `take` outruns indexing.
        numbers = np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.intp, copy=False)
        return type(self)(*(column.take(numbers, axis=0) for column in columns))

    def put(self, rows: Ints | slice, values: Self) -> None:
        for field in fields(self):
            getattr(self, field.name)[rows] = getattr(values, field.name)

    def blocks(self) -> Iterator[Self]:
        """The table as consecutive views, at least one. Long formulas run faster on these."""
        for start in range(0, max(len(self), 1), BLOCK_ROWS):
            yield self.take(slice(start, start + BLOCK_ROWS))

    def map_blocks(self, change: Callable[[Self], Self]) -> Self:
        """Apply `change`, which adds no rows, block by block."""
        result = type(self)(*(np.empty_like(getattr(self, field.name)) for field in fields(self)))
        filled = 0
        for block in map(change, self.blocks()):
            result.put(slice(filled, filled + len(block)), block)
            filled += len(block)
        return result.take(slice(filled))

    @classmethod
    def concatenate(cls, tables: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(t, f.name) for t in tables]) for f in fields(cls)))
