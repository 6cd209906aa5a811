"""How many other reads cross each part of each read."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from mdso_cli.assembly.cleaning.quality import Quality
from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.arrays import batches, weighted_median
from mdso_cli.records.columns import BLOCK_ROWS, Floats, Ints, Mask
from mdso_cli.records.geometry import overlap_length
from mdso_cli.records.reads import Overlaps, Reads
from mdso_cli.threads import side_by_side


@dataclass(frozen=True)
class Depth:
    """Depth at every `width`-th base of all reads, in one array. Each read's last bin is 0."""

    width: int
    first_bin: Ints  # of each read, and one past the last
    counts: Ints
    mean: Floats  # per read
    complete: Mask  # the reads that were compared with all others; the rest seem shallower
    usual: float

    def at(self, read: Ints, position: Ints) -> Ints:
        return self.counts[self.first_bin[read] + position // self.width]

    def read_of(self, bins: Ints) -> Ints:
        return np.searchsorted(self.first_bin, bins, side="right") - 1


def measure_depth(
    reads: Reads, overlaps: Overlaps, quality: Quality, tolerances: Tolerances
) -> Depth:
    budget = CLEANING.min_bins + CLEANING.max_bins_per_overlap * len(overlaps)
    width = max(tolerances.depth_bin, int(reads.lengths.sum(dtype=np.int64)) // budget)
    first_bin = np.concatenate([[0], np.cumsum(reads.lengths // width + 2, dtype=np.int64)])
    counts = np.zeros(first_bin[-1], np.int32)
    margins = np.minimum(tolerances.span_margin, reads.lengths // CLEANING.units_per_read)

    def steps(block: Overlaps) -> list[tuple[Ints, Ints]]:
        """The bins at which the depth changes, and by how much."""
        alike, length = tolerances.is_even(block) & quality.is_close(block), overlap_length(block)
        found = []
        for side in (block, block.swapped()):
            margin = margins.take(side.query)
            counted = (alike & (length > 2 * margin)).astype(np.int32)
            origin = first_bin.take(side.query) + 1
            found.append((origin + (side.query_start + margin) * counted // width, counted))
            found.append((origin + (side.query_end - margin) * counted // width, -counted))
        return found

    for bins, change in chain.from_iterable(overlaps.per_block(steps)):
        np.add.at(counts, bins, change)
    np.cumsum(counts, out=counts)
    mean = _totals(counts, first_bin) / np.diff(first_bin)
    usual = weighted_median(mean, reads.lengths * (reads.fully_compared & (mean > 0)))
    return Depth(width, first_bin, counts, mean, reads.fully_compared, usual)


def _totals(counts: Ints, first_bin: Ints) -> Ints:
    """The sum of each read's bins. Some reads at a time, as numpy first widens all that it sums."""

    def of_reads(rows: slice) -> Ints:
        first, end = first_bin[:-1][rows], first_bin[1:][rows][-1]
        return np.add.reduceat(counts[first[0] : end], first - first[0], dtype=np.int64)

    return np.concatenate(list(side_by_side(of_reads, batches(np.diff(first_bin), BLOCK_ROWS))))
