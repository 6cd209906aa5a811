"""Print reads, in whatever form mdso takes them, as the one clean FASTQ file that racon needs."""

import sys
from collections.abc import Iterator

import mappy

from mdso_cli.formats.reads.files import iterate_reads
from mdso_cli.formats.streams.folders import expand_folders

FASTQ_ENDINGS = (".fastq", ".fq", ".fastq.gz", ".fq.gz")
FLAT_QUALITY = "5"  # Q20, above racon's filter


def records(path: str) -> Iterator[tuple[str, str, str | None]]:
    """mdso's reader takes more formats, but drops the qualities that racon weighs bases by."""
    if path.endswith(FASTQ_ENDINGS):
        return mappy.fastx_read(path)
    return ((name, bases.decode(), None) for name, bases in iterate_reads([path]))


seen = set()
for path in expand_folders(sys.argv[1:]):
    for name, bases, qualities in records(path):
        if bases and name not in seen:  # racon refuses an empty read
            seen.add(name)
            record = f"@{name}\n{bases}\n+\n{qualities or FLAT_QUALITY * len(bases)}\n"
            sys.stdout.buffer.write(record.encode())
