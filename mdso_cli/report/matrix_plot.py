"""The similarity matrix before and after ordering."""

from typing import Any

import numpy as np

from mdso_cli.records.layout import Spectrum
from mdso_cli.report.drawing import Drawing, Label, Shape, dots, line

_PANEL = 280  # pixels
_CELL = 2  # so that one stray link still shows
_CLOSE_UP_READS = 60


def draw_matrix(spectrum: Spectrum) -> Drawing | None:
    linked = np.diff(spectrum.similarity.indptr) > 0  # the other rows would only add blank space
    order = spectrum.order[linked[spectrum.order]]
    if not len(order):
        return None
    panels = {"Before: by read name": np.sort(order), "After: in seriated order": order}
    if len(order) > 2 * _CLOSE_UP_READS:
        middle = order[(len(order) - _CLOSE_UP_READS) // 2 :][:_CLOSE_UP_READS]
        panels[f"After: the middle {_CLOSE_UP_READS} reads"] = middle
    drawing = Drawing("The similarity matrix before and after ordering", 1000, _PANEL + 36)
    for left, (title, rows) in zip((20, 360, 700), panels.items(), strict=False):
        down, across = filled_cells(spectrum.similarity[rows][:, rows], _PANEL // _CELL) * _CELL
        frame = line(left + _PANEL * np.array([0, 1, 1, 0]), 26 + _PANEL * np.array([0, 0, 1, 1]))
        drawing.shapes.append(Shape("axis", frame + "Z"))
        drawing.shapes.append(Shape("cell", dots(left + 1 + across, 27 + down)))
        drawing.labels.append(Label("", left, 12, title))
    return drawing


def filled_cells(matrix: Any, cells: int) -> Any:
    """The rows and columns that hold an entry, once the matrix is scaled to `cells` a side."""
    filled = np.zeros((cells, cells), bool)
    filled[tuple(((i + 0.5) * cells / matrix.shape[0]).astype(int) for i in matrix.nonzero())] = (
        True
    )
    return np.argwhere(filled).T
