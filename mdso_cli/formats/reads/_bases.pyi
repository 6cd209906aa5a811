from mdso_cli.formats.reads.fastx import Record

def scan(
    text: bytes, origin: int, offset: int, line: int, spellings: bytes, max_bases: int, /
) -> tuple[list[Record], int, int]:
    """Take FASTA and four-line FASTQ from `offset`, which is on `line`, while it is whole and tidy.

    `text` starts at `origin` of its stream. `spellings` translates bases, and has zero for what is
    none. Returns the records, and the offset and line reached.
    """

def unpack(packed: bytes, size: int, pairs: bytes, /) -> bytes:
    """The first `size` bases, where `pairs` has the two bases of each value of a byte."""
