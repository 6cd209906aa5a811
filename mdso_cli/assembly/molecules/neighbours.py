"""Which other reads and contigs the overlaps tie to a few contigs."""

import numpy as np
from scipy.sparse import csr_array

from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.layout import Layout
from mdso_cli.records.reads import Overlaps

UNPLACED = -1


class Neighbours:
    def __init__(self, layout: Layout, overlaps: Overlaps, examined: Mask) -> None:
        size = len(layout.reads)
        self.home = np.full(size, UNPLACED, np.int32)
        self.home[layout.placements.read] = layout.placements.contig
        matters = np.append(examined, True)[self.home]
        rows = np.flatnonzero(matters.take(overlaps.query) | matters.take(overlaps.target))
        one, other = overlaps.query[rows], overlaps.target[rows]
        apart = (self.home[one] != self.home[other]) | (self.home[one] == UNPLACED)
        one, other = one[apart], other[apart]
        pairs = np.append(one, other), np.append(other, one)
        self._graph = csr_array((np.ones(2 * len(one), bool), pairs), shape=(size, size))
        rows_of = layout.placements.contig, layout.placements.read
        self._placed = csr_array((np.ones(len(rows_of[0]), bool), rows_of), (len(examined), size))

    def placed_on(self, contigs: Ints) -> Ints:
        return np.sort(self._placed[contigs].indices)

    def reads_of(self, contigs: Ints) -> Ints:
        """Their own reads, and the unplaced ones up to two overlaps away.

        Two, since reads may have been compared with only a few, which need not be placed.
        """
        reads = self.placed_on(contigs)
        for _ in range(2):
            near = self._graph[reads].indices
            reads = np.union1d(reads, near[self.home[near] == UNPLACED])
        return reads

    def contigs_near(self, reads: Ints) -> Ints:
        return np.setdiff1d(self.home[self._graph[reads].indices], [UNPLACED])

    def fit_elsewhere(self, reads: Ints, contigs: Ints) -> Mask:
        """The unplaced ones among `reads` that overlap a contig other than these."""
        outside = (self.home != UNPLACED) & ~np.isin(self.home, contigs)
        return (self._graph[reads] @ outside) & (self.home[reads] == UNPLACED)
