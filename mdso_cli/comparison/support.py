"""How many reads agree with the contig where it differs from its record."""

from collections.abc import Sequence

import numpy as np

from mdso_cli.pileup.differences.events import Event
from mdso_cli.records.columns import Ints
from mdso_cli.records.pileup import INSERTION, MATCH, Alignments

_JUNCTION = 20  # a longer event is judged by this many bases around each of its two ends


def telling_stretches(events: Sequence[Event], length: int) -> Ints:
    """For each event, the start and end of two stretches of the contig that show it."""
    stretches = []
    for event in events:
        start, end = event.box.contig_start, event.box.contig_end
        size = max(len(event.expected), len(event.found))
        flank = _JUNCTION // 2 if size > _JUNCTION else int(len(event.expected) != len(event.found))
        if size > _JUNCTION:
            stretches.append([(start - flank, start + flank), (end - flank, end + flank)])
        else:
            stretches.append([(start - flank, end + event.slack + flank)] * 2)
    found = np.array(stretches, np.int64).reshape(-1, 2, 2)
    return found - found[:, :, :1].clip(0) // length * length


def count_support(
    events: Sequence[Event], stretches: Ints, rows: Alignments, length: int, circular: bool
) -> tuple[Ints, Ints]:
    """The reads that agree, and all that span the place; of two ends, at the weaker one.

    A read agrees if its edits there are at most half of those that would undo the event.
    """
    sizes = np.repeat([min(max(len(e.expected), len(e.found)), _JUNCTION) for e in events], 2)
    start, end = (stretches if circular else stretches.clip(0, length)).reshape(-1, 2).T
    agreeing, spanning = np.zeros((2, len(start)), np.int64)
    for row in range(len(rows)) if events else ():
        turn = -((start - rows.start[row]) // length) * length if circular else 0
        inside = np.flatnonzero((start + turn >= rows.start[row]) & (end + turn <= rows.end[row]))
        if len(inside):
            before = _edits_before(*rows.steps(row))
            first, last = ((edge + turn)[inside] - rows.start[row] for edge in (start, end))
            spanning[inside] += 1
            agreeing[inside] += 2 * (before[2 * last] - before[2 * first + 1]) <= sizes[inside]
    weaker = 2 * np.arange(len(events)) + agreeing.reshape(-1, 2).argmin(axis=1)
    return agreeing[weaker], spanning[weaker]


def _edits_before(kinds: Ints, sizes: Ints) -> Ints:
    """A running count of edits: 2i is before an insertion ahead of base i, and 2i + 1 after it."""
    advance = sizes * (kinds != INSERTION)
    edits = np.zeros(2 * advance.sum() + 1, np.int64)
    edits[2::2] = np.repeat(kinds != MATCH, advance)
    inserted = kinds == INSERTION
    edits[2 * np.cumsum(advance)[inserted] + 1] = sizes[inserted]
    return np.cumsum(edits)
