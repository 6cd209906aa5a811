"""The histogram of read lengths, which shows multimers, fragments and DNA of the host."""

import numpy as np

from mdso_cli.records.layout import Layout, contig_name
from mdso_cli.report.drawing import Drawing, Label, Shape, line, ticks

_LEFT, _WIDTH, _TOP, _FLOOR = 20, 960, 24, 190  # pixels
_BINS = 120
_NAMED_CONTIGS = 3
_SHOWN = 0.995  # of the bases; a few very long reads would squeeze all others into one corner
_MULTIMERS = ("monomer", "dimer", "trimer", "tetramer")


def draw_lengths(layout: Layout) -> tuple[Drawing, dict[str, str]]:
    """Bases by the length of their read, stacked by where it lies. Also the legend, by kind."""
    lengths, rows, contigs = layout.reads.lengths, layout.placements, layout.contigs
    bases = np.bincount(rows.contig, lengths[rows.read], len(contigs))
    named = np.argsort(-bases, kind="stable")[:_NAMED_CONTIGS]
    names = [*map(contig_name, named), "other contigs", "unplaced"]
    kinds = [*(f"group{row}" for row in range(len(named))), "others", "unplaced"]
    group_of_contig = np.full(len(contigs), len(named))
    group_of_contig[named] = np.arange(len(named))
    group = np.full(len(lengths), len(named) + 1)
    group[rows.read] = group_of_contig[rows.contig]

    longest = 1.05 * np.quantile(lengths, _SHOWN, weights=lengths, method="inverted_cdf")
    column = np.minimum(lengths / longest * _BINS, _BINS - 1).astype(int)
    counts = np.bincount(group * _BINS + column, lengths, len(names) * _BINS).reshape(-1, _BINS)
    tops = _FLOOR - (_FLOOR - _TOP) * counts.cumsum(axis=0) / counts.sum(axis=0).max()
    edges = np.repeat(np.linspace(_LEFT, _LEFT + _WIDTH, _BINS + 1), 2)
    drawing, used = Drawing("Bases by read length", 1000, 215), np.flatnonzero(counts.any(axis=1))
    for row in used[::-1]:  # each stack covers the lower part of the one before
        outline = line(edges, np.r_[_FLOOR, np.repeat(tops[row], 2), _FLOOR])
        drawing.shapes.append(Shape(kinds[row], outline, names[row]))
    for at, text in ticks(longest):
        across = _LEFT + _WIDTH * at / longest
        drawing.shapes.append(Shape("axis", line(across, [_FLOOR, _FLOOR + 5])))
        drawing.labels.append(Label("middle", across, _FLOOR + 15, text))
    for copies, name in enumerate(_MULTIMERS if contigs.circular[named[0]] else (), 1):
        if (share := copies * int(contigs.length[named[0]]) / longest) < 1:
            across = _LEFT + _WIDTH * share
            drawing.shapes.append(Shape("axis dashed", line(across, [_TOP - 6, _FLOOR])))
            drawing.labels.append(Label("middle", across, 9, f"{names[0]} {name}"))
    return drawing, {kinds[row]: names[row] for row in used}
