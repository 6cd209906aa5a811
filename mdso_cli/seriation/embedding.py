"""The Laplacian embedding of every component of a similarity matrix."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mdso_cli.eigen.lowest import lowest_eigenpairs
from mdso_cli.seriation.groups import group_starts
from mdso_cli.seriation.settings import Laplacian, Scaling
from mdso_cli.seriation.similarity import degrees, scale_both_sides


@dataclass(frozen=True)
class Embedding:
    """Eigenvectors of the lowest non-zero eigenvalues; zero where a component has too few."""

    points: np.ndarray
    """Rows × dimensions."""
    eigenvalues: np.ndarray
    """Components × dimensions, between 0 and 2."""
    warnings: tuple[str, ...]


def embed(
    similarity: sparse.csr_array, component: np.ndarray, dimensions: int, laplacian: Laplacian
) -> Embedding:
    """Embed each component alone, at a scale where its coordinates are about 1."""
    degree = degrees(similarity)
    size = np.bincount(component)
    by_component = np.argsort(component, kind="stable")
    starts = group_starts(component)

    # All three Laplacians are solved as M^-½ (D - W) M^-½, for a diagonal mass M.
    mass = degree
    if laplacian == "unnormalized":
        mass = np.maximum.reduceat(degree[by_component], starts)[component]
    root_mass = np.sqrt(mass)
    operator = sparse.diags_array(degree / mass) - scale_both_sides(similarity, 1 / root_mass)
    operator = sparse.csr_array(operator)
    if len(size) > 1:
        operator = operator[by_component][:, by_component]
    values, vectors, warnings = lowest_eigenpairs(
        operator, root_mass[by_component], size, dimensions
    )

    if laplacian != "symmetric":
        vectors /= root_mass[by_component, None]
    spread = np.sqrt(np.add.reduceat(vectors[:, 0] ** 2, starts) / size)
    sign = np.where(vectors[starts] > 0, -1, 1)
    points = np.empty_like(vectors)
    points[by_component] = vectors
    points *= (sign / np.where(spread > 0, spread, 1)[:, None])[component]
    return Embedding(points, values, warnings)


def axis_weights(eigenvalues: np.ndarray, scaling: Scaling, diffusion_time: int) -> np.ndarray:
    """The weight of each eigenvector of each component, relative to the component's first."""
    match scaling:
        case "none":
            return np.ones_like(eigenvalues)
        case "sqrt":
            return np.ones_like(eigenvalues) / np.sqrt(np.arange(1, eigenvalues.shape[1] + 1))
        case "commute":
            rate, power = eigenvalues, -0.5
        case "diffusion":
            rate, power = 1 - eigenvalues, diffusion_time
    rate = np.maximum(rate, np.finfo(float).eps)
    # Only the padding of a small component can outweigh its first eigenvector.
    ratio = rate / rate[:, :1]
    return (np.maximum(ratio, 1) if power < 0 else np.minimum(ratio, 1)) ** power
