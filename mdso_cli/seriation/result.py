"""What seriation returns."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from mdso_cli.eigen.indices import ranks_of
from mdso_cli.seriation.groups import group_starts


@dataclass(frozen=True, eq=False)
class Seriation:
    """An order of a matrix's rows. Every array but `order` and `set_aside` is indexed by row."""

    order: np.ndarray
    """A permutation of all rows: component after component, and in each, piece after piece."""
    component: np.ndarray
    """Each row's connected component, numbered from 0 by falling size."""
    piece: np.ndarray
    """Each row's piece, numbered along `order`. Nothing ties one piece's end to the next."""
    embedding: np.ndarray
    """One point per row. Each component is embedded alone, and padded with zeros if small."""
    warnings: tuple[str, ...] = ()
    set_aside: np.ndarray = field(default_factory=lambda: np.zeros(0, np.intp))
    """The rows that a robust run left out while it ordered the others, and then put back."""

    @classmethod
    def from_ranks(
        cls,
        rank: np.ndarray,
        piece: np.ndarray,
        component: np.ndarray,
        embedding: np.ndarray,
        warnings: tuple[str, ...],
    ) -> Self:
        """Sort the rows by component, piece and rank, and number the pieces afresh."""
        order = np.lexsort((rank, piece, component))
        is_new = (np.diff(piece[order]) != 0) | (np.diff(component[order]) != 0)
        number = np.append(0, np.cumsum(is_new))[ranks_of(order)]
        return cls(order, component, number, embedding, tuple(dict.fromkeys(warnings)))

    @property
    def rank(self) -> np.ndarray:
        """Each row's place in the order of its component, from 0."""
        return ranks_of(self.order) - group_starts(self.component)[self.component]

    @property
    def components(self) -> list[np.ndarray]:
        """The rows of each component, in order."""
        return self._split(self.component)

    @property
    def pieces(self) -> list[np.ndarray]:
        """The rows of each piece, in order."""
        return self._split(self.piece)

    def _split(self, label: np.ndarray) -> list[np.ndarray]:
        return np.split(self.order, np.cumsum(np.bincount(label)))[:-1]
