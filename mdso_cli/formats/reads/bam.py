"""Takes the reads out of BAM.

pysam decodes no faster, is slow to load, and stops at files joined by `cat`.
"""

import struct
from collections.abc import Iterator
from itertools import product

import numpy as np

from mdso_cli.errors import InputError
from mdso_cli.formats.reads import _bases
from mdso_cli.formats.reads.sam import Entry, check_length
from mdso_cli.formats.reads.tags import BINARY_MARK
from mdso_cli.formats.streams.compression import CHUNK_BYTES
from mdso_cli.formats.streams.inputs import Input
from mdso_cli.formats.streams.kinds import BAM_MAGIC
from mdso_cli.formats.streams.limits import MAX_LINE_BYTES
from mdso_cli.formats.streams.lines import cut_off

# Of a record's fixed part: its size, name size, CIGAR operations, flags and bases.
_FIXED = struct.Struct("<I8xB3xHHI12x")
_SIZE = struct.Struct("<I")
_HARD_CLIP = 5
_NO_QUALITIES = b"\xff"
# A base is four bits. Zero means "as the reference": unknown here.
_LETTERS = b"NACMGRSVTWYHKDBN"
_PAIRS = b"".join(map(bytes, product(_LETTERS, repeat=2)))


def read_bam(stream: Input, header: list[bytes]) -> Iterator[Entry]:
    """Adds the lines of the header's text to `header`."""
    while stream.peek(1):
        # A header comes again where `cat` joined files.
        if (start := _take(stream, len(BAM_MAGIC))) == BAM_MAGIC:
            header += _take_header(stream).splitlines()
            continue
        fixed = start + _take(stream, _FIXED.size - len(start))
        size, name_size, operations, flags, length = _FIXED.unpack(fixed)
        sizes = name_size, _SIZE.size * operations, (length + 1) // 2, length
        tags_size = _SIZE.size + size - _FIXED.size - sum(sizes)
        if not 0 <= tags_size <= MAX_LINE_BYTES:
            hint = "Write it again. If `cat` joined it to another format, give the files singly."
            raise InputError(stream.source, "a BAM record is damaged", hint=hint)
        check_length(length, stream.source)
        name, cigar, packed, scores, tags = [_take(stream, part) for part in (*sizes, tags_size)]
        title = b"".join((name[:-1], _group_tags(tags), BINARY_MARK, tags))
        record = title, _bases.unpack(packed, length, _PAIRS), _as_text(scores), None
        clips = _hard_clip(cigar[: _SIZE.size]), _hard_clip(cigar[-_SIZE.size :])
        yield Entry(record, flags, clips)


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


def _take_header(stream: Input) -> bytes:
    size = _take_size(stream)
    text = _take(stream, min(size, MAX_LINE_BYTES))
    _skip(stream, size - len(text))
    for _ in range(_take_size(stream)):
        _skip(stream, _take_size(stream) + _SIZE.size)  # a reference's name and length
    return text.rstrip(b"\0")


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
