"""Reads from FASTA, FASTQ, BAM, SAM and CRAM files and from run folders, each read once."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from isal.isal_zlib import crc32

from mdso_cli.errors import InputError
from mdso_cli.formats.reads.bam import read_bam
from mdso_cli.formats.reads.fastx import Record, read_fastx
from mdso_cli.formats.reads.sam import as_sequenced, read_cram, read_sam
from mdso_cli.formats.reads.sequences import Sequences, StoredRead, store_reads
from mdso_cli.formats.reads.tags import BINARY_MARK, read_group
from mdso_cli.formats.streams.barcodes import barcode_of_read, pooling_warning
from mdso_cli.formats.streams.inputs import Input, StrPath
from mdso_cli.formats.streams.kinds import Kind, nothing_in, open_inputs, sam_format
from mdso_cli.formats.streams.limits import MAX_READ_BASES
from mdso_cli.formats.streams.lines import BAD_IN_NAME, bad_name, quoted
from mdso_cli.progress import Caution, Progress
from mdso_cli.records.duplex import duplex_parents, parents_left_out

_SAM_READERS = {"BAM": read_bam, "SAM": read_sam, "CRAM": read_cram}
_GROUP_LINE = re.compile(rb"@RG(?=.*?\tID:([^\t]+))(?:\t[A-Za-z]\w:[^\t\0]*)+")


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
    """With `keep_tags`, also what a BAM of these reads would pass on."""
    groups: dict[bytes, bytes] | None = {} if keep_tags else None
    with store_reads(parse_reads(streams, progress, MAX_READ_BASES, threads, groups)) as sequences:
        sequences.read_groups = sorted(g.decode(errors="replace") for g in (groups or {}).values())
        yield sequences


def parse_reads(
    streams: Iterable[Input],
    progress: Progress,
    max_bases: int = MAX_READ_BASES,
    threads: int = 1,
    groups: dict[bytes, bytes] | None = None,
) -> Iterator[StoredRead]:
    """Each read once. Its qualities are as in FASTQ, and empty where a file has none.

    Tags come only if there are `groups` to fill, with the @RG line of each read group's ID.
    """
    seen: dict[str, tuple[int, str]] = {}  # the checksum of each read's bases, and its file
    sources = []
    repeated = []
    samples: set[str | None] = set()
    for stream in streams:
        sources.append(stream.source)
        if threads > 1:
            stream.read_ahead()
        header: list[bytes] = []
        barcodes = set()
        for title, bases, qualities, line, offsets in _records(stream, header, progress, max_bases):
            text = title.partition(BINARY_MARK)[0]
            name = _name(text, stream.source, line)
            barcodes.add(barcode_of_read(text))
            if name not in seen:
                seen[name] = crc32(bases), stream.source
                tags = b""
                if groups is not None:
                    tags = title.lstrip()[len(name.encode()) :].lstrip()
                    if text == title and (group := read_group(tags)):
                        groups.setdefault(group, b"@RG\tID:" + group)
                yield StoredRead(name, bases, qualities, tags, offsets and (stream, offsets))
            elif seen[name][0] == crc32(bases):
                repeated.append(name)
            else:
                cause = f"{quoted(name)} also names a different sequence in {seen[name][1]}"
                hint = "Give each read its own name, as `seqkit rename` does, or remove one."
                raise InputError(stream.source, cause, line=line, hint=hint)
        for entry in header:
            if groups is not None and (match := _GROUP_LINE.fullmatch(entry)):
                groups[match[1]] = max(groups.get(match[1], b""), entry, key=lambda g: (len(g), g))
        # A file's name and its reads' tags may call one sample by two names.
        samples |= {stream.sample} if stream.sample and len(barcodes - {None}) < 2 else barcodes
    if not seen:
        raise nothing_in(sources, "holds no read")
    if repeated:
        message = f"identical repeats of reads were left out: {len(repeated):,}"
        progress.warn(Caution("repeated_reads", f"{message}, such as {quoted(min(repeated))}."))
    if warning := pooling_warning(samples):
        progress.warn(warning)
    if parents := duplex_parents(seen) & seen.keys():
        progress.warn(parents_left_out(len(parents)))


def _records(
    stream: Input, header: list[bytes], progress: Progress, max_bases: int
) -> Iterator[Record]:
    if reader := _SAM_READERS.get(sam_format(stream.head)):
        return as_sequenced(reader(stream, header), stream.source, progress)
    return read_fastx(stream, progress, max_bases)


def _name(title: bytes, source: str, line: int | None) -> str:
    words = title.split(maxsplit=1)
    if not words:
        raise InputError(source, "a read has no name", line=line)
    name = words[0].decode(errors="surrogateescape")
    if BAD_IN_NAME.search(name):
        raise bad_name(source, line, name)
    return name
