"""How many other reads cross each part of each read."""

from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.geometry import overlap_length
from mdso_cli.assembly.records import Floats, Ints, Overlaps, Reads
from mdso_cli.assembly.thresholds import Tolerances

# Bins widen beyond this many per overlap, so that memory follows the size of the input and not
# the read lengths that it claims.
MAX_BINS_PER_OVERLAP = 8
MIN_BINS = 2**22


@dataclass(frozen=True)
class Depth:
    """Depth at every `width`-th base of all reads, in one array. Each read's last bin is 0."""

    width: int
    first_bin: Ints  # of each read, and one past the last
    counts: Ints
    mean: Floats  # per read

    def at(self, read: Ints, position: Ints) -> Ints:
        return self.counts[self.first_bin[read] + position // self.width]

    def read_of(self, bins: Ints) -> Ints:
        return np.searchsorted(self.first_bin, bins, side="right") - 1


def measure_depth(reads: Reads, overlaps: Overlaps, tolerances: Tolerances) -> Depth:
    budget = MIN_BINS + MAX_BINS_PER_OVERLAP * len(overlaps)
    width = max(tolerances.depth_bin, int(reads.lengths.sum(dtype=np.int64)) // budget)
    first_bin = np.concatenate([[0], np.cumsum(reads.lengths // width + 2, dtype=np.int64)])
    counts = np.zeros(first_bin[-1], np.int32)
    margin = tolerances.crossing
    for block in overlaps.blocks():
        counted = (tolerances.is_even(block) & (overlap_length(block) > 2 * margin)).astype(
            np.int32
        )
        for side in (block, block.swapped()):
            origin = first_bin.take(side.query) + 1
            np.add.at(counts, origin + (side.query_start + margin) * counted // width, counted)
            np.add.at(counts, origin + (side.query_end - margin) * counted // width, -counted)
    np.cumsum(counts, out=counts)
    total = np.add.reduceat(counts, first_bin[:-1], dtype=np.int64)
    return Depth(width, first_bin, counts, total / np.diff(first_bin))
