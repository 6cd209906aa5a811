"""Tables of named numpy columns."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from mdso_cli.threads import side_by_side

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
Result = TypeVar("Result")

# Rows whose columns and temporaries fit in a processor cache together.
BLOCK_ROWS = 2**16


@dataclass(frozen=True)
class Columns:
    """A table whose fields are arrays of one length."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def take(self, rows: Ints | Mask | slice) -> Self:
        columns = list(vars(self).values())
        if isinstance(rows, slice):
            return type(self)(*(column[rows] for column in columns))
        # One scan of a mask instead of one per column; and `take` outruns indexing.
        numbers = np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.intp, copy=False)
        each = side_by_side if len(numbers) > 2 * BLOCK_ROWS else map
        return type(self)(*each(lambda column: column.take(numbers, axis=0), columns))

    def put(self, rows: Ints | slice, values: Self) -> None:
        for name, column in vars(self).items():
            column[rows] = getattr(values, name)

    def blocks(self) -> list[Self]:
        """The table as consecutive views, at least one. Long formulas run faster on these."""
        return list(map(self.take, _block_rows(len(self))))

    def per_block(self, work: Callable[[Self], Result]) -> Iterator[Result]:
        return side_by_side(work, self.blocks())

    def per_row(self, formula: Callable[[Self], NDArray[Any]]) -> NDArray[Any]:
        """A new column. A row's value may not depend on other rows."""
        return by_blocks(lambda rows: formula(self.take(rows)), len(self))

    def where(self, test: Callable[[Self], Mask]) -> Self:
        return self.take(self.per_row(test))

    def map_blocks(self, change: Callable[[Self], Self]) -> Self:
        """Apply `change`, which adds no rows, block by block."""
        result = type(self)(*map(np.empty_like, vars(self).values()))
        filled = 0
        for block in self.per_block(change):
            result.put(slice(filled, filled + len(block)), block)
            filled += len(block)
        return result.take(slice(filled))

    @classmethod
    def concatenate(cls, tables: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(t, f.name) for t in tables]) for f in fields(cls)))


def by_blocks(formula: Callable[[slice], NDArray[Any]], count: int) -> NDArray[Any]:
    """The values of `count` rows, worked out a block at a time on the granted threads."""
    if count <= BLOCK_ROWS:
        return formula(slice(None))
    return np.concatenate(list(side_by_side(formula, _block_rows(count))))


def _block_rows(count: int) -> list[slice]:
    return [slice(start, start + BLOCK_ROWS) for start in range(0, max(count, 1), BLOCK_ROWS)]
