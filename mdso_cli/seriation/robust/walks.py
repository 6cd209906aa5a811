"""Random walks from the items that are in no piece, until they meet one."""

import numpy as np
from scipy import sparse

from mdso_cli.seriation.groups import ranks_of
from mdso_cli.seriation.robust.bridges import Bridges
from mdso_cli.seriation.robust.links import link_counts, nth_strongest, only, row_max
from mdso_cli.seriation.robust.pieces import Pieces
from mdso_cli.seriation.similarity import degrees, entry_rows, scale_both_sides

# Similarities are raised to this power, so that one strong link outweighs many weak ones.
SHARPNESS = 3
# A walk takes a bridge only where there is next to no other way.
BRIDGE_WEIGHT = 0.01
# For speed, walks leave out steps and outcomes far less likely than an item's likeliest.
MIN_STEP = 0.01
MIN_OUTCOME = 1e-3
MAX_OUTCOMES = 16
# An item's walks are followed until a further step adds less than this share to those that ended.
SETTLED = 0.005
MAX_STEPS = 200


def link_weights(
    similarity: sparse.csr_array, agreed: np.ndarray, bridges: Bridges
) -> sparse.csr_array:
    """How much each link counts. A repeat gives its items many links, so each counts for less."""
    factor = np.where(bridges.item, BRIDGE_WEIGHT, 1) / np.maximum(link_counts(similarity), 1)
    weights = scale_both_sides(similarity, factor)
    weights.data *= (
        similarity.data ** (SHARPNESS - 1)
        * agreed ** (SHARPNESS - 1)
        * np.where(bridges.link, BRIDGE_WEIGHT**2, 1)
    )
    weights.data = np.maximum(weights.data, np.finfo(float).tiny)
    return weights


def arrivals(weights: sparse.csr_array, pieces: Pieces) -> sparse.csr_array:
    """Items × cells: the chance that a walk from the item first meets a piece in that cell."""
    shape = (weights.shape[0], len(pieces.piece_of_cell))
    chance = sparse.csr_array((np.ones(len(pieces.rows)), (pieces.rows, pieces.cell)), shape=shape)
    steps = _likely(weights, MIN_STEP)
    steps.data /= degrees(steps)[entry_rows(steps)]

    # Each round takes the walks of the unsettled items one step further.
    unsettled = np.flatnonzero(link_counts(chance) == 0)
    steps, ended = steps[unsettled], np.zeros(len(unsettled))
    from_settled = steps @ chance
    steps = steps[:, unsettled]
    latest, settled = from_settled, [(pieces.rows, chance[pieces.rows])]
    for _ in range(MAX_STEPS):
        latest = _likeliest(from_settled + steps @ latest)
        before, ended = ended, latest.sum(axis=1)
        done = (ended - before < SETTLED * ended) & (ended > 0)
        if done.any():
            settled.append((unsettled[done], latest[done]))
            steps = steps[~done]
            from_settled = from_settled[~done] + steps[:, done] @ latest[done]
            unsettled, steps = unsettled[~done], steps[:, ~done]
            latest, ended = latest[~done], ended[~done]
        if not latest.nnz and not from_settled.nnz:
            break
    rows, blocks = zip(*settled, (unsettled, latest), strict=True)
    return sparse.vstack(blocks, format="csr")[ranks_of(np.concatenate(rows))]


def _likeliest(outcomes: sparse.csr_array) -> sparse.csr_array:
    outcomes = _likely(outcomes, MIN_OUTCOME)
    level = nth_strongest(outcomes, MAX_OUTCOMES)[entry_rows(outcomes)]
    return only(outcomes, outcomes.data.astype(np.float32) >= level)


def _likely(matrix: sparse.csr_array, share: float) -> sparse.csr_array:
    return only(matrix, matrix.data >= share * row_max(matrix, matrix.data)[entry_rows(matrix)])
