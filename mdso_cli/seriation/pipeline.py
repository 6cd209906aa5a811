"""The steps from a similarity matrix to an order."""

from typing import Any

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from mdso_cli.seriation.embedding import axis_weights, embed
from mdso_cli.seriation.filament import filament_similarity
from mdso_cli.seriation.groups import find_components, lowest_row, ranks_of
from mdso_cli.seriation.merging import merge_pieces
from mdso_cli.seriation.result import Seriation
from mdso_cli.seriation.settings import Laplacian, Method, Settings
from mdso_cli.seriation.similarity import as_similarity, normalize
from mdso_cli.seriation.spectral import Links, chain_ranks, orient, ring_ranks

# A line fits a neighbourhood only if that is a small part of the curve, and of its shortest wave.
ITEMS_PER_NEIGHBOR = 6
ITEMS_PER_DIMENSION = 10
# With fewer items the embedding traces no curve, and the baseline orders the component.
MIN_FILAMENT_ITEMS = 30

# Sums split between threads round differently, so one thread keeps results the same everywhere.
_one_thread = ThreadpoolController().wrap(limits=1)


def seriate(
    matrix: Any, circular: bool | None = False, method: Method = "filament", **choices: Any
) -> Seriation:
    """Order the rows of a similarity matrix so that similar items are close.

    `matrix` is square, symmetric and non-negative: an array, a DataFrame, nested lists or a scipy
    sparse matrix. Its diagonal is ignored. `circular` says whether the items lie on a ring; None
    decides from the data. `choices` are the other fields of `Settings`.
    """
    settings = Settings(method, **choices)
    return merge_pieces(matrix, order_pieces(matrix, settings, circular), settings.merge_window)


@_one_thread
def order_pieces(matrix: Any, settings: Settings, circular: bool | None) -> Seriation:
    """Order each connected piece of the similarity that Algorithm 3 builds, without merging."""
    similarity = as_similarity(matrix)
    component = find_components(similarity)
    weights = normalize(similarity) if settings.normalize else similarity
    if settings.method == "spectral":
        return _order_by_baseline(similarity, weights, component, settings.laplacian, circular)

    size = np.bincount(component)
    embedding = embed(weights, component, settings.dimensions, settings.laplacian or "random-walk")
    scale = axis_weights(embedding.eigenvalues, settings.scaling, settings.diffusion_time)
    scale *= np.arange(settings.dimensions) < np.maximum(2, size // ITEMS_PER_DIMENSION)[:, None]
    points = embedding.points * scale[component]

    traced = (size >= MIN_FILAMENT_ITEMS)[component]
    neighbors = np.minimum(settings.neighbors, size // ITEMS_PER_NEIGHBOR)[component] * traced
    rebuilt = filament_similarity(points, component, neighbors, settings.update)
    rebuilt += sparse.diags_array(1.0 * ~traced) @ weights
    piece = find_components(rebuilt)
    pieces = _order_by_baseline(similarity, rebuilt, piece, None, None if circular else circular)
    owner = component[lowest_row(piece, component)]
    piece = ranks_of(np.argsort(owner, kind="stable"))[piece]
    order = pieces.order[np.argsort(piece[pieces.order], kind="stable")]
    return Seriation(order, component, piece, points, embedding.warnings + pieces.warnings)


def _order_by_baseline(
    similarity: sparse.csr_array,
    weights: sparse.csr_array,
    piece: np.ndarray,
    laplacian: Laplacian | None,
    circular: bool | None,
) -> Seriation:
    if circular is not None and not circular:
        embedding = embed(weights, piece, 1, laplacian or "unnormalized")
        rank = chain_ranks(embedding.points, piece)
    else:
        embedding = embed(weights, piece, 2, laplacian or "random-walk")
        links = Links(similarity, piece)
        rank = links.open_rings(ring_ranks(embedding.points, piece))
        if circular is None:
            as_chain = chain_ranks(embedding.points, piece)
            rank = np.where((links.stretch(rank) < links.stretch(as_chain))[piece], rank, as_chain)
    order = np.lexsort((orient(rank, piece), piece))
    return Seriation(order, piece, piece, embedding.points, embedding.warnings)
