"""Puts every other item back into the joined pieces, beside those that it is most similar to."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from mdso_cli.eigen.indices import entry_rows, ranks_of
from mdso_cli.seriation.groups import group_starts, lowest_row, rank_within
from mdso_cli.seriation.robust.joining import Chains
from mdso_cli.seriation.robust.links import link_counts, only, with_data
from mdso_cli.seriation.robust.pieces import NEAR_CELLS, Pieces
from mdso_cli.seriation.similarity import degrees, scale_both_sides

# An item starts within a cell of its place, and is there after a few moves.
MOVES = 6


def put_back(
    similarity: sparse.csr_array,
    arrivals: sparse.csr_array,
    pieces: Pieces,
    chains: Chains,
    circular: bool | None,
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's chain and its rank there. They mean nothing in a component with no piece."""
    length = np.bincount(chains.chain)
    first_slot = group_starts(chains.chain)
    period = length if circular is not False else 0 * length

    reached = np.flatnonzero(link_counts(arrivals))
    slot = np.zeros(similarity.shape[0], np.intp)
    offset = np.zeros(len(slot))
    slot[reached], offset[reached] = _likeliest_place(
        arrivals[reached][:, chains.cells], chains, period
    )
    # Within its cell, an item of a piece stands by its rank.
    inside = (rank_within(pieces.cell, np.arange(len(pieces.rows))) + 0.5) / np.bincount(
        pieces.cell
    )[pieces.cell] - 0.5
    offset[pieces.rows] = np.where(
        chains.backwards[pieces.piece_of_cell[pieces.cell]], -inside, inside
    )

    if len(reached) < len(slot):
        nearest = np.maximum(_nearest(similarity, reached)[1], 0)
        slot, offset = slot[nearest], offset[nearest]
    chain = chains.chain[slot]
    position = slot - first_slot[chain] + offset

    rows, columns = entry_rows(similarity), similarity.indices
    apart = np.abs(_around(position[columns] - position[rows], period[chain[rows]]))
    near = only(similarity, (chain[rows] == chain[columns]) & (apart <= NEAR_CELLS))
    # An item with many links reaches far, and so says little about where its neighbours stand.
    near = scale_both_sides(near, 1 / np.maximum(link_counts(similarity), 1))
    near = with_data(near, near.data**2)
    items_round = (np.bincount(chain) * (period > 0))[chain]
    # Beyond the end of a chain, all walks end in one cell. The number of steps tells items apart.
    beyond = np.clip(_nearest(similarity, pieces.rows)[0] - 1, 0, len(slot))
    outwards = (slot == (first_slot + length - 1)[chain]).astype(int) - (slot == first_slot[chain])
    rank = rank_within(chain, position + outwards * beyond)
    for _ in range(MOVES):
        moved = rank + _pull(near, rank, items_round)
        rank = ranks_of(np.lexsort((rank, moved, chain))) - group_starts(chain)[chain]
    return chain, rank


def _pull(near: sparse.csr_array, rank: np.ndarray, items_round: np.ndarray) -> np.ndarray:
    """The mean offset from each item to those that it is linked to."""
    rows = entry_rows(near)
    offset = _around(rank[near.indices] - rank[rows], items_round[rows])
    return np.bincount(rows, near.data * offset, len(rank)) / degrees(near)


def _likeliest_place(
    arrivals: sparse.csr_array, chains: Chains, period: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's best slot, counting the slots beside it too, and its mean offset from there."""
    count = len(chains.chain)
    slot = np.arange(count)
    is_last = np.append(np.diff(chains.chain) > 0, True)
    following = np.where(is_last, group_starts(chains.chain)[chains.chain], slot + 1)
    has_next = ~is_last | (period[chains.chain] > 2)
    onward = sparse.csr_array(
        (np.ones(has_next.sum()), (slot[has_next], following[has_next])), shape=(count, count)
    )
    own = arrivals.tocoo()
    before, after = ((arrivals @ shift)[own.row, own.col] for shift in (onward, onward.T))
    total = own.data + before + after
    best = lowest_row(own.row, -(total + own.data * 0.01))
    return own.col[best], ((after - before) / total)[best]


def _nearest(similarity: sparse.csr_array, sources: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the steps to the nearest of `sources`, and which that is."""
    steps, _, source = dijkstra(
        similarity, indices=sources, return_predecessors=True, unweighted=True, min_only=True
    )
    return steps, source


def _around(offset: np.ndarray, period: np.ndarray) -> np.ndarray:
    """The offset nearest to zero on a ring of length `period`; unchanged where that is 0."""
    return offset - np.rint(offset / np.maximum(period, 1)) * period
