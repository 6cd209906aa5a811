"""Algorithms 1 and 2: order a chain by one eigenvector, and a ring by the angle of two."""

import numpy as np
from scipy import sparse

from mdso_cli.eigen.indices import entry_rows
from mdso_cli.seriation.groups import group_starts, lowest_row, rank_within

# A ring laid out as a chain is folded in two, which about doubles its stretch. An order that saves
# less than this is only a chain with its ends tucked in.
MAX_RING_STRETCH = 0.85


def spectral_ranks(
    similarity: sparse.csr_array, points: np.ndarray, piece: np.ndarray, circular: bool | None
) -> np.ndarray:
    """Each row's rank in its piece. If `circular` is None, each piece takes the shape that fits."""
    as_chain = rank_within(piece, points[:, 0])
    if circular is not None and not circular:
        return _orient(as_chain, piece)
    links = _Links(similarity, piece)
    as_ring = links.open_rings(rank_within(piece, np.arctan2(points[:, 1], points[:, 0])))
    if circular:
        return _orient(as_ring, piece)
    is_ring = links.stretch(as_ring) < MAX_RING_STRETCH * links.stretch(as_chain)
    return _orient(np.where(is_ring[piece], as_ring, as_chain), piece)


class _Links:
    """The similarities inside each piece, by which its possible orders are judged."""

    def __init__(self, similarity: sparse.csr_array, piece: np.ndarray) -> None:
        rows, columns = entry_rows(similarity), similarity.indices
        inside = (rows < columns) & (piece[rows] == piece[columns])
        self._first, self._second = rows[inside], columns[inside]
        self._weight = similarity.data[inside]
        self._piece = piece
        self._link_piece = piece[self._first]
        self._size = np.bincount(piece)

    def stretch(self, rank: np.ndarray) -> np.ndarray:
        """Per piece, the sum of similarity × distance, taking the short way round the ends."""
        distance = np.abs(rank[self._first] - rank[self._second])
        distance = np.minimum(distance, self._size[self._link_piece] - distance)
        return np.bincount(self._link_piece, self._weight * distance, minlength=len(self._size))

    def open_rings(self, rank: np.ndarray) -> np.ndarray:
        """Rotate each ring to start at the gap that the least similarity crosses."""
        start, size = group_starts(self._piece), self._size
        low = np.minimum(rank[self._first], rank[self._second])
        high = np.maximum(rank[self._first], rank[self._second])
        # A link that goes round the ends crosses every gap but those from `low` to `high`.
        weight = np.where(2 * (high - low) > size[self._link_piece], -self._weight, self._weight)
        offset, slots = start[self._link_piece] + 1, len(rank) + 1
        change = np.bincount(offset + low, weight, slots) - np.bincount(
            offset + high, weight, slots
        )
        crossing = np.cumsum(change)[start[self._piece] + rank]
        first = rank[lowest_row(self._piece, crossing)]
        return (rank - first[self._piece]) % size[self._piece]


def _orient(rank: np.ndarray, piece: np.ndarray) -> np.ndarray:
    """An order and its reverse are one answer: give the one that starts with the lower row."""
    backwards = lowest_row(piece, rank) > lowest_row(piece, -rank)
    return np.where(backwards[piece], np.bincount(piece)[piece] - 1 - rank, rank)
