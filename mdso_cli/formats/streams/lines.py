"""Cuts a stream into blocks of whole lines, and quotes from them in messages."""

import re
from collections.abc import Iterator

from mdso_cli.errors import InputError
from mdso_cli.formats.streams.limits import MAX_LINE_BYTES
from mdso_cli.progress import Caution

# Twice a nanopore read's name.
_QUOTED_CHARACTERS = 80
# Bytes that are not UTF-8, as "surrogateescape" decodes them, and what would break a table's row.
BAD_IN_NAME = re.compile("[\0\r\udc80-\udcff]")


def line_blocks(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield blocks that end in a newline, then any last line that does not.

    A line that is too long, or is not text, also comes as such a last line: pass it to
    `check_last_line`. That leaves the counting of lines to the caller, who does it anyway.
    """
    rest = bytearray()
    for chunk in chunks:
        zero = chunk.find(b"\0")
        text = chunk if zero < 0 else chunk[: zero + 1]
        cut = text.rfind(b"\n") + 1
        if cut and len(rest) + text.find(b"\n") <= MAX_LINE_BYTES:
            yield b"".join((rest, memoryview(text)[:cut]))
            rest = bytearray(text[cut:])
        else:
            rest += text.partition(b"\n")[0]
        if zero >= 0 or len(rest) > MAX_LINE_BYTES:
            break
    if rest:
        yield bytes(rest)


def check_last_line(text: bytes, source: str, line: int) -> None:
    if text.endswith(b"\0"):
        hint = "The file is damaged, or joins text to binary data; write it again."
        raise InputError(source, "a zero byte stands in the text", line=line, hint=hint)
    if len(text) > MAX_LINE_BYTES:
        cause = f"the line is longer than the limit of {MAX_LINE_BYTES >> 20} MiB"
        raise InputError(source, cause, line=line, hint="Check that this is the right file.")


def cut_off(source: str, line: int | None, evidence: str) -> InputError:
    hint = "The job that wrote it may have been killed; write or copy it again."
    return InputError(source, f"the file is cut off ({evidence})", line=line, hint=hint)


def no_last_newline(source: str) -> Caution:
    """The warning for a last line that looks whole, as a cut could by chance leave it."""
    message = f"{source} does not end in a newline; check that it is complete."
    return Caution("no_last_newline", message)


def bad_name(source: str, line: int | None, name: str) -> InputError:
    cause = f"the name {quoted(name.encode(errors='surrogateescape'))} is not UTF-8 text"
    hint = "Convert the file, as in: iconv -f WINDOWS-1252 -t UTF-8"
    return InputError(source, cause, line=line, hint=hint)


def quoted(text: str | bytes) -> str:
    if isinstance(text, bytes):
        text = text[: 4 * _QUOTED_CHARACTERS].decode(errors="backslashreplace")
    return f"'{text}'" if len(text) <= _QUOTED_CHARACTERS else f"'{text[:_QUOTED_CHARACTERS]}...'"
