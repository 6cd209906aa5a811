"""Drop the matches between the adapters and barcodes that were left on the reads."""

import numpy as np

from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.records.arrays import marked
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import Spans, flanks, overlap_length
from mdso_cli.records.reads import MAX_ADAPTER, Overlaps


def drop_adapter_matches(overlaps: Overlaps, lengths: Ints) -> tuple[Overlaps, int]:
    """The other overlaps, and the adapters' length; 0 if few reads show one."""
    short = np.flatnonzero(overlap_length(overlaps) <= MAX_ADAPTER)
    rows = short[_at_the_same_end(overlaps.take(short), lengths)]
    if not len(rows):
        return overlaps, 0
    found = overlaps.take(rows)
    common = len(np.union1d(found.query, found.target)) >= CLEANING.adapter_share * len(lengths)
    length = int(np.quantile(overlap_length(found), 0.75))
    return overlaps.take(~marked(rows, len(overlaps))), length * common


def _at_the_same_end(overlaps: Overlaps, lengths: Ints) -> Mask:
    """Both reads begin with the match, and both go on after it with something else."""
    outside = flanks(overlaps, Spans.whole(lengths))
    room = MAX_ADAPTER - overlap_length(overlaps)
    first = np.maximum(outside.query_before, outside.target_before) <= room
    last = np.maximum(outside.query_after, outside.target_after) <= room
    return (first | last) & (outside.unmatched > overlap_length(overlaps))
