"""Depth along the contigs, with weak and inferred joins marked."""

import numpy as np
from matplotlib.axes import Axes

from mdso_cli.formats.results.draft_paf import split_at_seams
from mdso_cli.formats.results.summary import Contig
from mdso_cli.records.columns import Floats, Ints
from mdso_cli.records.layout import Layout, Placements, contig_number
from mdso_cli.report import canvas

_BINS = 700  # about two pixels each
_HEADROOM = 1.25  # leaves the marks clear of the curve


def plot_depths(layout: Layout, contigs: list[Contig]) -> list[canvas.Picture]:
    pieces = split_at_seams(layout)
    pictures = []
    for contig in contigs:
        figure = canvas.new_figure(1.7)
        own = pieces.take(pieces.contig == contig_number(contig.name))
        _draw_contig(figure.subplots(), contig, own)
        pictures.append(canvas.to_picture(figure, f"Depth along {contig.name}"))
    return pictures


def mean_depths(pieces: Placements, edges: Floats) -> Floats:
    """The mean number of pieces over each bin between `edges`."""
    covered = _bases_after(pieces.start, edges) - _bases_after(pieces.end, edges)
    return np.diff(covered) / np.diff(edges)


def _bases_after(points: Ints, edges: Floats) -> Floats:
    """For each edge, the summed distance from all points that lie before it."""
    points = np.sort(points).astype(np.int64)
    before = np.searchsorted(points, edges)
    return before * edges - np.append(0, np.cumsum(points))[before]


def _draw_contig(axes: Axes, contig: Contig, pieces: Placements) -> None:
    unit, size = canvas.length_unit(contig.length)
    edges = np.linspace(0, contig.length, _BINS + 1)
    depths = mean_depths(pieces, edges)
    top = _HEADROOM * max(depths.max(), 1)
    axes.stairs(depths, edges / size, fill=True, color=canvas.PALE_BLUE)
    axes.stairs(depths, edges / size, baseline=None, color=canvas.BLUE, linewidth=0.8)
    kinds = [("weak join", "v", contig.weak_joins), ("inferred join", "o", contig.inferred_joins)]
    for label, marker, positions in (kind for kind in kinds if kind[2]):
        step = edges[1] / 2  # one mark per pixel is enough
        at = np.unique(np.array(positions) // step) * step / size
        axes.vlines(at, 0, top, color=canvas.ORANGE, linewidth=0.6, alpha=0.6)
        heights = np.full(len(at), top)
        axes.plot(at, heights, marker, color=canvas.ORANGE, clip_on=False, label=label)
        axes.legend(
            loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0.1, handletextpad=0, ncols=2
        )
    axes.set_title(f"{contig.name}, {contig.topology}")
    axes.set(xlim=(0, contig.length / size), ylim=(0, top))
    axes.set(xlabel=f"position ({unit})", ylabel="depth")
