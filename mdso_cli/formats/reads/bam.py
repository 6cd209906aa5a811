"""Takes the reads out of BAM. They need so little of the format that no library pays."""

import struct
from collections.abc import Iterator
from itertools import product

import numpy as np

from mdso_cli.errors import InputError
from mdso_cli.formats.reads import _bases
from mdso_cli.formats.reads.fastx import Record
from mdso_cli.formats.streams.compression import CHUNK_BYTES
from mdso_cli.formats.streams.inputs import Input
from mdso_cli.formats.streams.kinds import BAM_MAGIC
from mdso_cli.formats.streams.limits import MAX_LINE_BYTES, MAX_READ_BASES
from mdso_cli.formats.streams.lines import cut_off
from mdso_cli.progress import Caution, Progress

# Of a record's fixed part: its size, name size, CIGAR operations, flags and bases.
_FIXED = struct.Struct("<I8xB3xHHI12x")
_SIZE = struct.Struct("<I")
_REVERSED = 0x10
_SECONDARY_OR_SUPPLEMENTARY = 0x900
_HARD_CLIP = 5
_NO_QUALITIES = b"\xff"
# A base is four bits. Zero means "as the reference": unknown here.
_LETTERS = b"NACMGRSVTWYHKDBN"
_PAIRS = b"".join(map(bytes, product(_LETTERS, repeat=2)))
_COMPLEMENTS = bytes.maketrans(_LETTERS, b"NTGKCYSBAWRDMHVN")


def read_bam(stream: Input, progress: Progress) -> Iterator[Record]:
    """Yield each read as it was sequenced, also where the file has aligned it."""
    clipped = 0
    while stream.peek(1):
        # A header comes again where `cat` joined files.
        if (start := _take(stream, len(BAM_MAGIC))) == BAM_MAGIC:
            _skip_header(stream)
            continue
        fixed = start + _take(stream, _FIXED.size - len(start))
        size, name_size, operations, flags, length = _FIXED.unpack(fixed)
        sizes = name_size, _SIZE.size * operations, (length + 1) // 2, length
        tags_size = _SIZE.size + size - _FIXED.size - sum(sizes)
        if not 0 <= tags_size <= MAX_LINE_BYTES:
            hint = "Write it again. If `cat` joined it to another format, give the files singly."
            raise InputError(stream.source, "a BAM record is damaged", hint=hint)
        _check_length(length, stream.source)
        name, cigar, packed, scores, tags = [_take(stream, part) for part in (*sizes, tags_size)]
        if flags & _SECONDARY_OR_SUPPLEMENTARY:
            continue

        bases, qualities = _bases.unpack(packed, length, _PAIRS), _as_text(scores)
        before, after = _hard_clip(cigar[: _SIZE.size]), _hard_clip(cigar[-_SIZE.size :])
        if bases and (before or after):
            clipped += 1
            _check_length(before + length + after, stream.source)
            bases = b"N" * before + bases + b"N" * after
            qualities = qualities and b"!" * before + qualities + b"!" * after
        if flags & _REVERSED:
            bases, qualities = bases.translate(_COMPLEMENTS)[::-1], qualities[::-1]
        yield name[:-1] + _group_tags(tags), bases, qualities, None
    if clipped:
        message = (
            f"{stream.source}: hard clips cut bases from {clipped:,} of the reads. They are taken "
            "as N, so that positions refer to the whole read; the unaligned reads would have them."
        )
        progress.warn(Caution("hard_clips", message))


def _as_text(scores: bytes) -> bytes:
    if scores.startswith(_NO_QUALITIES):
        return b""
    return (np.frombuffer(scores, np.uint8) + ord("!")).tobytes()


def _hard_clip(operation: bytes) -> int:
    length, kind = divmod(int.from_bytes(operation, "little"), 16)
    return length if kind == _HARD_CLIP else 0


def _group_tags(tags: bytes) -> bytes:
    """The read group and the barcode, as `samtools fastq -T RG,BC` would put them in a title.

    Searching is faster than walking the tags. A chance match in an array spells no barcode.
    """
    return b"".join(
        b"\t%b:Z:%b" % (key, tags[at + 3 : tags.find(0, at)])
        for key in (b"RG", b"BC")
        if (at := tags.find(key + b"Z")) >= 0
    )


def _check_length(length: int, source: str) -> None:
    if length > MAX_READ_BASES:
        cause = f"a read has {length:,} bases, past the limit of {MAX_READ_BASES:,}"
        raise InputError(source, cause, hint="Give reads, not contigs.")


def _skip_header(stream: Input) -> None:
    _skip(stream, _take_size(stream))  # the text
    for _ in range(_take_size(stream)):
        _skip(stream, _take_size(stream) + _SIZE.size)  # a reference's name and length


def _take(stream: Input, size: int) -> bytes:
    data = stream.read(size)
    if len(data) < size:
        raise cut_off(stream.source, None, "the BAM data stops early")
    return data


def _take_size(stream: Input) -> int:
    return _SIZE.unpack(_take(stream, _SIZE.size))[0]


def _skip(stream: Input, size: int) -> None:
    while size:
        size -= len(_take(stream, min(size, CHUNK_BYTES)))
