"""The contigs, and the ways in which they could go on, as a GFA 1 graph."""

from collections.abc import Iterator, Sequence
from typing import BinaryIO

from mdso_cli.records.layout import Layout, contig_name


def write_gfa(stream: BinaryIO, layout: Layout, draft: Sequence[bytes] | None) -> None:
    """Without a `draft`, the sequences are `*`."""
    stream.write(b"H\tVN:Z:1.0\n")
    contigs = layout.contigs
    for contig in range(len(contigs)):
        name = contig_name(contig).encode()
        sequence = b"*" if draft is None else draft[contig]
        length, depth = contigs.length[contig], contigs.depth[contig]
        stream.write(b"S\t%s\t%s\tLN:i:%d\tdp:f:%.1f\n" % (name, sequence, length, depth))
    for link in _links(layout):
        stream.write(("\t".join(("L", *link)) + "\n").encode())


def _links(layout: Layout) -> Iterator[tuple[str, ...]]:
    for contig in layout.contigs.circular.nonzero()[0].tolist():
        yield contig_name(contig), "+", contig_name(contig), "+", "0M"

    links, lengths = layout.links, layout.contigs.length
    for row, (contig, other) in enumerate(zip(links.contig, links.other, strict=True)):
        overlap = min(links.overlap[row], lengths[contig], lengths[other])
        yield (
            contig_name(contig),
            "+" if links.at_end[row] else "-",
            contig_name(other),
            "-" if links.other_at_end[row] else "+",
            f"{overlap}M" if overlap else "*",  # 0M would claim that nothing lies between them
        )
