"""Joins pieces end to end by the similarity that flows between them through the other items.

This is Algorithm 4 for ends that need not touch. At a repeat, as much flows to the other copies as
to the true neighbour, but for the items that span it. That surplus decides.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mdso_cli.seriation.robust.links import row_max
from mdso_cli.seriation.robust.pieces import NEAR_CELLS, Pieces
from mdso_cli.seriation.similarity import degrees, scale_both_sides

# Flows are scaled until each end has a total of 1, so a long gap weighs as much as a short one.
BALANCING_ROUNDS = 200
# Each end keeps this share of a typical flow for itself, or the scaling would blow up the traces
# that reach a true end of the order.
KEPT_FLOW = 0.01
# A join with this share of its ends' flow has no rival. Only such a one may close a ring early.
CLEAR_SHARE = 0.8
# Between the ends of a piece of fewer cells, similarity also flows along the piece.
MIN_RING_CELLS = 4
# An inner cell that draws this share of what an end's best way draws is a way on too.
FORK_SHARE = 0.5
OPEN = -1


@dataclass(frozen=True)
class Chains:
    """Joined pieces, as a sequence of cells."""

    cells: np.ndarray
    chain: np.ndarray
    """For each of `cells`, rising."""
    backwards: np.ndarray
    """By piece."""


def join_pieces(flow: sparse.csr_array, pieces: Pieces, circular: bool | None) -> Chains:
    mate = _pair_ends(_flow_shares(flow, pieces), circular)
    ends = pieces.end_cells
    backwards, seen = np.zeros((2, len(ends) // 2), bool)
    runs, chain = [], []
    for start in np.flatnonzero(mate == OPEN).tolist():
        end = start
        while end != OPEN and not seen[end // 2]:
            seen[end // 2], backwards[end // 2] = True, end % 2
            way = -1 if end % 2 else 1
            runs.append(np.arange(ends[end], ends[end ^ 1] + way, way))
            chain.append(start)
            end = mate[end ^ 1]
    number = np.unique(chain, return_inverse=True)[1]
    return Chains(np.concatenate(runs), np.repeat(number, list(map(len, runs))), backwards)


def find_forks(flow: sparse.csr_array, pieces: Pieces) -> np.ndarray:
    """The items of inner cells that draw much of the flow from some piece's end.

    Three ways meet there, so the piece itself may have taken the wrong one.
    """
    ends = pieces.end_cells
    leaving = flow[ends].tocoo()
    source = ends[leaving.row]
    along = pieces.piece_of_cell[source] == pieces.piece_of_cell[leaving.col]
    along &= np.abs(source - leaving.col) <= NEAR_CELLS
    weight = np.where(along, 0, leaving.data)
    is_end = np.isin(leaving.col, ends)
    to_ends = np.bincount(leaving.row, weight * is_end, len(ends))[leaving.row]
    most = row_max(flow[ends], weight)[leaving.row]
    draws = ~is_end & (weight > FORK_SHARE * np.maximum(to_ends, most))
    return pieces.rows[np.isin(pieces.cell, leaving.col[draws])]


def _flow_shares(between_cells: sparse.csr_array, pieces: Pieces) -> sparse.coo_array:
    """Ends × ends, upper triangle: the flow between two ends, as a share of theirs."""
    flow = between_cells[pieces.end_cells][:, pieces.end_cells].tocoo()
    is_long = np.bincount(pieces.piece_of_cell) >= MIN_RING_CELLS
    counts = (flow.row != flow.col) & ((flow.row // 2 != flow.col // 2) | is_long[flow.row // 2])
    flow = sparse.csr_array((flow.data[counts], (flow.row[counts], flow.col[counts])), flow.shape)
    flow = flow + flow.T
    if flow.nnz:
        total = flow.sum(axis=1)
        flow = flow / np.median(total[total > 0]) + KEPT_FLOW * sparse.eye_array(len(total))
        for _ in range(BALANCING_ROUNDS):
            flow = scale_both_sides(flow, degrees(flow) ** -0.5)
    return sparse.triu(flow, 1, format="csr").tocoo()


def _pair_ends(flow: sparse.coo_array, circular: bool | None) -> np.ndarray:
    """Each end's mate, largest shares first. Rings are left open."""
    count = flow.shape[0]
    mate, is_free, far_end = [OPEN] * count, [True] * count, [end ^ 1 for end in range(count)]
    best = np.argsort(-flow.data, kind="stable")
    for one, other, share in zip(
        flow.row[best].tolist(), flow.col[best].tolist(), flow.data[best].tolist(), strict=True
    ):
        if not (is_free[one] and is_free[other]):
            continue
        if far_end[one] != other:
            mate[one], mate[other] = other, one
            left, right = far_end[one], far_end[other]
            far_end[left], far_end[right] = right, left
        elif circular is False or share < CLEAR_SHARE:
            continue
        is_free[one] = is_free[other] = False
    return np.array(mate)
