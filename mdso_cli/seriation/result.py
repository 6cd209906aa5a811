"""What seriation returns."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Seriation:
    """An order of a matrix's rows. Every array but `order` is indexed by row."""

    order: np.ndarray
    """A permutation of all rows: component after component, and in each, piece after piece."""
    component: np.ndarray
    """Each row's connected component, numbered from 0 by falling size."""
    piece: np.ndarray
    """Each row's piece, numbered along `order`. Nothing ties one piece's end to the next."""
    embedding: np.ndarray
    """One point per row. Each component is embedded alone, and padded with zeros if small."""
    warnings: tuple[str, ...] = ()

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
