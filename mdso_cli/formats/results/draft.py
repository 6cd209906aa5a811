"""Draft contigs, spliced from the reads."""

from collections.abc import Iterable, Sequence
from typing import BinaryIO

from mdso_cli.records.layout import Layout, contig_name
from mdso_cli.records.reads import reverse_complement


def splice(layout: Layout, sequences: Sequence[bytes]) -> list[bytes]:
    """The sequence of each contig, from the upper-case sequence of each read."""
    tiles = layout.tiles
    pieces: list[list[bytes]] = [[] for _ in range(len(layout.contigs))]
    columns = (tiles.contig, tiles.read, tiles.read_start, tiles.read_end, tiles.reverse)
    for contig, read, start, end, reverse in zip(*(c.tolist() for c in columns), strict=True):
        piece = sequences[read][start:end]
        pieces[contig].append(reverse_complement(piece) if reverse else piece)
    return [b"".join(contig_pieces) for contig_pieces in pieces]


def write_fasta(stream: BinaryIO, layout: Layout, contigs: Iterable[bytes]) -> None:
    """Write the draft or the consensus. `length` is that of the sequence written."""
    for contig, sequence in enumerate(contigs):
        depth = layout.contigs.depth[contig]
        circular = "true" if layout.contigs.circular[contig] else "false"
        tags = f"length={len(sequence)} depth={depth:.1f} circular={circular}"
        stream.write(f">{contig_name(contig)} {tags}\n".encode() + sequence + b"\n")
