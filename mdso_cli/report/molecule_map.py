"""The map of one contig, round for a circle: its depth, its features and the places to check."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mdso_cli.formats.results.summary import Contig
from mdso_cli.records.columns import Floats, Ints
from mdso_cli.records.comparison import Feature, Mutation
from mdso_cli.records.layout import Placements
from mdso_cli.report.drawing import Drawing, Label, Shape, dots, line, ticks

# All in pixels. A level is a distance from the contig's own line: outwards, or upwards.
_RADIUS, _LINEAR_WIDTH, _MARGIN = 190, 900, 50
_DEPTH_FLOOR = -110
_LANES, _LANE_WIDTH = (-14, -33, -52), 16
_LETTER_WIDTH = 6.6
_BINS = 360
_MAX_FEATURES = 80


@dataclass(frozen=True)
class _Track:
    """Where a position and a level lie on the page."""

    length: int
    circular: bool

    def points(self, position: ArrayLike, level: ArrayLike) -> tuple[Floats, Floats]:
        along, level = np.broadcast_arrays(np.divide(position, self.length), np.add(level, 0.0))
        if not self.circular:
            return _MARGIN + _LINEAR_WIDTH * along, _MARGIN - level
        angle, radius, centre = 2 * np.pi * along, _RADIUS + level, _RADIUS + _MARGIN
        return centre + radius * np.sin(angle), centre - radius * np.cos(angle)

    def scale(self, level: float) -> float:
        """Pixels per base."""
        return (2 * np.pi * (_RADIUS + level) if self.circular else _LINEAR_WIDTH) / self.length

    def steps(self, start: float, end: float) -> Floats:
        """Enough positions for a smooth arc."""
        return np.linspace(start, end, 2 + int(120 * abs(end - start) / self.length))

    def band(self, start: float, end: float, low: float, high: float, tip: float = 0) -> str:
        """With an arrow's head of `tip` bases at `end`."""
        side = self.steps(start, end - np.copysign(tip, end - start))
        levels = np.repeat([low, (low + high) / 2, high], [len(side), 1, len(side)])
        return line(*self.points(np.r_[side, end, side[::-1]], levels)) + "Z"


def draw_map(
    contig: Contig,
    pieces: Placements,
    features: Sequence[Feature],
    mutations: Sequence[Mutation],
    marks: Mapping[str, Ints],
) -> Drawing:
    """`marks` has positions by their kind in page.css."""
    track = _Track(contig.length, contig.topology == "circular")
    side = 2 * (_RADIUS + _MARGIN)
    size = (side, side) if track.circular else (_LINEAR_WIDTH + 2 * _MARGIN, 190)
    drawing = Drawing(f"Map of {contig.name}", *size)
    _add_depth(drawing, track, pieces, ceiling=_LANES[-1 if features else 0] - _LANE_WIDTH)
    _add_features(drawing, track, features)
    drawing.shapes.append(Shape("contig", line(*track.points(track.steps(0, track.length), 0))))
    for at, text in ticks(0.97 * track.length):
        drawing.shapes.append(Shape("axis", line(*track.points(at, [0, 10]))))
        x, y = track.points(at, 30)
        drawing.labels.append(Label("middle", float(x), float(y), text))
    by_size = sorted(mutations, key=lambda mutation: len(mutation.found))
    longest_in_bin = {_BINS * m.contig_position // track.length: m for m in by_size}
    for mutation in longest_in_bin.values():
        start, low = mutation.contig_position, _LANES[-1] - _LANE_WIDTH / 2
        path = track.band(start, start + len(mutation.found), low, 16)
        drawing.shapes.append(Shape("difference", path, mutation.description))
    for row, (kind, positions) in enumerate(marks.items()):
        if len(positions):
            drawing.shapes.append(Shape(kind, dots(*track.points(positions, 5 * row))))
    if track.circular:
        drawing.labels.append(Label("middle large", side / 2, side / 2 - 22, contig.name))
        drawing.labels.append(Label("middle", side / 2, side / 2, f"{contig.length:,} bp"))
    return drawing


def mean_depths(pieces: Placements, edges: Floats) -> Floats:
    """The mean number of pieces over each bin between `edges`."""
    covered = _bases_after(pieces.start, edges) - _bases_after(pieces.end, edges)
    return np.diff(covered) / np.diff(edges)


def _bases_after(points: Ints, edges: Floats) -> Floats:
    """For each edge, the summed distance from all points that lie before it."""
    points = np.sort(points).astype(np.int64)
    before = np.searchsorted(points, edges)
    return before * edges - np.append(0, np.cumsum(points))[before]


def _add_depth(drawing: Drawing, track: _Track, pieces: Placements, ceiling: int) -> None:
    edges = np.linspace(0, track.length, _BINS + 1)
    depths, floor = mean_depths(pieces, edges), track.steps(track.length, 0)
    heights = np.repeat((ceiling - _DEPTH_FLOOR) * depths / max(depths.max(), 1), 2)
    levels = _DEPTH_FLOOR + np.r_[heights, 0 * floor]
    outline = line(*track.points(np.r_[np.repeat(edges, 2)[1:-1], floor], levels))
    drawing.shapes.append(Shape("depth", outline + "Z"))
    text, down = f"depth {depths.min():,.0f} to {depths.max():,.0f}", drawing.height
    down = down // 2 + 18 if track.circular else down - 14
    drawing.labels.append(Label("middle", drawing.width / 2, down, text))


def _add_features(drawing: Drawing, track: _Track, features: Sequence[Feature]) -> None:
    """The longest first, each in the first lane with room. Those under two pixels are left out."""
    taken = np.zeros((len(_LANES), track.length), bool)
    for feature in sorted(features, key=lambda f: f.spans[0][0] - f.spans[0][1])[:_MAX_FEATURES]:
        ((start, end),) = feature.spans
        covered = np.arange(start, end) % track.length
        free = np.flatnonzero(~taken[:, covered].any(axis=1))
        if not len(free) or (end - start) * track.scale(0) < 2:
            continue
        taken[free[0], covered], level = True, _LANES[free[0]]
        tip = min(end - start, 7 / track.scale(level))
        ends = (end, start) if feature.reverse else (start, end)
        arrow = track.band(*ends, level - _LANE_WIDTH / 2, level + _LANE_WIDTH / 2, tip)
        kind = "coding" if feature.kind == "CDS" else "feature"
        drawing.shapes.append(Shape(kind, arrow, feature.label))
        if (letters := int((end - start - tip) * track.scale(level) / _LETTER_WIDTH)) >= 3:
            text = feature.label
            text = text if len(text) <= letters else f"{text[: letters - 1]}…"
            upside_down = track.circular and np.cos(np.pi * (start + end) / track.length) < 0
            guide = track.steps(start, end)[:: -1 if upside_down else 1]
            drawing.shapes.append(Shape("guide", line(*track.points(guide, level)), label=text))
