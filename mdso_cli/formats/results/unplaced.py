"""The table of reads that have no place in the layout."""

from typing import BinaryIO

import numpy as np

from mdso_cli.formats.results.table import write_columns
from mdso_cli.records.layout import Layout, Reason


def write_unplaced(stream: BinaryIO, layout: Layout) -> None:
    """One row per read, sorted by name."""
    rows = layout.unplaced.take(np.argsort(layout.unplaced.read))
    columns = {
        "read": np.array(layout.reads.names, dtype=object)[rows.read],
        "reason": np.array([reason.label for reason in Reason])[rows.reason],
        "read_length": layout.reads.lengths[rows.read],
    }
    write_columns(stream, columns, header=True)
