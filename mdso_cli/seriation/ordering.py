"""Orders each component of a checked matrix, by the baseline or along the filament."""

import numpy as np
from scipy import sparse

from mdso_cli.seriation.embedding import axis_weights, embed
from mdso_cli.seriation.filament import filament_similarity, traces_a_curve
from mdso_cli.seriation.groups import find_components
from mdso_cli.seriation.merging import join_ends
from mdso_cli.seriation.result import Seriation
from mdso_cli.seriation.robinson import is_robinson
from mdso_cli.seriation.settings import Laplacian, Settings
from mdso_cli.seriation.similarity import normalize
from mdso_cli.seriation.spectral import spectral_ranks


def order_and_merge(
    similarity: sparse.csr_array, settings: Settings, circular: bool | None
) -> Seriation:
    baseline = order_by_baseline(similarity, settings, circular)
    if settings.method == "spectral":
        return baseline
    merged = join_ends(
        similarity, order_by_filament(similarity, settings, circular), settings.merge_window
    )
    # The filament cannot improve on a perfect order, nor on one with too few items for a curve.
    settled = is_robinson(similarity, baseline, circular is None or circular)
    settled |= ~traces_a_curve(np.bincount(baseline.component))
    taken = settled[merged.component]
    return Seriation.from_ranks(
        np.where(taken, baseline.rank, merged.rank),
        np.where(taken, -1, merged.piece),
        merged.component,
        merged.embedding,
        merged.warnings + (baseline.warnings if settled.any() else ()),
    )


def order_by_baseline(
    similarity: sparse.csr_array, settings: Settings, circular: bool | None
) -> Seriation:
    """Algorithm 1 or 2 on each component."""
    component = find_components(similarity)
    weights = normalize(similarity) if settings.normalize else similarity
    laplacian: Laplacian = settings.laplacian or ("random-walk" if circular else "unnormalized")
    embedding = embed(weights, component, 2 if circular is None or circular else 1, laplacian)
    rank = spectral_ranks(weights, embedding.points, component, circular)
    return Seriation.from_ranks(rank, component, component, embedding.points, embedding.warnings)


def order_by_filament(
    similarity: sparse.csr_array, settings: Settings, circular: bool | None
) -> Seriation:
    """Algorithm 3 on each component."""
    component = find_components(similarity)
    weights = normalize(similarity) if settings.normalize else similarity
    laplacian = settings.laplacian or "random-walk"
    first = embed(weights, component, max(settings.dimensions, 2), laplacian)
    scale = axis_weights(first.eigenvalues, settings.scaling, settings.diffusion_time)
    points = (first.points * scale[component])[:, : settings.dimensions]

    rebuilt = filament_similarity(points, component, settings.neighbors, settings.update)
    # A ring may break into chains, so each piece's shape is read from the piece itself.
    shape = None if circular is None or circular else False
    second = embed(rebuilt, find_components(rebuilt), 2, "unnormalized")

    # A component too small for a curve stays whole, and is ordered by its first embedding.
    small = ~traces_a_curve(np.bincount(component))[component]
    links = rebuilt + sparse.diags_array(small.astype(float)) @ weights
    piece = find_components(links)
    plane = np.where(small[:, None], first.points[:, :2], second.points)
    rank = spectral_ranks(links, plane, piece, shape)
    return Seriation.from_ranks(rank, piece, component, points, first.warnings + second.warnings)
