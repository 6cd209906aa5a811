"""Finds the reads in a sequencer's run folder."""

import os
import re
from collections.abc import Iterable

from mdso_cli.errors import InputError
from mdso_cli.formats.streams.inputs import StrPath

# Only here do names count: a run folder also holds reports, indexes and raw signal.
_READS_FILE = re.compile(r"[^.].*\.(fastq|fq|fasta|fa|fna|bam)(\.(gz|bgz|bz2|xz|zst))?", re.I)


def expand_folders(paths: Iterable[StrPath]) -> list[str]:
    """The paths, with each folder replaced by the files of reads directly in it."""
    files = []
    for path in (os.fspath(path) for path in paths):
        files += _reads_in(path) if path != "-" and os.path.isdir(path) else [path]
    return files


def _reads_in(folder: str) -> list[str]:
    try:
        entries = sorted(os.path.join(folder, name) for name in os.listdir(folder))
    except OSError as error:
        raise InputError(folder, f"cannot be read ({error.strerror})") from None
    if files := [entry for entry in entries if _READS_FILE.fullmatch(os.path.basename(entry))]:
        return files
    # Subfolders are not searched, as that would mix barcodes, or passed reads with failed ones.
    subfolder = next(filter(os.path.isdir, entries), None)
    hint = f"Name the folder of one sample, such as {subfolder}." if subfolder else ""
    raise InputError(folder, "the folder holds no FASTQ, FASTA or BAM file", hint=hint)
