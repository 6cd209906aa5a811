"""Takes the reads out of SAM and CRAM, and turns aligned reads back into sequenced ones."""

import re
import tempfile
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

from mdso_cli.errors import InputError
from mdso_cli.formats.reads.fastx import CLEAN_BASES, Lines, Record
from mdso_cli.formats.streams.htslib import quiet_and_offline
from mdso_cli.formats.streams.inputs import Input
from mdso_cli.formats.streams.limits import MAX_READ_BASES
from mdso_cli.formats.streams.lines import cut_off
from mdso_cli.progress import Caution, Progress
from mdso_cli.records.reads import reverse_complement

_REVERSED = 0x10
_SECONDARY_OR_SUPPLEMENTARY = 0x900
_FIELDS = 11
_FIRST_CLIP, _LAST_CLIP = re.compile(rb"^(\d{1,9})H"), re.compile(rb"(\d{1,9})H$")
_HEADER_LINE = re.compile(rb"@(HD|SQ|RG|PG)\t\w\w:|@CO\t")
# The last container of a whole CRAM holds this mark, within that many bytes of the end.
_CRAM_END, _CRAM_END_BYTES = b"\xe0EOF", 30
_REMOTE_REFERENCE = re.compile(r"\tUR:(?!file://[^:\t\n]*(\t|$))[^\t\n]*://", re.MULTILINE)
_CONVERT = "Convert it, as in: samtools view -b -T genome.fa reads.cram > reads.bam"


class Entry(NamedTuple):
    """A record of SAM, BAM or CRAM, on the strand that it was aligned to."""

    record: tuple[bytes, bytes, bytes, int | None]  # as the start of a `Record`
    flags: int
    hard_clips: tuple[int, int]


def as_sequenced(entries: Iterable[Entry], source: str, progress: Progress) -> Iterator[Record]:
    clipped = 0
    for (title, bases, qualities, line), flags, (before, after) in entries:
        if flags & _SECONDARY_OR_SUPPLEMENTARY:
            continue
        if bases and (before or after):
            clipped += 1
            check_length(before + len(bases) + after, source)
            bases = b"N" * before + bases + b"N" * after
            qualities = qualities and b"!" * before + qualities + b"!" * after
        if flags & _REVERSED:
            bases, qualities = reverse_complement(bases), qualities[::-1]
        yield title, bases, qualities, line, None
    if clipped:
        message = (
            f"{source}: hard clips cut bases from {clipped:,} of the reads. They are taken "
            "as N, so that positions refer to the whole read; the unaligned reads would have them."
        )
        progress.warn(Caution("hard_clips", message))


def check_length(length: int, source: str) -> None:
    if length > MAX_READ_BASES:
        cause = f"a read has {length:,} bases, past the limit of {MAX_READ_BASES:,}"
        raise InputError(source, cause, hint="Give reads, not contigs.")


def read_sam(stream: Input, header: list[bytes]) -> Iterator[Entry]:
    """Adds to `header`, whose lines come again where `cat` joined files."""
    lines = Lines(stream)
    while line := lines.next():
        if lines.lacks_newline:
            raise cut_off(stream.source, lines.number, "its last line has no end")
        if _HEADER_LINE.match(line):
            header.append(line)
        else:
            yield _entry(line, stream.source, lines.number)


def _entry(text: bytes, source: str, line: int | None) -> Entry:
    fields = text.split(b"\t", _FIELDS)
    if len(fields) < _FIELDS or not fields[1][:5].isdigit() or fields[1][5:]:
        cause = f"a SAM record needs {_FIELDS} fields between tabs, with its flags second"
        raise InputError(source, cause, line=line, hint="Write the file again.")
    name, flags, _, _, _, cigar, _, _, _, bases, qualities, *tags = fields
    # "=" means "as the reference", which is unknown here.
    bases = b"" if bases == b"*" else bases.replace(b"=", b"N").translate(CLEAN_BASES)
    qualities = b"" if qualities == b"*" else qualities
    if 0 in bases or len(qualities) not in (0, len(bases)):
        cause = "the record's bases are not DNA, or not as many as its qualities"
        raise InputError(source, cause, line=line, hint="Write the file again.")
    first, last = _FIRST_CLIP.match(cigar), _LAST_CLIP.search(cigar[-10:])
    clips = int(first[1]) if first else 0, int(last[1]) if last else 0
    return Entry((b"\t".join([name, *tags]), bases, qualities, line), int(flags), clips)


def read_cram(stream: Input, header: list[bytes]) -> Iterator[Entry]:
    import pysam

    with tempfile.TemporaryFile() as copy, quiet_and_offline():
        _copy_whole(stream, copy)
        aligned = False
        try:
            with pysam.AlignmentFile(copy, check_sq=False) as cram:
                aligned, text = bool(cram.nreferences), str(cram.header)
                if _REMOTE_REFERENCE.search(text):
                    cause = "the CRAM names a reference on the network, and mdso fetches none"
                    raise InputError(stream.source, cause, hint=_CONVERT)
                header += text.encode().splitlines()
                for record in cram.fetch(until_eof=True):
                    yield _entry(record.to_string().encode(), stream.source, None)
        except InputError:
            raise
        except (OSError, ValueError):
            if aligned:
                cause = "the CRAM needs the reference that it was aligned to, or is damaged"
                raise InputError(stream.source, cause, hint=_CONVERT) from None
            hint = "Write it again. If `cat` joined several, give the files singly."
            raise InputError(stream.source, "the CRAM is damaged", hint=hint) from None


def _copy_whole(stream: Input, copy: BinaryIO) -> None:
    """htslib needs a file of its own, and takes one that is cut between containers for whole."""
    tail = b""
    for chunk in stream.chunks:
        copy.write(chunk)
        tail = (tail + chunk[-_CRAM_END_BYTES:])[-_CRAM_END_BYTES:]
    if _CRAM_END not in tail:
        raise cut_off(stream.source, None, "the CRAM has no end marker")
    copy.seek(0)
