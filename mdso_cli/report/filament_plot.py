"""The embedding of the reads, coloured by where the layout put them."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.figure import Figure

from mdso_cli.records.columns import Floats, Ints
from mdso_cli.records.layout import Layout, contig_name
from mdso_cli.report import canvas

_MIN_READS = 4  # fewer cannot fill the three dimensions that are drawn
_MAX_DOTS = 20_000  # more only cover each other
_NAMED_CONTIGS = 4

_LINE_COLOURS = colormaps["viridis"]
# These end as they begin, so that a circle's seam does not look like a wrong join.
_CIRCLE_COLOURS = LinearSegmentedColormap.from_list(
    "circle", ["#440154", "#31688e", "#35b779", "#f2d522", "#e0552d", "#440154"]
)


def plot_filaments(layout: Layout, limit: int) -> list[canvas.Picture]:
    """One picture for each of the largest connected components."""
    spectrum = layout.spectrum
    components, sizes = np.unique(spectrum.component, return_counts=True)
    largest = np.argsort(-sizes, kind="stable")[:limit]
    pictures = []
    for component in components[largest[sizes[largest] >= _MIN_READS]]:
        rows = np.flatnonzero(spectrum.component == component)
        contigs, positions = positions_of(layout, spectrum.read[rows])
        title = f"{len(rows):,} reads of {_name_contigs(contigs)}"
        stride = -(-len(rows) // _MAX_DOTS)
        colours = _CIRCLE_COLOURS if _goes_round(layout, contigs, positions) else _LINE_COLOURS
        figure = _draw(spectrum.embedding[rows[::stride]], positions[::stride], colours, title)
        pictures.append(canvas.to_picture(figure, f"Embedding of {title}"))
    return pictures


def positions_of(layout: Layout, reads: Ints) -> tuple[Ints, Floats]:
    """The contigs that hold `reads`, and each read's middle on them end to end; NaN if unplaced."""
    rows = layout.placements.take(np.isin(layout.placements.read, reads))
    contigs, which = np.unique(rows.contig, return_inverse=True)
    lengths = layout.contigs.length[contigs].astype(np.int64)
    middles = (rows.start + (rows.end - rows.start) / 2) % lengths[which]
    positions = np.full(len(layout.reads), np.nan)
    positions[rows.read] = (np.cumsum(lengths) - lengths)[which] + middles
    return contigs, positions[reads]


def _goes_round(layout: Layout, contigs: Ints, positions: Floats) -> bool:
    """Whether the reads are of one circle, and closer across its seam than the other way."""
    if len(contigs) != 1 or not layout.contigs.circular[contigs[0]]:
        return False
    return np.nanmax(positions) - np.nanmin(positions) > layout.contigs.length[contigs[0]] / 2


def _name_contigs(contigs: Ints) -> str:
    names = ", ".join(map(contig_name, contigs[:_NAMED_CONTIGS])) or "no contig"
    hidden = len(contigs) - _NAMED_CONTIGS
    return f"{names} and {hidden:,} more" if hidden > 0 else names


def _draw(embedding: Floats, positions: Floats, colours: Colormap, title: str) -> Figure:
    x, y, z = np.pad(embedding, ((0, 0), (0, 3)))[:, :3].T  # a run may have fewer dimensions
    unit, size = canvas.length_unit(int(np.nanmax(positions, initial=0)))
    figure = canvas.new_figure(3.6)
    axes = figure.subplots(1, 3)
    views = ((x, y, "1", "2"), (x, z, "1", "3"), (y, z, "2", "3"))
    for panel, (across, up, across_name, up_name) in zip(axes, views, strict=True):
        dots = panel.scatter(
            across,
            up,
            c=positions / size,
            cmap=colours.with_extremes(bad=canvas.GREY),
            plotnonfinite=True,
            s=np.clip(6000 / len(x), 5, 36),  # the more dots, the smaller
            linewidths=0,
        )
        panel.set(xlabel=f"eigenvector {across_name}", ylabel=f"eigenvector {up_name}")
        panel.set(xticks=[], yticks=[], box_aspect=1)
    axes[0].set_title(title)
    figure.colorbar(dots, ax=axes, label=f"position ({unit})", shrink=0.75, pad=0.02)
    return figure
