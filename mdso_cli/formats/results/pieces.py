"""Cuts alignments at the origin of a circle, past which neither BAM nor PAF can count."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mdso_cli.records.columns import Ints
from mdso_cli.records.layout import Contigs
from mdso_cli.records.pileup import DELETION, INSERTION, MATCH, MISMATCH, Alignments


def cut_at_origins(alignments: Alignments, contigs: Contigs) -> Alignments:
    """One row for each turn round a circle, in no order. Of a primary row, the longest stays so."""
    length = contigs.length[alignments.contig]
    crosses = alignments.end > length
    cuts = [
        (row, *piece)
        for row in np.flatnonzero(crosses).tolist()
        for piece in _turns(*alignments.steps(row), int(alignments.start[row]), int(length[row]))
    ]
    if not cuts:
        return alignments
    *numbers, cigars = zip(*cuts, strict=True)
    row, start, end, before, after, edits = np.array(numbers)
    whole = alignments.take(row)
    by_length = np.lexsort((start - end, row))
    longest = np.zeros(len(row), bool)
    longest[by_length[np.diff(row[by_length], prepend=-1) > 0]] = True
    pieces = replace(
        whole,
        start=start,
        end=end,
        read_start=whole.read_start + np.where(whole.reverse, after, before),
        read_end=whole.read_end - np.where(whole.reverse, before, after),
        edits=edits,
        primary=whole.primary & longest,
        cigar=np.array(cigars, object),
    )
    return Alignments.concatenate([alignments.take(~crosses), pieces])


def _turns(
    kind: Ints, size: Ints, start: int, length: int
) -> Iterator[tuple[int, int, int, int, int, bytes]]:
    """Each piece's start and end, the read's bases before and after it, its edits and its steps."""
    on_contig = start + np.cumsum(size * (kind != INSERTION))  # where each step ends
    on_read = np.cumsum(size * (kind != DELETION))
    pairs = np.flatnonzero((kind == MATCH) | (kind == MISMATCH))
    for origin in range(0, on_contig[-1], length):
        # An indel at the origin is left out, as a piece must start and end with paired bases.
        inside = pairs[(on_contig[pairs] > origin) & ((on_contig - size)[pairs] < origin + length)]
        if not len(inside):
            continue
        first, last = inside[0], inside[-1]
        head = max(origin - (on_contig[first] - size[first]), 0)
        tail = max(on_contig[last] - origin - length, 0)
        kinds, sizes = kind[first : last + 1], size[first : last + 1].copy()
        sizes[0] -= head
        sizes[-1] -= tail
        yield (
            on_contig[first] - size[first] + head - origin,
            on_contig[last] - tail - origin,
            on_read[first] - size[first] + head,
            on_read[-1] - on_read[last] + tail,
            sizes[kinds != MATCH].sum(),
            (sizes << 4 | kinds).astype(np.int32).tobytes(),
        )
