"""miniasm's GFA as a layout table, so that one evaluator scores both programs."""

from pathlib import Path

import pandas as pd

from mdso_cli.formats.results.table_reader import COLUMNS
from mdso_cli.records.reads import Reads


def read_miniasm(gfa: Path, reads: Reads) -> pd.DataFrame:
    """Its `a` lines give each read's offset in a unitig; a circular unitig's name ends in c."""
    read_lengths = dict(zip(reads.names, reads.lengths.tolist(), strict=True))
    unitig_lengths, rows = {}, []
    for line in gfa.read_text().splitlines():
        kind, unitig, *fields = line.split("\t")
        if kind == "S":
            unitig_lengths[unitig] = int(fields[1].removeprefix("LN:i:"))
        elif kind == "a":
            start, strand = int(fields[0]), fields[2]
            read, _, span = fields[1].rpartition(":")
            first, last = map(int, span.split("-"))  # 1-based, inclusive
            topology = "circular" if unitig.endswith("c") else "linear"
            length = read_lengths.get(read, last)  # a read that `reads` lacks is not scored
            end = start + last - first + 1
            placed = (unitig, start, end, read, 0, strand, first - 1, last)
            rows.append((*placed, length, unitig_lengths[unitig], topology))
    table = pd.DataFrame(rows, columns=list(COLUMNS))
    return table.assign(rank=table.groupby("contig").cumcount())
