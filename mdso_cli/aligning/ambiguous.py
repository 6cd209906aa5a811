"""Place the ambiguous reads that turn out to fit the finished contigs only once."""

import numpy as np

from mdso_cli.assembly.joining.draft import Frame
from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.assembly.placing.pileup import spanning_reads
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.layout import Layout
from mdso_cli.records.pileup import Alignments
from mdso_cli.records.reads import MAX_ADAPTER


def with_one_place(rows: Alignments, unrivalled: Mask, layout: Layout) -> Ints:
    """Of the `unrivalled` reads, those that align in full where the depth shows no further copy.

    Overlaps take a stretch for a repeat where two strains part, though it stands only once.
    """
    contigs = layout.contigs
    own = rows.take(rows.primary & unrivalled[rows.read])
    whole = np.maximum(own.read_start, layout.reads.lengths[own.read] - own.read_end) <= MAX_ADAPTER
    frame = Frame(contigs.length, contigs.circular)
    probes = np.linspace(own.start, own.end, 5)[1:-1].astype(np.int64) % contigs.length[own.contig]
    depth = np.max([spanning_reads(rows, frame, own.contig, at, 0) for at in probes], axis=0)
    return own.read[whole & (depth <= JOINING.doubled_depth * contigs.depth[own.contig])]
