"""Know the contigs that junk reads form: those of a few bases, repeated from end to end."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mdso_cli.assembly.placing.thresholds import PLACING
from mdso_cli.records.arrays import pack
from mdso_cli.records.columns import Mask
from mdso_cli.records.geometry import between
from mdso_cli.records.layout import Placements
from mdso_cli.records.reads import Overlaps


def simple_by_overlaps(suspect: Mask, placed: Placements, overlaps: Overlaps, reads: int) -> Mask:
    """The suspect contigs whose reads overlap each other in many ways."""
    own = placed.take(suspect[placed.contig])
    home = np.full(reads, -1)
    home[own.read] = own.contig
    hits = between(overlaps, home >= 0, home >= 0)
    hits = hits.take(home[hits.query] == home[hits.target])
    _, first = np.unique(pack(hits.query, hits.target), return_index=True)
    ways, pairs = (
        np.bincount(home[r], minlength=len(suspect)) for r in (hits.query, hits.query[first])
    )
    return ways > PLACING.max_ways_per_pair * pairs


def simple_by_bases(suspect: Mask, on_path: Placements, sequences: Sequence[bytes]) -> Mask:
    """The suspect contigs whose backbone reads hold nothing else."""
    rows = on_path.take(suspect[on_path.contig])
    simple = suspect.copy()
    columns = (rows.contig, rows.read, rows.read_start, rows.read_end)
    for contig, read, start, end in zip(*(column.tolist() for column in columns), strict=True):
        simple[contig] = simple[contig] and _is_simple(sequences[read][start:end])
    return simple


def _is_simple(bases: bytes) -> bool:
    width, periods = PLACING.simple_window, PLACING.max_simple_period
    if len(bases) < width + periods:
        return False
    windows = sliding_window_view(np.frombuffer(bases, np.uint8), width + periods)[:: width // 2]
    shifted = sliding_window_view(windows, width, axis=1)
    recurring = (shifted[:, 1:] == shifted[:, :1]).mean(axis=2).max(axis=1)
    return bool(recurring.min() >= PLACING.min_recurring_share)
