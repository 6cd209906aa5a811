"""Algorithm 4: join ordered pieces end to end, most similar ends first."""

import heapq
from collections import deque
from dataclasses import replace
from itertools import islice

import numpy as np
from scipy import sparse

from mdso_cli.seriation.result import Seriation

NO_END = -1


def join_ends(similarity: sparse.csr_array, pieces: Seriation, window: int) -> Seriation:
    """Pieces that cannot be joined stay in their component, the longest first."""
    if pieces.piece.max() == pieces.component.max():
        return pieces
    merger = _Merger(similarity, window)
    whole = []
    component_size = np.bincount(pieces.component)
    for rows in pieces.pieces:
        if len(rows) == component_size[pieces.component[rows[0]]]:
            whole.append(rows)
        else:
            merger.add(deque(rows.tolist()))

    chains = whole + merger.merge()
    chains.sort(key=lambda rows: (pieces.component[rows[0]], -len(rows), rows[0]))
    order = np.concatenate(chains)
    piece = np.empty_like(order)
    piece[order] = np.repeat(np.arange(len(chains)), [len(rows) for rows in chains])
    return replace(pieces, order=order, piece=piece)


class _Merger:
    """A join rescores only the two ends of the new chain; stale scores are skipped when met.

    Chain c has the ends 2c (its first items) and 2c + 1 (its last).
    """

    def __init__(self, similarity: sparse.csr_array, window: int) -> None:
        self._similarity = similarity
        self._window = window
        self._chains: dict[int, deque[int]] = {}
        self._added = 0
        self._end_of_row = np.full(similarity.shape[0], NO_END)
        self._joins: list[tuple[float, int, int]] = []

    def add(self, chain: deque[int]) -> None:
        """Score a chain's ends against those of the chains added before it."""
        number, self._added = self._added, self._added + 1
        self._chains[number] = chain
        ends = list(enumerate(self._end_rows(chain), start=2 * number))
        for end, rows in ends:
            self._score(end, rows)
        for end, rows in ends:
            self._end_of_row[rows] = end

    def merge(self) -> list[np.ndarray]:
        """Make every possible join. Each chain left starts with the lower of its end rows."""
        while self._joins:
            _, end, other = heapq.heappop(self._joins)
            if end // 2 in self._chains and other // 2 in self._chains:
                self._join(end, other)
        chains = self._chains.values()
        return [np.array(chain)[:: 1 if chain[0] < chain[-1] else -1] for chain in chains]

    def _end_rows(self, chain: deque[int]) -> tuple[list[int], list[int]]:
        count = min(self._window, max(1, len(chain) // 2))
        return list(islice(chain, count)), list(islice(reversed(chain), count))

    def _score(self, end: int, rows: list[int]) -> None:
        bounds = self._similarity.indptr
        entries = np.concatenate([np.arange(bounds[row], bounds[row + 1]) for row in rows])
        others, which = np.unique(
            self._end_of_row[self._similarity.indices[entries]], return_inverse=True
        )
        totals = np.bincount(which, self._similarity.data[entries])
        for other, total in zip(others.tolist(), totals.tolist(), strict=True):
            if other != NO_END:
                heapq.heappush(self._joins, (-total, end, other))

    def _join(self, end: int, other: int) -> None:
        # Moving the shorter chain keeps the total work at n log n.
        if len(self._chains[end // 2]) < len(self._chains[other // 2]):
            end, other = other, end
        longer, shorter = self._chains.pop(end // 2), self._chains.pop(other // 2)
        for rows in (*self._end_rows(longer), *self._end_rows(shorter)):
            self._end_of_row[rows] = NO_END
        extend = longer.extend if end % 2 else longer.extendleft
        extend(reversed(shorter) if other % 2 else shorter)
        self.add(longer)
