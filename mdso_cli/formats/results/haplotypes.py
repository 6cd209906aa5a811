"""The table of phased reads."""

from typing import BinaryIO

import numpy as np

from mdso_cli.formats.results.table import write_columns
from mdso_cli.records.layout import contig_name
from mdso_cli.records.pileup import Aligned


def write_haplotypes(stream: BinaryIO, aligned: Aligned) -> None:
    assert aligned.phasing
    rows, layout = aligned.phasing.reads, aligned.layout
    columns = {
        "read": np.array(layout.reads.names, dtype=object)[rows.read],
        "contig": np.array([*map(contig_name, range(len(layout.contigs)))], object)[rows.contig],
        "block": rows.block,
        "haplotype": rows.haplotype,
    }
    write_columns(stream, columns, header=True)
