"""The placed reads on the draft, as PAF for a polisher."""

from dataclasses import replace
from typing import BinaryIO

import numpy as np

from mdso_cli.formats.results.table import write_columns
from mdso_cli.records.layout import Layout, Placements, contig_name

# The point where a read crosses the seam is interpolated, so a shorter piece is mostly error.
MIN_PIECE = 100
UNKNOWN_QUALITY = 255  # PAF's own mark for it


def write_draft_paf(stream: BinaryIO, layout: Layout) -> None:
    rows = split_at_seams(layout)
    contig_names = np.array([contig_name(c) for c in range(len(layout.contigs))], dtype=object)
    columns = {
        "read": np.array(layout.reads.names, dtype=object)[rows.read],
        "read_length": layout.reads.lengths[rows.read],
        "read_start": rows.read_start,
        "read_end": rows.read_end,
        "strand": np.where(rows.reverse, "-", "+"),
        "contig": contig_names[rows.contig],
        "contig_length": layout.contigs.length[rows.contig],
        "start": rows.start,
        "end": rows.end,
        "matches": np.zeros(len(rows), dtype=int),  # no bases were compared
        "block_length": np.maximum(rows.end - rows.start, rows.read_end - rows.read_start),
        "quality": np.full(len(rows), UNKNOWN_QUALITY),
    }
    write_columns(stream, columns, header=False)


def split_at_seams(layout: Layout) -> Placements:
    """Cut placements into pieces that lie within their contig: one per turn round a circle.

    A contig's first pieces all come before its second ones. Of consecutive lines for one read
    racon keeps only the longest, but it uses every piece that stands apart.
    """
    placed = layout.placements
    last_turn = (placed.end - 1) // layout.contigs.length[placed.contig]
    turns = np.where(layout.contigs.circular[placed.contig], last_turn + 1, 1)
    rows = placed.take(np.repeat(np.arange(len(placed)), turns))
    turn = np.arange(len(rows)) - np.repeat(np.cumsum(turns) - turns, turns)

    length = layout.contigs.length[rows.contig]
    seam = turn * length
    start, end = np.maximum(rows.start, seam), np.minimum(rows.end, seam + length)
    pieces = replace(rows.narrowed(start, end), start=start - seam, end=end - seam)

    # Every read keeps its longest piece, which is a whole turn or at least half of the read.
    longest_at_least = np.minimum(length, (rows.end - rows.start) // 2)
    kept = end - start >= np.minimum(MIN_PIECE, longest_at_least)
    order = np.lexsort((turn, rows.contig))
    return pieces.take(order[kept[order]])
