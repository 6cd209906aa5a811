"""Reads FASTA, FASTQ and BAM."""

from collections.abc import Iterator, Sequence

from mdso_cli.formats.folders import expand_folders
from mdso_cli.formats.streams import StrPath
from mdso_cli.progress import Progress


def iterate_reads(
    paths: Sequence[StrPath], progress: Progress = Progress()
) -> Iterator[tuple[str, bytes]]:
    """Yield each read's name and upper-case bases, once."""
    import mappy

    for path in expand_folders(paths):
        for name, bases, _ in mappy.fastx_read(path):
            yield name, bases.upper().encode()
