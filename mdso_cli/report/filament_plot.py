"""The embedding of the reads, coloured by where the layout put them."""

import numpy as np

from mdso_cli.records.columns import Floats, Ints
from mdso_cli.records.layout import Layout, contig_name
from mdso_cli.report.drawing import Drawing, Label, Shape, dots

_MIN_READS = 4  # fewer cannot fill the three dimensions that are drawn
_MAX_DOTS = 5000  # more only cover each other
_NAMED_CONTIGS = 4
_HUES = 12  # of page.css; they end as they begin, so that a circle's origin shows no false break
_PANEL = 260  # pixels


def draw_filaments(layout: Layout, limit: int) -> list[Drawing]:
    """One drawing for each of the largest connected components."""
    spectrum = layout.spectrum
    components, sizes = np.unique(spectrum.component, return_counts=True)
    largest = np.argsort(-sizes, kind="stable")[:limit]
    drawings = []
    for component in components[largest[sizes[largest] >= _MIN_READS]]:
        rows = np.flatnonzero(spectrum.component == component)
        contigs, positions = positions_of(layout, spectrum.read[rows])
        hues = np.nan_to_num(_HUES * positions // layout.contigs.length[contigs].sum(), nan=-1)
        stride = -(-len(rows) // _MAX_DOTS)
        title = f"{len(rows):,} reads of {_name_contigs(contigs)}"
        drawings.append(_draw(spectrum.embedding[rows[::stride]], hues[::stride], title))
    return drawings


def positions_of(layout: Layout, reads: Ints) -> tuple[Ints, Floats]:
    """The contigs that hold `reads`, and each read's middle on them end to end; NaN if unplaced."""
    rows = layout.placements.take(np.isin(layout.placements.read, reads))
    contigs, which = np.unique(rows.contig, return_inverse=True)
    lengths = layout.contigs.length[contigs].astype(np.int64)
    middles = (rows.start + (rows.end - rows.start) / 2) % lengths[which]
    positions = np.full(len(layout.reads), np.nan)
    positions[rows.read] = (np.cumsum(lengths) - lengths)[which] + middles
    return contigs, positions[reads]


def _name_contigs(contigs: Ints) -> str:
    names = ", ".join(map(contig_name, contigs[:_NAMED_CONTIGS])) or "no contig"
    hidden = len(contigs) - _NAMED_CONTIGS
    return f"{names} and {hidden:,} more" if hidden > 0 else names


def _draw(embedding: Floats, hues: Floats, title: str) -> Drawing:
    points = np.pad(embedding, ((0, 0), (0, 3)))[:, :3]  # a run may have fewer dimensions
    points = _PANEL * (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-12)
    drawing = Drawing(f"Embedding of {title}", 1000, _PANEL + 64, labels=[Label("", 0, 10, title)])
    for left, (across, up) in zip((30, 370, 710), ((0, 1), (0, 2), (1, 2)), strict=True):
        for hue in np.unique(hues):
            own = points[hues == hue]
            path = dots(left + own[:, across], _PANEL + 30 - own[:, up])
            drawing.shapes.append(Shape(f"read hue{hue:.0f}", path))
        text = f"eigenvectors {across + 1} and {up + 1}"
        drawing.labels.append(Label("middle", left + _PANEL / 2, _PANEL + 50, text))
    return drawing
