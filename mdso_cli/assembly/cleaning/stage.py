"""Make the overlaps fit to be seriated: trim the reads, rate them, and mark their repeats."""

from dataclasses import dataclass

import numpy as np

from mdso_cli.adapters.matches import drop_adapter_matches
from mdso_cli.assembly.cleaning.blind_spots import fill_blind_spots
from mdso_cli.assembly.cleaning.concatemers import cut_concatemers
from mdso_cli.assembly.cleaning.depth import Depth, measure_depth
from mdso_cli.assembly.cleaning.folds import cut_folds
from mdso_cli.assembly.cleaning.quality import Quality, measure_quality
from mdso_cli.assembly.cleaning.repeats import Repeats, find_repeats
from mdso_cli.assembly.cleaning.split_overlaps import rejoin_split_overlaps
from mdso_cli.assembly.cleaning.tolerances import Tolerances, measure_tolerances
from mdso_cli.assembly.cleaning.trim import trim_reads
from mdso_cli.assembly.steps import StepLog
from mdso_cli.records.arrays import count_near, pack
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import (
    Spans,
    between,
    clip_to_spans,
    overlap_length,
    overlapping_reads,
    touching,
)
from mdso_cli.records.reads import Overlaps, Reads


@dataclass(frozen=True)
class Cleaned:
    overlaps: Overlaps  # clipped to the spans
    cut_off: Overlaps  # those of the reads that lost much by that, unclipped; for the audit
    overlapping: Mask  # the reads that had any overlap before that
    confirmed: Ints  # bases of each read, before folds and further turns were cut off
    spans: Spans  # the part of each read that is in use
    depth: Depth
    quality: Quality
    repeats: Repeats
    tolerances: Tolerances

    def alike(self, overlaps: Overlaps) -> Mask:
        """The overlaps that look like one sequence read twice."""
        return self.tolerances.is_even(overlaps) & (self.quality.divergence(overlaps) <= 1)

    def unclipped(self, queries: Mask, targets: Mask) -> Overlaps:
        """The overlaps between two sets of reads, with the parts that trimming cut off."""
        kept, whole = (between(rows, queries, targets) for rows in (self.overlaps, self.cut_off))
        again = count_near(pack(whole.query, whole.target), pack(kept.query, kept.target), 0) > 0
        return Overlaps.concatenate([kept.take(~again), whole])


def clean(
    reads: Reads, overlaps: Overlaps, min_overlap: int | None, log: StepLog, has_bases: bool = False
) -> Cleaned:
    listed = len(overlaps)
    overlaps, adapter = drop_adapter_matches(overlaps, reads.lengths)
    overlapping = overlapping_reads(overlaps, len(reads))
    tolerances = measure_tolerances(reads.lengths, overlapping, overlaps, adapter, min_overlap)
    log.progress.detail(tolerances.describe())
    long = np.count_nonzero(overlap_length(overlaps) >= tolerances.min_overlap)
    log.done("length", long, listed, "overlaps can join reads", needed=True)

    overlaps = rejoin_split_overlaps(overlaps, tolerances)
    quality = measure_quality(overlaps, reads.lengths, tolerances)
    if reads.compared is None:  # mdso's own search crosses common words base by base
        overlaps = fill_blind_spots(overlaps, reads.lengths, quality, tolerances)
    depth = measure_depth(reads, overlaps, quality, tolerances)
    spans = trim_reads(reads, overlaps, depth, tolerances)
    confirmed = spans.length
    spans = cut_concatemers(overlaps, cut_folds(overlaps, spans, quality, tolerances), tolerances)
    shortened = has_bases & (2 * (reads.lengths - spans.length) >= tolerances.unit)
    cut_off = _of_reads(overlaps, shortened)
    overlaps = overlaps.map_blocks(lambda block: clip_to_spans(block, spans))
    log.done("trim", spans.length.sum(), reads.lengths.sum(), "bases")

    repeats = find_repeats(overlaps, spans, depth, quality, tolerances)
    unique_ends = np.count_nonzero(repeats.at_ends.head + repeats.at_ends.tail == 0)
    log.done("repeats", unique_ends, len(reads), "reads end outside repeats")
    return Cleaned(
        overlaps, cut_off, overlapping, confirmed, spans, depth, quality, repeats, tolerances
    )


def _of_reads(overlaps: Overlaps, reads: Mask) -> Overlaps:
    if not reads.any():
        return overlaps.take(np.zeros(0, int))
    return overlaps.take(touching(overlaps, reads))
