"""Account for the result: depth, how well each seam is supported, and every unplaced read."""

import numpy as np

from mdso_cli.assembly.arrays import marked
from mdso_cli.assembly.backbone import Backbone
from mdso_cli.assembly.chains import NO_ARC
from mdso_cli.assembly.draft import Draft, Frame, seam_positions
from mdso_cli.assembly.pileup import contig_depth, crossing_reads
from mdso_cli.assembly.records import Ints, Mask, Reads
from mdso_cli.assembly.result import Contigs, Joins, Placements, Reason, Unplaced
from mdso_cli.assembly.thresholds import MIN_SEAM_READS


def describe_contigs(frame: Frame, placed: Placements) -> Contigs:
    return Contigs(frame.length, frame.circular, contig_depth(frame, placed))


def describe_joins(draft: Draft, backbone: Backbone, placed: Placements, margin: int) -> Joins:
    """A seam is weak if few reads cross it by `margin` on both sides."""
    joined = draft.path.arc != NO_ARC
    path, position = draft.path.take(joined), seam_positions(draft, backbone)[joined]
    position = np.where(position == draft.period[path.contig], 0, position)
    reads = crossing_reads(placed, draft, path.contig, position, margin)
    return Joins(path.contig, position, backbone.arcs.length[path.arc], reads < MIN_SEAM_READS)


def describe_unplaced(
    reads: Reads, placed: Placements, reason: Ints, overlapping: Mask
) -> Unplaced:
    reason = np.where(overlapping, reason, Reason.NO_OVERLAP)
    reason = np.where(reads.lengths > 0, reason, Reason.EMPTY)
    read = np.flatnonzero(~marked(placed.read, len(reads)))
    return Unplaced(read, reason[read])
