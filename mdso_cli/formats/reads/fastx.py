"""Reads FASTA and FASTQ, wrapped or not. One stream may hold both."""

import codecs
from collections.abc import Iterator
from typing import NamedTuple

from mdso_cli.errors import InputError
from mdso_cli.formats.streams.inputs import Input
from mdso_cli.formats.streams.lines import (
    check_last_line,
    cut_off,
    line_blocks,
    no_last_newline,
    quoted,
)
from mdso_cli.progress import Progress

_IUPAC = b"ACGTRYSWKMBDHVN"
# To upper case, with RNA's U as T and a masker's X as N. Whatever is not a base becomes zero.
_SPELLINGS = dict(zip(_IUPAC + b"UX", _IUPAC + b"TN", strict=True))
_CLEAN_BASES = bytes(_SPELLINGS.get(bytes([byte]).upper()[0], 0) for byte in range(256))
_HEADER_MARKS = (b">", b"@")


class Record(NamedTuple):
    title: bytes  # the name, and perhaps a comment
    bases: bytes
    line: int | None


class _Lines:
    """The lines of a stream that are not blank, stripped."""

    def __init__(self, stream: Input) -> None:
        self.source = stream.source
        self.number = 0
        self.lacks_newline = False
        self._lines = self._split(stream)

    def _split(self, stream: Input) -> Iterator[bytes]:
        for block in line_blocks(stream.chunks):
            *lines, unfinished = block.split(b"\n")
            if unfinished:
                check_last_line(unfinished, self.source, self.number + 1)
                self.lacks_newline = bool(unfinished.strip())
            for line in lines or [unfinished]:
                self.number += 1
                if line := line.removeprefix(codecs.BOM_UTF8).strip():
                    yield line

    def next(self) -> bytes:
        """Empty at the end."""
        return next(self._lines, b"")

    def next_uncommented(self) -> bytes:
        while (line := self.next()).startswith(b"#"):
            pass
        return line

    def error(self, cause: str, hint: str = "") -> InputError:
        return InputError(self.source, cause, line=self.number, hint=hint)


def read_fastx(stream: Input, progress: Progress, max_bases: int) -> Iterator[Record]:
    lines = _Lines(stream)
    header = lines.next_uncommented()
    while header:
        if not header.startswith(_HEADER_MARKS):
            raise lines.error(f"a read should start here with '@' or '>', not {quoted(header)}")
        if lines.lacks_newline:
            raise cut_off(lines.source, lines.number, "it ends in a read's header")
        first_line = lines.number
        bases, following = _read_bases(lines, max_bases)
        if header.startswith(b"@"):
            _skip_qualities(lines, following, len(bases))
            following = lines.next_uncommented()
        elif lines.lacks_newline and not following:
            progress.warn(no_last_newline(lines.source))
        yield Record(header[1:], bases, first_line)
        header = following


def _read_bases(lines: _Lines, max_bases: int) -> tuple[bytes, bytes]:
    """A read's bases, and the line that follows them."""
    bases = bytearray()
    while (line := lines.next_uncommented()) and not line.startswith((b"+", *_HEADER_MARKS)):
        clean = line.translate(_CLEAN_BASES)
        if b"\0" in clean:
            line = line.translate(None, b" \t")
            clean = line.translate(_CLEAN_BASES)
            if (at := clean.find(b"\0")) >= 0:
                cause = f"{quoted(line[at : at + 1])} is not a base"
                raise lines.error(cause, "Reads must be DNA or RNA, without gaps.")
        bases += clean
        if len(bases) > max_bases:
            cause = f"the read passes the limit of {max_bases:,} bases"
            raise lines.error(cause, "Give reads, not contigs.")
    return bytes(bases), line


def _skip_qualities(lines: _Lines, separator: bytes, bases: int) -> None:
    """Quality lines may start with any mark, so only their length tells where they end."""
    if not separator:
        raise cut_off(lines.source, lines.number, "the last read has no qualities")
    if not separator.startswith(b"+"):
        raise lines.error(f"a FASTQ read needs its '+' line here, not {quoted(separator)}")
    first_line = lines.number + 1
    qualities = 0
    while qualities < bases and (line := lines.next()):
        qualities += len(line)
    if qualities < bases:
        evidence = f"the last read has {qualities} qualities for {bases} bases"
        raise cut_off(lines.source, lines.number, evidence)
    if qualities > bases:
        cause = f"the qualities are not as long as the read's {bases} bases"
        hint = "The file is damaged, or was cut off and joined to another."
        raise InputError(lines.source, cause, line=first_line, hint=hint)
