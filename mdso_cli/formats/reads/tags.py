"""A read's SAM tags, such as its modified bases. They are decoded only on their way to a BAM.

The readers leave them in the read's title: as text, or from BAM, in binary after a zero byte.
"""

import re
import struct
from array import array
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

Tags = dict[str, tuple[Any, str]]  # the value and the type's letter, by name

BINARY_MARK = b"\0"
_NUMBERS = dict(zip("cCsSiIf", "bBhHiIf", strict=True))  # as `struct` and `array` call them
_BINARY_TAG = re.compile(rb"([A-Za-z][A-Za-z\d])([AZHBcCsSiIf])")
_TEXT_TAG = re.compile(r"([A-Za-z][A-Za-z\d]):([AZHBif]):(.*)")


def decode_tags(comment: bytes) -> Tags:
    """`comment` is a title without the name. Whatever else it holds is passed over."""
    text, _, binary = comment.partition(BINARY_MARK)
    tags: Tags = {}
    with suppress(struct.error, ValueError, KeyError):
        tags.update(_from_binary(binary))
    for field in () if binary else _fields(text):
        if match := _TEXT_TAG.fullmatch(field.decode(errors="replace")):
            with suppress(ValueError, KeyError, struct.error):
                tags[match[1]] = _from_text(match[2], match[3])
    return tags


def read_group(comment: bytes) -> bytes:
    """Of a comment in text. Empty if it names none."""
    return next((field[5:] for field in _fields(comment) if field.startswith(b"RG:Z:")), b"")


def _fields(text: bytes) -> list[bytes]:
    return text.split(b"\t" if b"\t" in text else None)


def _from_text(kind: str, text: str) -> tuple[Any, str]:
    if kind == "B":
        code, numbers = _NUMBERS[text[:1]], text[2:]
        return array(code, np.fromstring(numbers, code, sep=",").tobytes()), kind
    if kind in "if":
        number = int(text) if kind == "i" else float(text)
        kind = "I" if kind == "i" and number >= 2**31 else kind
        struct.pack(kind, number)  # raises if BAM cannot hold it
        return number, kind
    if kind == "A" and len(text.encode()) != 1:
        raise ValueError(text)
    return text.encode(), kind


def _from_binary(data: bytes) -> Iterator[tuple[str, tuple[Any, str]]]:
    at = 0
    value: Any
    while match := _BINARY_TAG.match(data, at):
        kind, start = match[2].decode(), match.end()
        if kind == "B":
            item, count = struct.unpack_from("<cI", data, start)
            value, start = array(_NUMBERS[item.decode()]), start + struct.calcsize("<cI")
            value.frombytes(data[start : (at := start + count * value.itemsize)])
        elif kind in "ZH":
            value = data[start : data.index(0, start)]
            at = start + len(value) + 1
        else:
            code = "<" + _NUMBERS.get(kind, "c")
            (value,), at = struct.unpack_from(code, data, start), start + struct.calcsize(code)
        yield match[1].decode(), (value, kind)
