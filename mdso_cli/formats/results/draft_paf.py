"""The placed reads on the draft or the consensus, as PAF for a polisher."""

from dataclasses import replace
from typing import BinaryIO

import numpy as np

from mdso_cli.formats.results.pieces import cut_at_origins
from mdso_cli.formats.results.table import write_columns
from mdso_cli.records.arrays import marked
from mdso_cli.records.columns import Ints
from mdso_cli.records.layout import Layout, Placements, contig_name
from mdso_cli.records.pileup import Aligned

# The point where a read crosses the seam is interpolated, so a shorter piece is mostly error.
MIN_PIECE = 100
UNKNOWN_QUALITY = 255  # PAF's own mark for it


def write_draft_paf(stream: BinaryIO, layout: Layout) -> None:
    rows = split_at_seams(layout)
    block = np.maximum(rows.end - rows.start, rows.read_end - rows.read_start)
    _write(stream, layout, rows, np.zeros(len(rows), int), block)  # no bases were compared


def write_aligned_paf(stream: BinaryIO, aligned: Aligned) -> None:
    layout, rows = aligned.layout, aligned.pileup.alignments
    is_placed = marked(layout.placements.read, len(layout.reads))
    rows = cut_at_origins(rows.take(rows.primary & is_placed[rows.read]), layout.contigs)
    rows = rows.take(np.lexsort((rows.read, rows.start, ~rows.primary, rows.contig)))
    block = np.array([rows.steps(row)[1].sum() for row in range(len(rows))], int)
    _write(stream, layout, rows, block - rows.edits, block)


def _write(stream: BinaryIO, layout: Layout, rows: Placements, matches: Ints, block: Ints) -> None:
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
        "matches": matches,
        "block_length": block,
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
