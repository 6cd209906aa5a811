"""A plot as plain shapes, which the page writes as SVG and page.css colours by their `kind`."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Shape(NamedTuple):
    kind: str
    path: str
    tooltip: str = ""
    label: str = ""  # written along the path


class Label(NamedTuple):
    kind: str
    x: float
    y: float
    text: str


@dataclass(frozen=True)
class Drawing:
    description: str
    width: int
    height: int
    shapes: list[Shape] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


def line(x: ArrayLike, y: ArrayLike) -> str:
    points = zip(*np.broadcast_arrays(x, y), strict=True)
    return "M" + " ".join(f"{across:.1f},{down:.1f}" for across, down in points)


def dots(x: Iterable[float], y: Iterable[float]) -> str:
    """One for each pixel that is hit. The stroke's width is their size."""
    pixels = sorted({(round(across), round(down)) for across, down in zip(x, y, strict=True)})
    return "".join(f"M{across},{down}h0" for across, down in pixels)


def ticks(length: float) -> list[tuple[int, str]]:
    """At most ten round positions below `length`, with their labels."""
    power = 10 ** max(0, int(np.log10(max(length, 1))) - 1)
    step = next(power * factor for factor in (1, 2, 5, 10) if 10 * power * factor >= length)
    unit, size = length_unit(int(length))
    return [(at, f"{at / size:g} {unit}" if at else "0") for at in range(0, int(length), step)]


def length_unit(length: int) -> tuple[str, int]:
    """The name and size of the unit that suits this many bases."""
    return ("Mb", 1_000_000) if length >= 1_000_000 else ("kb", 1000)
