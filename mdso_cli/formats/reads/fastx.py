"""Reads FASTA and FASTQ, wrapped or not. One stream may hold both."""

import codecs
import io
from collections.abc import Iterator

from mdso_cli.errors import InputError
from mdso_cli.formats.reads import _bases
from mdso_cli.formats.streams.inputs import Input
from mdso_cli.formats.streams.lines import (
    check_last_line,
    cut_off,
    line_blocks,
    no_last_newline,
    quoted,
)
from mdso_cli.progress import Caution, Progress

_IUPAC = b"ACGTRYSWKMBDHVN"
# To upper case, with RNA's U as T and a masker's X as N. Whatever is not a base becomes zero.
_SPELLINGS = dict(zip(_IUPAC + b"UX", _IUPAC + b"TN", strict=True))
CLEAN_BASES = bytes(_SPELLINGS.get(bytes([byte]).upper()[0], 0) for byte in range(256))
_BASES_AND_BLANKS = bytes(byte for byte in range(256) if CLEAN_BASES[byte]) + b" \t"
_HEADER_MARKS = (b">", b"@")

# The title (a name, and perhaps a comment), the upper-case bases, the qualities as FASTQ spells
# them or else nothing, and the line if there is one. Last, the offsets of the bases and qualities
# in the stream, if it is known to spell them so.
Record = tuple[bytes, bytes, bytes, int | None, tuple[int, int] | None]


class Lines:
    """The lines of a stream that are not blank, stripped."""

    def __init__(self, stream: Input) -> None:
        self.source = stream.source
        self.number = 0
        self.lacks_newline = False
        self.glued_line = 0  # the first one with a header in its middle
        self._last_glued_line = 0
        self._glued_header = b""
        self._block = io.BytesIO()
        self._block_start = 0  # in the stream
        self._lines = self._split(stream)

    def _split(self, stream: Input) -> Iterator[bytes]:
        for block in line_blocks(stream.chunks):
            if not block.endswith(b"\n"):
                check_last_line(block, self.source, self.number + 1)
                self.lacks_newline = bool(block.strip())
            self._block = io.BytesIO(block)
            for line in self._block:
                self.number += 1
                if line := line.removeprefix(codecs.BOM_UTF8).strip():
                    yield line
                while self._glued_header:
                    line, self._glued_header = self._glued_header, b""
                    yield line
            self._block_start += len(block)

    def next(self) -> bytes:
        """Empty at the end."""
        return next(self._lines, b"")

    def tidy_records(self, max_bases: int) -> list[Record]:
        """Go through the block at speed, starting with the line last taken; it may give nothing."""
        if self.number == self._last_glued_line:
            return []
        text = self._block.getvalue()
        start = text.rfind(b"\n", 0, self._block.tell() - 1) + 1
        records, offset, line = _bases.scan(
            text, self._block_start, start, self.number, CLEAN_BASES, max_bases
        )
        if records:
            self._block.seek(offset)
            self.number = line - 1
        return records

    def unglue(self, rest: bytes, marks: tuple[bytes, ...]) -> bool:
        """If the rest of this line is a header, make it the next line.

        `cat` puts a file's first header on the last line of a file that lacks its last newline.
        """
        if is_header := (rest := rest.removeprefix(codecs.BOM_UTF8).strip()).startswith(marks):
            self._glued_header = rest
            self.glued_line = self.glued_line or self.number
            self._last_glued_line = self.number
        return is_header

    def next_uncommented(self) -> bytes:
        while (line := self.next()).startswith(b"#"):
            pass
        return line

    def error(self, cause: str, hint: str = "") -> InputError:
        return InputError(self.source, cause, line=self.number, hint=hint)


def read_fastx(stream: Input, progress: Progress, max_bases: int) -> Iterator[Record]:
    lines = Lines(stream)
    header = lines.next_uncommented()
    while header:
        if records := lines.tidy_records(max_bases):
            yield from records
            header = lines.next_uncommented()
            continue
        if not header.startswith(_HEADER_MARKS):
            raise lines.error(f"a read should start here with '@' or '>', not {quoted(header)}")
        if lines.lacks_newline:
            raise cut_off(lines.source, lines.number, "it ends in a read's header")
        first_line = lines.number
        is_fastq = header.startswith(b"@")
        bases, following = _read_bases(lines, max_bases, is_fastq)
        qualities = b""
        if is_fastq:
            qualities = _read_qualities(lines, following, len(bases))
            following = lines.next_uncommented()
        elif lines.lacks_newline and not following:
            progress.warn(no_last_newline(lines.source))
        yield header[1:], bases, qualities, first_line, None
        header = following
    if lines.glued_line:
        message = (
            f"{lines.source}, line {lines.glued_line}: a read starts in mid-line, as when `cat` "
            "joins a file that lacks its last newline; check that the first file was complete."
        )
        progress.warn(Caution("glued_files", message))


def _read_bases(lines: Lines, max_bases: int, is_fastq: bool) -> tuple[bytes, bytes]:
    """A read's bases, and the line that follows them."""
    pieces = []
    size = 0
    while (line := lines.next_uncommented()) and line[0] not in b"+>@":
        bases = line.translate(CLEAN_BASES)
        if 0 in bases:
            bases = _untidy_bases(lines, line, is_fastq)
        pieces.append(bases)
        if (size := size + len(bases)) > max_bases:
            cause = f"the read passes the limit of {max_bases:,} bases"
            raise lines.error(cause, "Give reads, not contigs.")
    return b"".join(pieces), line


def _untidy_bases(lines: Lines, line: bytes, is_fastq: bool) -> bytes:
    """The bases of a line that also holds blanks, or the next header."""
    rest = line.lstrip(_BASES_AND_BLANKS)
    if rest and (is_fastq or not lines.unglue(rest, _HEADER_MARKS)):
        hint = "Reads must be DNA or RNA, without gaps."
        if rest.startswith(_HEADER_MARKS):
            hint = "The file may have been cut off and joined to another."
        raise lines.error(f"{quoted(rest[:1])} is not a base", hint)
    return line.removesuffix(rest).translate(CLEAN_BASES, b" \t")


def _read_qualities(lines: Lines, separator: bytes, bases: int) -> bytes:
    """Quality lines may start with any mark, so only their length tells where they end."""
    if not separator:
        raise cut_off(lines.source, lines.number, "the last read has no qualities")
    if not separator.startswith(b"+"):
        raise lines.error(f"a FASTQ read needs its '+' line here, not {quoted(separator)}")
    first_line = lines.number + 1
    qualities = bytearray()
    while len(qualities) < bases and (line := lines.next()):
        # An '@' may be a quality too, but then no whole read follows it. A '>' has no such check.
        if not qualities and len(line) > bases and lines.unglue(line[bases:], (b"@",)):
            return line[:bases]
        qualities += line
    if len(qualities) < bases:
        evidence = f"the last read has {len(qualities)} qualities for {bases} bases"
        raise cut_off(lines.source, lines.number, evidence)
    if len(qualities) > bases:
        cause = f"the qualities are not as long as the read's {bases} bases"
        hint = (
            "The file is damaged, or was cut off or lacked its last newline when another was "
            "joined to it."
        )
        raise InputError(lines.source, cause, line=first_line, hint=hint)
    return bytes(qualities)
