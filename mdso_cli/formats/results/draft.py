"""The contigs' sequences: the draft, spliced from the reads, and FASTA and FASTQ of any."""

from collections.abc import Iterable, Sequence
from typing import BinaryIO

from mdso_cli.records.layout import Layout, contig_name
from mdso_cli.records.pileup import Consensus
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
        stream.writelines((b">", _title(layout, contig, sequence), sequence, b"\n"))


def write_fastq(stream: BinaryIO, layout: Layout, consensus: Consensus) -> None:
    for contig, sequence in enumerate(consensus.bases):
        letters = (consensus.qualities[contig].clip(max=ord("~") - ord("!")) + ord("!")).tobytes()
        title = _title(layout, contig, sequence)
        stream.writelines((b"@", title, sequence, b"\n+\n", letters, b"\n"))


def _title(layout: Layout, contig: int, sequence: bytes) -> bytes:
    circular = "true" if layout.contigs.circular[contig] else "false"
    tags = f"length={len(sequence)} depth={layout.contigs.depth[contig]:.1f} circular={circular}"
    return f"{contig_name(contig)} {tags}\n".encode()
