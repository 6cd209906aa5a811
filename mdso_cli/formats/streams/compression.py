"""Decompression that knows an archive by its first bytes and refuses one that is cut off."""

import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

from mdso_cli.errors import InputError
from mdso_cli.formats.streams.lines import cut_off

# Small enough to stay in a core's cache from one stage to the next.
CHUNK_BYTES = 1 << 20
# A decompressor copies its unused input at every member's end, so it gets little at a time.
_FEED_BYTES = 1 << 17
# Ten times what `xz -9` needs; a header may ask for gigabytes.
_XZ_MEMORY_LIMIT = 700 << 20
_HEADER_BYTES = 16


def _gzip() -> tuple[Any, Any]:
    from isal import igzip_lib

    return igzip_lib.IgzipDecompressor(flag=igzip_lib.DECOMP_GZIP), igzip_lib.IsalError


def _bzip2() -> tuple[Any, type[Exception]]:
    import bz2

    return bz2.BZ2Decompressor(), OSError


def _xz() -> tuple[Any, type[Exception]]:
    import lzma

    return lzma.LZMADecompressor(lzma.FORMAT_XZ, _XZ_MEMORY_LIMIT), lzma.LZMAError


def _zstd() -> tuple[Any, type[Exception]]:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    return zstd.ZstdDecompressor(), zstd.ZstdError


@dataclass(frozen=True)
class Codec:
    name: str
    magic: re.Pattern[bytes]
    start_member: Callable[[], tuple[Any, type[Exception]]]  # a decompressor and what it raises


_CODECS = (
    Codec("gzip", re.compile(rb"\x1f\x8b"), _gzip),
    # "BZh" alone could start a read's name, so a block's or the trailer's mark must follow.
    Codec("bzip2", re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"), _bzip2),
    Codec("xz", re.compile(rb"\xfd7zXZ\x00"), _xz),
    # pzstd starts with a skippable frame.
    Codec("zstd", re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"), _zstd),
)
_BGZIP_BLOCK = re.compile(rb"\x1f\x8b\x08\x04.{8}BC", re.DOTALL)


def find_codec(head: bytes) -> Codec | None:
    return next((codec for codec in _CODECS if codec.magic.match(head)), None)


def decompress(chunks: Iterator[bytes], codec: Codec, source: str) -> Iterator[bytes]:
    """Yield the content of every member, in chunks of bounded size whatever the ratio."""
    feed = (c[at : at + _FEED_BYTES] for c in chunks for at in range(0, len(c), _FEED_BYTES))
    data = b""
    expects_more = False
    while data := _next_member(data, feed):
        # bgzip cuts blocks at line ends, so only its empty last block shows that a file is whole.
        is_block = bool(_BGZIP_BLOCK.match(data))
        expects_more = False
        member, damage = codec.start_member()
        while not member.eof:
            if member.needs_input and not data and not (data := next(feed, b"")):
                raise cut_off(source, None, f"the {codec.name} archive stops early")
            try:
                content, data = member.decompress(data, CHUNK_BYTES), b""
            except damage as error:
                cause = f"the {codec.name} archive is damaged ({error})"
                raise InputError(source, cause, hint="Write or copy it again.") from None
            if content:
                expects_more = is_block
                yield content
        data = member.unused_data
    if expects_more:
        raise cut_off(source, None, "the bgzip archive has no end marker")


def _next_member(leftover: bytes, feed: Iterator[bytes]) -> bytes:
    """The start of the next member, past any padding of zeros; empty if there is none."""
    data = b""
    for more in chain([leftover], feed):
        data = (data + more).lstrip(b"\0")
        if len(data) >= _HEADER_BYTES:
            break
    return data
