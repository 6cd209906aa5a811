"""Takes the names and bases out of BAM. They need so little of the format that no library pays."""

import struct
from collections.abc import Iterator

from mdso_cli.errors import InputError
from mdso_cli.formats.reads.fastx import Record
from mdso_cli.formats.streams.compression import CHUNK_BYTES
from mdso_cli.formats.streams.inputs import Input
from mdso_cli.formats.streams.kinds import BAM_MAGIC
from mdso_cli.formats.streams.limits import MAX_READ_BASES
from mdso_cli.formats.streams.lines import cut_off

# Of a record's fixed part: its size, name size, CIGAR operations, flags and bases.
_FIXED = struct.Struct("<I8xB3xHHI12x")
_SIZE = struct.Struct("<I")
_REVERSED = 0x10
_SECONDARY_OR_SUPPLEMENTARY = 0x900
# A base is four bits, so one hexadecimal digit. Zero means "as the reference": unknown here.
_BASES = bytes.maketrans(b"0123456789abcdef", b"NACMGRSVTWYHKDBN")
_COMPLEMENTS = bytes.maketrans(b"0123456789abcdef", b"NTGKCYSBAWRDMHVN")


def read_bam(stream: Input) -> Iterator[Record]:
    """Yield each read as it was sequenced, also where the file has aligned it."""
    _skip_header(stream)
    while stream.peek(1):
        size, name_size, operations, flags, length = _FIXED.unpack(_take(stream, _FIXED.size))
        packed_size = (length + 1) // 2
        rest = _SIZE.size + size - _FIXED.size - name_size - 4 * operations - packed_size
        if rest < length:
            raise InputError(stream.source, "a BAM record is damaged", hint="Write it again.")
        if length > MAX_READ_BASES:
            cause = f"a read has {length:,} bases, past the limit of {MAX_READ_BASES:,}"
            raise InputError(stream.source, cause, hint="Give reads, not contigs.")
        name = _take(stream, name_size)[:-1]
        _skip(stream, 4 * operations)
        digits = _take(stream, packed_size).hex()[:length].encode()
        _skip(stream, rest)
        if not flags & _SECONDARY_OR_SUPPLEMENTARY:
            is_reversed = flags & _REVERSED
            bases = (
                digits.translate(_COMPLEMENTS)[::-1] if is_reversed else digits.translate(_BASES)
            )
            yield name, bases, None


def _skip_header(stream: Input) -> None:
    _skip(stream, len(BAM_MAGIC))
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
