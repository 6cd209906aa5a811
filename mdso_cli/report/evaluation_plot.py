"""Each read's position in the layout against its true position."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.style import context

from mdso_cli.evaluation import Score
from mdso_cli.evaluation.text import format_tau
from mdso_cli.records.columns import Floats
from mdso_cli.report.drawing import length_unit

_BLUE, _GREEN, _ORANGE, _GREY = "#2463a8", "#2a9d6f", "#d1491f", "#b6bcc4"
# A narrower contig or replicon has no room for its name.
_MIN_NAMED_SHARE = 0.04
_NAME_CHARACTERS = 30
# Without dates and random ids, one score always gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SETTINGS = {
    "svg.hashsalt": "mdso",
    "text.parse_math": False,
    "font.size": 9,
    "axes.edgecolor": _GREY,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
}


def draw_evaluation(score: Score, image_format: str = "png") -> bytes:
    """Contigs lie end to end up the page and replicons across it. A sound contig is a line."""
    truth, anchors, misplaced = (
        score.evidence.truth,
        score.evidence.anchors,
        score.evidence.misplaced,
    )
    unit, bases = length_unit(int(truth.replicons.lengths.sum()))
    by_length = np.argsort(-truth.replicons.lengths, kind="stable")
    replicon_edges = np.cumsum([0, *truth.replicons.lengths[by_length].tolist()]) / bases
    contig_edges = np.cumsum([0, *(contig.length for contig in score.contigs)]) / bases
    across = replicon_edges[np.argsort(by_length)[anchors.replicon]] + anchors.true_position / bases
    up = contig_edges[anchors.contig] + anchors.position / bases

    with context(["default", _SETTINGS]):  # also shuts out the user's matplotlibrc
        figure = Figure(figsize=(10, 8), dpi=150, layout="constrained")
        axes = figure.add_subplot(xlabel=f"true position ({unit})", ylabel=f"layout ({unit})")
        for label, shown, colour, marker in (
            ("along the reference", ~misplaced & ~anchors.reverse, _BLUE, "."),
            ("against the reference", ~misplaced & anchors.reverse, _GREEN, "."),
            ("misplaced", misplaced, _ORANGE, "x"),
        ):
            if shown.any():
                style: dict[str, Any] = {"color": colour, "markersize": 4, "rasterized": True}
                axes.plot(across[shown], up[shown], marker, label=label, **style)
        if score.misjoins:
            start = {c.name: edge for c, edge in zip(score.contigs, contig_edges, strict=False)}
            heights = [start[m.contig] + m.position / bases for m in score.misjoins]
            axes.hlines(heights, 0, replicon_edges[-1], _ORANGE, "--", label="misjoin", lw=0.7)
        _mark_parts(axes, "top", replicon_edges, [truth.replicons.names[r] for r in by_length])
        _mark_parts(axes, "right", contig_edges, [contig.name for contig in score.contigs])
        axes.set(xlim=(0, replicon_edges[-1]), ylim=(0, contig_edges[-1]))
        axes.set_title(
            f"contigs {len(score.contigs):,} · misjoins {len(score.misjoins):,} · "
            f"placed {score.placed:.2%} · misplaced {score.misplaced:.2%} · "
            f"tau {format_tau(score.tau)}"
        )
        figure.legend(loc="outside lower center", ncols=4, markerscale=2)
        image = BytesIO()
        figure.savefig(image, format=image_format, metadata=_METADATA.get(image_format))
    return image.getvalue()


def _mark_parts(
    axes: Axes, side: Literal["top", "right"], edges: Floats, names: Sequence[str]
) -> None:
    """Name the wide parts of an axis, and draw a line after each."""
    wide = np.flatnonzero(np.diff(edges) >= _MIN_NAMED_SHARE * edges[-1]).tolist()
    on_top = side == "top"
    axis = axes.secondary_xaxis("top") if on_top else axes.secondary_yaxis("right")
    axis.set_ticks(
        [(edges[part] + edges[part + 1]) / 2 for part in wide],
        [names[part][:_NAME_CHARACTERS] for part in wide],
    )
    axis.tick_params(length=0)
    for part in wide:
        (axes.axvline if on_top else axes.axhline)(edges[part + 1], color=_GREY, linewidth=0.5)
