"""Cut sequences into windows that threads can work on alone, and find the reads of each."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np

from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.pileup.align import Target
from mdso_cli.records.arrays import group_max
from mdso_cli.records.layout import Placements
from mdso_cli.records.pileup import Window

# Bases: small enough for the processor's cache, and large enough to learn the reads' errors from.
WINDOW = 20_000

Rows = TypeVar("Rows", bound=Placements)
# Gives a read's bases, and its qualities or b"".
Fetch = Callable[[int], tuple[bytes, bytes]]


def fetch_from(sequences: Sequences) -> Fetch:
    return lambda read: (sequences[read], sequences.qualities(read))


def cut_windows(contig: int, target: Target, margin_at: Callable[[int], int]) -> list[Window]:
    """Border n lies before window n; a circle's origin is border 0."""
    length = len(target)
    count = -(-length // WINDOW)
    margins = [
        min(margin_at(border), -(-length // 2)) if border or target.circular else 0
        for border in range(count)
    ]
    return [
        Window(contig, length * n // count - head, length * (n + 1) // count + tail, head, tail)
        for n, (head, tail) in enumerate(pairwise(margins + margins[:1]))
    ]


class RowsByWindow(Generic[Rows]):
    def __init__(self, rows: Rows, targets: Sequence[Target]) -> None:
        self._rows, self._targets = rows.take(np.lexsort([rows.start, rows.contig])), targets
        self._first_row = np.searchsorted(self._rows.contig, np.arange(len(targets) + 1))
        self._longest = group_max(rows.contig, rows.end - rows.start, len(targets))

    def touching(self, window: Window) -> Rows:
        """On a circle, a row stands once for each turn on which it passes the window."""
        first, last = self._first_row[window.contig : window.contig + 2]
        period, reach = self._targets[window.contig].period, int(self._longest[window.contig])
        starts = self._rows.start[first:last]
        found = []
        for shift in range(period, -reach - 2 * period, -period) if period else [0]:
            span = np.searchsorted(starts, [window.start - shift - reach, window.end - shift])
            rows = self._rows.take(np.arange(*(first + span)))
            rows = replace(rows, start=rows.start + shift, end=rows.end + shift)
            found.append(rows.take(rows.end > window.start))
        return self._rows.concatenate(found)
