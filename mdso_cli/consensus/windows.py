"""Cut the contigs into overlapping windows, and choose the reads for each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mdso_cli.records.columns import Ints
from mdso_cli.records.layout import Layout, Placements

WINDOW = 20_000  # bases: small enough for the processor's cache, large against the margins
MARGIN = 500  # on each side, so that a window's own bases are far from its edges
PADDING = 400  # read bases taken beyond a piece's estimated ends, and past a contig's end
MAX_DEPTH = 48  # more reads cost time, and leave the same systematic errors
# Some placed reads do not align, so a few more are kept ready.
_CHOSEN_DEPTH = MAX_DEPTH + MAX_DEPTH // 4
_PROBE_SPACING = 100  # bases between the places where that depth is counted
_BATCH = 256  # reads whose depth is counted at once
_REPEAT_WORD = 12  # bases; by chance, next to no word stands twice around a border
_REPEAT_SHARE = 0.05  # of those words: with more, the border is moved

Piece = tuple[bytes, bool, int, int]


@dataclass(frozen=True)
class Window:
    """A stretch of a contig with its margins. On a circle it may reach across the seam."""

    contig: int
    start: int
    end: int
    head: int  # bases of margin; 0 at the start of a linear contig
    tail: int

    def draft(self, contig: bytes) -> bytes:
        return _around(contig, self.start, self.end)


def cut_windows(contig: int, draft: bytes, circular: bool) -> list[Window]:
    """On a circle, the first need not start at 0, and the last ends a turn later."""
    length = len(draft)
    count, margin = -(-length // WINDOW), min(MARGIN, -(-length // 2))
    borders = [length * number // count for number in range(count)]
    for number in range(not circular, count):
        borders[number] = _clear_of_repeats(draft, borders[number], margin, length // count)
    borders.append(borders[0] + length if circular and borders else length)
    margins = [margin * circular, *[margin] * (count - 1), margin * circular]
    return [
        Window(contig, start - head, end + tail, head, tail)
        for (start, head), (end, tail) in pairwise(zip(borders, margins, strict=False))
    ]


def _clear_of_repeats(draft: bytes, border: int, margin: int, room: int) -> int:
    """A place at or after `border`. Inside a tandem repeat, a joint could gain or lose a copy."""
    repeated = {}
    for place in range(border, border + max(room - 2 * margin, 1), margin):
        bases = _around(draft, place - margin, place + margin)
        words = [bases[at : at + _REPEAT_WORD] for at in range(len(bases))]
        repeated[place] = len(words) - len(set(words))
        if repeated[place] <= _REPEAT_SHARE * len(words):
            break
    return min(repeated, key=repeated.__getitem__)


def _around(contig: bytes, start: int, end: int) -> bytes:
    """A slice that goes on across the seam."""
    length = len(contig)
    turns = range(start // length * length, end, length)
    return b"".join(contig[max(start - turn, 0) : end - turn] for turn in turns)


class ReadPicker:
    """Fetches the parts of reads that lie in a window."""

    def __init__(self, layout: Layout, sequences: Sequence[bytes]) -> None:
        self._sequences = sequences
        self._placed = placed = layout.placements
        self._period = layout.contigs.length * layout.contigs.circular
        self._first_row = np.searchsorted(placed.contig, np.arange(len(layout.contigs) + 1))
        self._longest = np.zeros(len(layout.contigs), np.int64)
        np.maximum.at(self._longest, placed.contig, placed.end - placed.start)

    def pieces(self, window: Window) -> list[Piece]:
        """Those that cover most of the window come first."""
        rows = self._touching(window)
        start, end = np.maximum(rows.start, window.start), np.minimum(rows.end, window.end)
        order = np.lexsort((rows.read, start - end))
        start, end = _needed_parts(start[order], end[order], window)
        needed = end > start
        rows = rows.take(order[needed]).narrowed(start[needed], end[needed])
        columns = (rows.read, rows.read_start, rows.read_end, rows.reverse)
        places = (rows.start - window.start, rows.end - window.start)
        return list(map(self._piece, *(column.tolist() for column in columns + places)))

    def _piece(
        self, read: int, first: int, last: int, reverse: bool, start: int, end: int
    ) -> Piece:
        bases = self._sequences[read]
        head, tail = min(PADDING, first), min(PADDING, len(bases) - last)
        before, after = (tail, head) if reverse else (head, tail)
        return bases[first - head : last + tail], reverse, start - before, end + after

    def _touching(self, window: Window) -> Placements:
        """On a circle, a read stands once for each turn on which it passes the window."""
        first, last = self._first_row[window.contig : window.contig + 2]
        period, reach = int(self._period[window.contig]), int(self._longest[window.contig])
        starts = self._placed.start[first:last]
        found = []
        for shift in range(2 * period, -reach - 2 * period, -period) if period else [0]:
            span = np.searchsorted(starts, [window.start - shift - reach, window.end - shift])
            rows = self._placed.take(np.arange(*(first + span)))
            rows = replace(rows, start=rows.start + shift, end=rows.end + shift)
            found.append(rows.take(rows.end > window.start))
        return Placements.concatenate(found)


def _needed_parts(start: Ints, end: Ints, window: Window) -> tuple[Ints, Ints]:
    """Cut each span to where those before it leave the depth too low. That may leave nothing."""
    probes = np.append(np.arange(window.start, window.end, _PROBE_SPACING), window.end - 1)
    depth = np.zeros(len(probes), np.int64)
    start, end = start.copy(), end.copy()
    for first in range(0, len(start), _BATCH):
        batch = slice(first, first + _BATCH)
        covers = (start[batch, None] <= probes) & (probes < end[batch, None])
        depths = depth + np.cumsum(covers, axis=0)
        needed = covers & (depths <= _CHOSEN_DEPTH)
        low = np.where(needed, probes, window.end).min(axis=1) - _PROBE_SPACING
        high = np.where(needed, probes, window.start).max(axis=1) + _PROBE_SPACING
        start[batch] = np.maximum(start[batch], low)
        end[batch] = np.minimum(end[batch], high)
        depth = depths[-1]
    return start, end
