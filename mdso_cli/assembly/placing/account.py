"""Account for the result: depth, how well each seam is supported, and every unplaced read."""

from collections.abc import Iterator

import numpy as np

from mdso_cli.assembly.joining.draft import Draft, Frame, seam_positions
from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.assembly.ordering.chains import NO_ARC
from mdso_cli.assembly.placing.pileup import contig_depth, spanning_reads
from mdso_cli.assembly.placing.thresholds import PLACING
from mdso_cli.progress import Caution
from mdso_cli.records.arrays import marked
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.layout import Contigs, Joins, Layout, Placements, Reason, Unplaced
from mdso_cli.records.reads import Reads

# Sound runs leave a few percent of their bases out. Above this share, a molecule may be missing.
MAX_UNPLACED_SHARE = 1 / 5


def describe_contigs(frame: Frame, placed: Placements) -> Contigs:
    return Contigs(frame.length, frame.circular, contig_depth(frame, placed))


def describe_joins(draft: Draft, backbone: Backbone, placed: Placements, margin: int) -> Joins:
    """A seam is weak if few reads cross it by `margin` on both sides."""
    joined = draft.path.arc != NO_ARC
    path, position = draft.path.take(joined), seam_positions(draft, backbone)[joined]
    position = np.where(position == draft.period[path.contig], 0, position)
    reads = spanning_reads(placed, draft, path.contig, position, margin)
    # The reads of a repeat that the draft passes twice have no place, and vouch for no join.
    twice = np.bincount(draft.path.vertex // 2)[path.vertex // 2] > 1
    return Joins(
        contig=path.contig,
        position=position,
        overlap=backbone.arcs.length[path.arc],
        weak=(reads < PLACING.min_seam_reads) & ~twice,
        inferred=~backbone.arcs.plausible[path.arc] | twice,
    )


def describe_unplaced(
    reads: Reads, placed: Placements, reason: Ints, overlapping: Mask
) -> Unplaced:
    reason = np.where(overlapping, reason, Reason.NO_OVERLAP)
    reason = np.where(reads.lengths > 0, reason, Reason.EMPTY)
    read = np.flatnonzero(~marked(placed.read, len(reads)))
    return Unplaced(read, reason[read])


def unplaced_warnings(layout: Layout) -> Iterator[Caution]:
    unplaced, lengths = layout.unplaced, layout.reads.lengths
    shares = np.bincount(unplaced.reason, lengths[unplaced.read], len(Reason)) / lengths.sum()
    if shares.sum() > MAX_UNPLACED_SHARE:
        main = Reason(int(shares.argmax()))
        yield Caution(
            "unplaced_reads",
            f"{shares.sum():.0%} of the bases are in unplaced reads. The main reason is "
            f"'{main.label}' ({shares.max():.0%} of all bases): the read {main.meaning}. "
            "--unplaced lists them.",
        )
