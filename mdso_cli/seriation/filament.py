"""Algorithm 3: a new similarity, from distances along the curve that the embedding traces."""

from collections.abc import Iterator

import numpy as np
from pykdtree.kdtree import KDTree
from scipy import sparse

from mdso_cli.seriation.settings import Update

# A line fits a neighbourhood only if that is a small part of the curve and of its shortest wave,
# so a small component gets fewer neighbours and dimensions, and a tiny one no filament at all.
ITEMS_PER_NEIGHBOR = 10
ITEMS_PER_DIMENSION = 25
MIN_ITEMS = 50
# Pairs of neighbours handled at once, to bound memory.
PAIRS_PER_BATCH = 2_000_000
# Points that fill a cloud, as an expander's do, make an exact search quadratic. A cloud shows in
# neighbourhoods that reach this fraction of the way to its centre; in a large one, neighbours up to
# 1 + CLOUD_SLACK times too far are accepted.
CLOUD_REACH = 0.3
MIN_CLOUD_ITEMS = 5_000
CLOUD_SLACK = 3.0
PROBES = 16
# Power iterations per line. They start from the farthest neighbour, which is nearly right.
FIT_ITERATIONS = 3
# Distances are fractions of a neighbourhood's length. This offset keeps 1 - D above zero at its
# far ends and 1/D finite for points that coincide.
OFFSET = 0.01


def traces_a_curve(component_size: np.ndarray) -> np.ndarray:
    """Which components have enough items for Algorithm 3."""
    return component_size >= MIN_ITEMS


def filament_similarity(
    points: np.ndarray, component: np.ndarray, max_neighbors: int, update: Update
) -> sparse.csr_array:
    """Sum over each point's neighbourhood the similarities along the line that fits it.

    The rows of components that trace no curve are left empty.
    """
    size = len(points)
    items = np.bincount(component)[component]
    neighbors = np.minimum(max_neighbors, items // ITEMS_PER_NEIGHBOR) * traces_a_curve(items)
    dimensions = np.maximum(2, items // ITEMS_PER_DIMENSION)
    points = (points * (np.arange(points.shape[1]) < dimensions[:, None]))[:, : dimensions.max()]

    batches = [sparse.coo_array((size, size))]
    for members in _neighborhoods(points, component, neighbors):
        left, right = np.triu_indices(members.shape[1], 1)
        along = _positions_on_line(points[members])
        weight = _similarity_at(np.abs(along[:, left] - along[:, right]), update)
        pairs = (members[:, left].ravel(), members[:, right].ravel())
        batches.append(sparse.csr_array((weight.ravel(), pairs), shape=(size, size)).tocoo())

    data, row, column = (
        np.concatenate([getattr(batch, part) for batch in batches])
        for part in ("data", "row", "col")
    )
    upper = sparse.csr_array((data, (row, column)), shape=(size, size))
    return upper + upper.T


def _neighborhoods(
    points: np.ndarray, component: np.ndarray, neighbors: np.ndarray
) -> Iterator[np.ndarray]:
    """Batches of equally large neighbourhoods, each a sorted row of points from one component."""
    # One tree serves all components if an extra axis keeps them farther apart than they are wide.
    gap = 2 * np.linalg.norm(points, axis=1).max() + 1
    separated = np.column_stack((points, gap * component))
    tree = KDTree(separated)
    is_large = (np.bincount(component) >= MIN_CLOUD_ITEMS)[component]
    for count in np.unique(neighbors[neighbors > 0]).tolist():
        centres = np.flatnonzero(neighbors == count)
        step = max(1, 2 * PAIRS_PER_BATCH // count**2)
        for start in range(0, len(centres), step):
            batch = centres[start : start + step]
            probes = separated[batch[:: len(batch) // PROBES + 1]]
            slack = CLOUD_SLACK if is_large[batch].any() and _in_cloud(tree, probes, count) else 0
            _, members = tree.query(separated[batch], k=count + 1, eps=slack)
            yield np.sort(members.astype(np.int32), axis=1)


def _in_cloud(tree: KDTree, probes: np.ndarray, neighbors: int) -> bool:
    reach = tree.query(probes, k=neighbors + 1)[0][:, -1]
    return bool(np.mean(reach > CLOUD_REACH * np.linalg.norm(probes[:, :-1], axis=1)) > 0.5)


def _positions_on_line(neighborhoods: np.ndarray) -> np.ndarray:
    """Project each neighbourhood (points × dimensions) on its main axis, scaled to length 1."""
    centred = neighborhoods - neighborhoods.mean(axis=1, keepdims=True)
    farthest = np.einsum("npd,npd->np", centred, centred).argmax(axis=1)
    along = centred @ centred[np.arange(len(centred)), farthest][:, :, None]
    for _ in range(FIT_ITERATIONS):
        along = centred @ (centred.transpose(0, 2, 1) @ along)
    length = np.ptp(along[:, :, 0], axis=1, keepdims=True)
    return along[:, :, 0] / np.where(length > 0, length, 1)


def _similarity_at(distance: np.ndarray, update: Update) -> np.ndarray:
    match update:
        case "linear":
            return 1 + OFFSET - distance
        case "exponential":
            return np.exp(-distance)
        case "inverse":
            return 1 / (OFFSET + distance)
