"""The similarity matrix before and after ordering."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from mdso_cli.records.columns import Floats
from mdso_cli.records.layout import Spectrum
from mdso_cli.report import canvas

_MAX_CELLS = 200  # per side: two pixels each, so that one stray link still shows
_CLOSE_UP_READS = 60
_SHADES = LinearSegmentedColormap.from_list("similarity", ["#8fb6e0", "#0d3563"])


def plot_matrix(spectrum: Spectrum) -> canvas.Picture | None:
    linked = np.diff(spectrum.similarity.indptr) > 0  # the other rows would only add blank space
    order = spectrum.order[linked[spectrum.order]]
    if not len(order):
        return None
    before, after = (spectrum.similarity[rows][:, rows] for rows in (np.sort(order), order))
    panels = [("Before: by read name", before, 0), ("After: in seriated order", after, 0)]
    if len(order) > 2 * _CLOSE_UP_READS:
        first = (len(order) - _CLOSE_UP_READS) // 2
        middle = slice(first, first + _CLOSE_UP_READS)
        panels.append(("After: close-up of the middle", after[middle, middle], first))

    figure = canvas.new_figure(3.5)
    for axes, panel in zip(figure.subplots(1, len(panels)), panels, strict=True):
        _draw(axes, *panel)
    return canvas.to_picture(figure, "The similarity matrix before and after ordering")


def shrink(matrix: Any, cells: int) -> Floats:
    """A sparse matrix as a dense one of `cells` a side, each the sum of the entries in it."""
    entries = matrix.tocoo()
    row, column = (index.astype(np.int64) * cells // matrix.shape[0] for index in entries.coords)
    sums = np.bincount(row * cells + column, weights=entries.data, minlength=cells * cells)
    return sums.reshape(cells, cells).astype(float)


def _draw(axes: Axes, title: str, matrix: Any, first: int) -> None:
    last = first + matrix.shape[0]
    cells = np.ma.masked_equal(shrink(matrix, min(matrix.shape[0], _MAX_CELLS)), 0)
    axes.imshow(
        cells, cmap=_SHADES, vmin=0, extent=(first, last, last, first), interpolation="none"
    )
    axes.set(title=title, xlabel="read")
    axes.locator_params(nbins=4, integer=True)
    axes.spines[:].set_visible(True)
