"""Reads from FASTA, FASTQ and BAM files and from run folders, each read once."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from isal.isal_zlib import crc32

from mdso_cli.errors import InputError
from mdso_cli.formats.reads.bam import read_bam
from mdso_cli.formats.reads.fastx import read_fastx
from mdso_cli.formats.reads.sequences import Sequences, store_reads
from mdso_cli.formats.streams.barcodes import barcode_of_file, barcode_of_read, pooling_warning
from mdso_cli.formats.streams.inputs import Input, StrPath
from mdso_cli.formats.streams.kinds import BAM_MAGIC, Kind, nothing_in, open_inputs
from mdso_cli.formats.streams.limits import MAX_READ_BASES
from mdso_cli.formats.streams.lines import BAD_IN_NAME, bad_name, quoted
from mdso_cli.progress import Caution, Progress
from mdso_cli.records.duplex import duplex_parents, parents_left_out


def iterate_reads(
    paths: Sequence[StrPath],
    progress: Progress = Progress(),
    max_bases: int = MAX_READ_BASES,
    threads: int = 1,
) -> Iterator[tuple[str, bytes]]:
    """Yield each read's name and upper-case bases, in the order of the files.

    A reference in FASTA may need a greater `max_bases`.
    """
    with open_inputs(paths, progress, Kind.READS) as (_, streams):
        for name, bases, *_ in parse_reads(streams, progress, max_bases, threads):
            yield name, bases


@contextmanager
def store_files(
    paths: Sequence[StrPath], progress: Progress, threads: int = 1, keep_tags: bool = False
) -> Iterator[Sequences]:
    """The reads of these files and folders, at hand until the block ends."""
    with ExitStack() as stack:
        with open_inputs(paths, progress, Kind.READS) as (_, streams):
            sequences = stack.enter_context(store_streams(streams, progress, threads, keep_tags))
        yield sequences


@contextmanager
def store_streams(
    streams: Iterable[Input], progress: Progress, threads: int = 1, keep_tags: bool = False
) -> Iterator[Sequences]:
    with store_reads(parse_reads(streams, progress, threads=threads)) as sequences:
        yield sequences


def parse_reads(
    streams: Iterable[Input], progress: Progress, max_bases: int = MAX_READ_BASES, threads: int = 1
) -> Iterator[tuple[str, bytes, bytes]]:
    """The qualities are spelled as in FASTQ, and empty where a file has none."""
    seen: dict[str, tuple[int, str]] = {}  # the checksum of each read's bases, and its file
    sources = []
    repeated = []
    barcodes = set()
    for stream in streams:
        sources.append(stream.source)
        if threads > 1:
            stream.read_ahead()
        is_bam = stream.head.startswith(BAM_MAGIC)
        records = read_bam(stream, progress) if is_bam else read_fastx(stream, progress, max_bases)
        for title, bases, qualities, line in records:
            name = _name(title, stream.source, line)
            barcodes.add(barcode_of_read(title))
            if name not in seen:
                seen[name] = crc32(bases), stream.source
                yield name, bases, qualities
            elif seen[name][0] == crc32(bases):
                repeated.append(name)
            else:
                cause = f"{quoted(name)} also names a different sequence in {seen[name][1]}"
                hint = "Give each read its own name, as `seqkit rename` does, or remove one."
                raise InputError(stream.source, cause, line=line, hint=hint)
    if not seen:
        raise nothing_in(sources, "holds no read")
    if repeated:
        message = f"identical repeats of reads were left out: {len(repeated):,}"
        progress.warn(Caution("repeated_reads", f"{message}, such as {quoted(min(repeated))}."))
    if warning := pooling_warning([*barcodes, *map(barcode_of_file, sources)]):
        progress.warn(warning)
    if parents := duplex_parents(seen) & seen.keys():
        progress.warn(parents_left_out(len(parents)))


def _name(title: bytes, source: str, line: int | None) -> str:
    words = title.split(maxsplit=1)
    if not words:
        raise InputError(source, "a read has no name", line=line)
    name = words[0].decode(errors="surrogateescape")
    if BAD_IN_NAME.search(name):
        raise bad_name(source, line, name)
    return name
