"""The choices that the paper leaves open."""

from dataclasses import dataclass
from numbers import Integral
from typing import Literal, get_args

Method = Literal["filament", "spectral"]
Laplacian = Literal["unnormalized", "symmetric", "random-walk"]
Scaling = Literal["none", "sqrt", "commute", "diffusion"]
Update = Literal["linear", "exponential", "inverse"]

CHOICES = {
    "method": get_args(Method),
    "laplacian": get_args(Laplacian),
    "scaling": get_args(Scaling),
    "update": get_args(Update),
}
# The upper limits are far past any use, and keep a slip of the keyboard from filling the memory.
RANGES = {
    "dimensions": (1, 1_000),
    "neighbors": (2, 1_000),
    "merge_window": (1, 1_000_000),
    "diffusion_time": (0, 1_000_000),
}


@dataclass(frozen=True)
class Settings:
    """How to embed a similarity matrix and read an order off the embedding."""

    method: Method = "filament"
    """Algorithm 3, or the baseline: Algorithm 1 on a chain and Algorithm 2 on a ring."""
    dimensions: int = 20
    """Eigenvectors in the embedding (d). Small components use fewer."""
    neighbors: int = 12
    """Points that each line is fitted to, besides its own (k). Small components use fewer."""
    merge_window: int = 15
    """Items at each end of a piece that Algorithm 4 compares (h)."""
    laplacian: Laplacian | None = None
    """None follows the paper: unnormalized for Algorithm 1, otherwise random-walk."""
    normalize: bool = False
    """Replace W by D⁻¹WD⁻¹ first, which evens out uneven sampling."""
    scaling: Scaling = "diffusion"
    """Weight of the k-th eigenvector: 1, 1/√k, 1/√λ or (1 - λ)^t."""
    diffusion_time: int = 1
    """The t of diffusion scaling."""
    update: Update = "linear"
    """Similarity for a distance D along a fitted line: 1 - D, exp(-D) or 1/D."""

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            value = getattr(self, name)
            if value not in choices and (name, value) != ("laplacian", None):
                raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        for name, (low, high) in RANGES.items():
            value = getattr(self, name)
            if not isinstance(value, Integral) or not low <= int(value) <= high:
                raise ValueError(f"{name} must be an integer from {low} to {high}, not {value!r}")
