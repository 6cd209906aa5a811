"""Choose the reads that correct each window."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from mdso_cli.pileup.align import Target
from mdso_cli.pileup.windows import Fetch, RowsByWindow
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.layout import Placements
from mdso_cli.records.pileup import Window

PADDING = 400  # read bases taken beyond a piece's estimated ends, and past a contig's end
MAX_DEPTH = 48  # more reads cost time, and leave the same systematic errors
# Some placed reads do not align, so a few more are kept ready.
_CHOSEN_DEPTH = MAX_DEPTH + MAX_DEPTH // 4
_PROBE_SPACING = 100  # bases between the places where that depth is counted
_BATCH = 256  # reads whose depth is counted at once
_END_PROBE = 150  # bases inside an end at which the strands are counted: past any adapter

Piece = tuple[bytes, bytes, bool, int, int, bytes]


class End(IntEnum):
    """Which reads say where the molecule ends, at one side of a window."""

    NO_END = 0  # the contig goes on
    OUTWARD_STRAND = 1  # few reads start here, as with a transposase kit
    BOTH_STRANDS = 2


class ReadPicker:
    """Fetches the parts of reads that lie in a window."""

    def __init__(self, places: Placements, drafts: Sequence[Target], fetch: Fetch) -> None:
        self._touching, self._fetch = RowsByWindow(places, drafts).touching, fetch

    def pieces(self, window: Window) -> tuple[Piece, ...]:
        """Those that cover most of the window come first, from the two strands in turn."""
        rows = self._touching(window)
        start, end = np.maximum(rows.start, window.start), np.minimum(rows.end, window.end)
        order = np.lexsort((rows.read, start - end))
        order = order[_alternating(rows.reverse[order])]
        start, end = _needed_parts(start[order], end[order], window)
        needed = end > start
        rows = rows.take(order[needed]).narrowed(start[needed], end[needed])
        columns = (rows.read, rows.read_start, rows.read_end, rows.reverse)
        places = (rows.start - window.start, rows.end - window.start)
        return tuple(map(self._piece, *(column.tolist() for column in columns + places)))

    def ends(self, window: Window) -> tuple[End, End]:
        """By all reads: the longest, which a deep sample is cut down to, start near an end."""
        if window.head and window.tail:
            return End.NO_END, End.NO_END
        rows = self._touching(window)
        inside = min(_END_PROBE, (window.end - window.start) // 2)
        start = _judges(rows.reverse[rows.start <= window.start + inside])
        end = _judges(~rows.reverse[rows.end >= window.end - inside])
        return End.NO_END if window.head else start, End.NO_END if window.tail else end

    def _piece(
        self, read: int, first: int, last: int, reverse: bool, start: int, end: int
    ) -> Piece:
        bases, qualities = self._fetch(read)
        head, tail = min(PADDING, first), min(PADDING, len(bases) - last)
        before, after = (tail, head) if reverse else (head, tail)
        part = slice(first - head, last + tail)
        return bases[part], qualities[part], reverse, start - before, end + after, b""


def _alternating(reverse: Mask) -> Ints:
    """By length alone, an adapter on the draft would favour the one strand that shares it."""
    rank_in_strand = np.where(reverse, np.cumsum(reverse), np.cumsum(~reverse))
    return np.argsort(rank_in_strand, kind="stable")


def _judges(runs_outward: Mask) -> End:
    """Adapters ligated to the ends give as many reads of one strand as of the other."""
    is_lopsided = runs_outward.sum() > 2 * (~runs_outward).sum()
    return End.OUTWARD_STRAND if is_lopsided else End.BOTH_STRANDS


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
