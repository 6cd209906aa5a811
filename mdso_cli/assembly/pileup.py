"""How deep the placed reads lie on the contigs."""

import numpy as np

from mdso_cli.assembly.arrays import pack
from mdso_cli.assembly.draft import Frame
from mdso_cli.assembly.records import Floats, Ints
from mdso_cli.assembly.result import Placements


def contig_depth(frame: Frame, placed: Placements) -> Floats:
    return np.bincount(placed.contig, placed.end - placed.start, len(frame.length)) / frame.length


def crossing_reads(
    placed: Placements, frame: Frame, contig: Ints, position: Ints, margin: int
) -> Ints:
    """How many reads pass each position by `margin` on both sides."""
    placed = placed.take(placed.end - placed.start > 2 * margin)
    starts = np.sort(pack(placed.contig, placed.start + margin))
    ends = np.sort(pack(placed.contig, placed.end - margin))

    def crossing(at: Ints) -> Ints:
        key = pack(contig, at)
        return np.searchsorted(starts, key, side="right") - np.searchsorted(ends, key)

    return crossing(position) + frame.circular[contig] * crossing(position + frame.length[contig])
