"""Overlaps between reads, as the twelve columns of PAF."""

from collections.abc import Iterable
from typing import BinaryIO

import numpy as np

from mdso_cli.formats.results.table import write_columns
from mdso_cli.records.geometry import length_difference, overlap_length
from mdso_cli.records.reads import Overlaps, Reads


def write_overlaps(stream: BinaryIO, reads: Reads, parts: Iterable[Overlaps]) -> int:
    """Returns the number of lines."""
    names, lines = np.array(reads.names, dtype=object), 0
    for part in parts:
        columns = {
            "query": names[part.query],
            "query_length": reads.lengths[part.query],
            "query_start": part.query_start,
            "query_end": part.query_end,
            "strand": np.where(part.reverse, "-", "+"),
            "target": names[part.target],
            "target_length": reads.lengths[part.target],
            "target_start": part.target_start,
            "target_end": part.target_end,
            "matches": part.matches,
            "block_length": overlap_length(part) + length_difference(part),
            "quality": np.zeros_like(part.matches),  # as minimap2 gives overlaps
        }
        write_columns(stream, columns, header=False)
        lines += len(part)
    return lines
