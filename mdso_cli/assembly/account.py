"""Account for the result: depth, how well each seam is supported, and every unplaced read."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from mdso_cli.assembly.arrays import marked
from mdso_cli.assembly.draft import Frame
from mdso_cli.assembly.pileup import contig_depth, crossing_reads
from mdso_cli.assembly.records import Ints, Mask, Overlaps, Reads
from mdso_cli.assembly.result import Contigs, Joins, Placements, Reason, Unplaced
from mdso_cli.assembly.thresholds import MIN_SEAM_READS


def describe_contigs(frame: Frame, placed: Placements) -> Contigs:
    return Contigs(frame.length, frame.circular, contig_depth(frame, placed))


def describe_joins(
    contig: Ints, position: Ints, overlap: Ints, placed: Placements, frame: Frame, margin: int
) -> Joins:
    """A seam is weak if few reads cross it by `margin` on both sides."""
    position = np.where(frame.circular[contig], position % frame.length[contig], position)
    reads = crossing_reads(placed, frame, contig, position, margin)
    return Joins(contig, position, overlap, reads < MIN_SEAM_READS)


def describe_unplaced(
    reads: Reads, placed: Placements, reason: Ints, overlapping: Mask
) -> Unplaced:
    reason = np.where(overlapping, reason, Reason.NO_OVERLAP)
    reason = np.where(reads.lengths > 0, reason, Reason.EMPTY)
    read = np.flatnonzero(~marked(placed.read, len(reads)))
    return Unplaced(read, reason[read])


def spread_ambiguity(reason: Ints, placed: Placements, overlaps: Overlaps) -> Ints:
    """Reads deep in a long repeat hardly touch a contig, only the ambiguous reads at its edges."""
    size = len(reason)
    adrift = ~marked(placed.read, size)
    links = overlaps.take(adrift.take(overlaps.query) & adrift.take(overlaps.target))
    graph = csr_array((np.ones(len(links), bool), (links.query, links.target)), shape=(size, size))
    _, group = connected_components(graph, directed=False)
    in_repeat = marked(group[reason == Reason.AMBIGUOUS], size)[group]
    return np.where(in_repeat, Reason.AMBIGUOUS, reason)
