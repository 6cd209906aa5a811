"""How deep reads lie on the contigs."""

import numpy as np

from mdso_cli.assembly.joining.draft import Frame
from mdso_cli.records.arrays import Intervals, pack
from mdso_cli.records.columns import Floats, Ints, Mask
from mdso_cli.records.layout import Placements


def contig_depth(frame: Frame, placed: Placements) -> Floats:
    return np.bincount(placed.contig, placed.end - placed.start, len(frame.length)) / frame.length


def spanning_reads(
    placed: Placements, frame: Frame, contig: Ints, position: Ints, margin: int
) -> Ints:
    """How many reads pass each position by `margin` on both sides."""
    placed = placed.take(placed.end - placed.start > 2 * margin)
    starts = np.sort(pack(placed.contig, placed.start + margin))
    ends = np.sort(pack(placed.contig, placed.end - margin))

    def spanning(at: Ints) -> Ints:
        key = pack(contig, at)
        return np.searchsorted(starts, key, side="right") - np.searchsorted(ends, key)

    return spanning(position) + frame.circular[contig] * spanning(position + frame.length[contig])


def is_spanned(placed: Placements, frame: Frame, contig: Ints, start: Ints, end: Ints) -> Mask:
    """Whether any one read covers each stretch."""
    turn_before = np.concatenate([np.zeros_like(placed.start), frame.period[placed.contig]])
    starts, ends = (np.tile(side, 2) - turn_before for side in (placed.start, placed.end))
    return Intervals(np.tile(placed.contig, 2), starts, ends).hold(contig, start, end)
