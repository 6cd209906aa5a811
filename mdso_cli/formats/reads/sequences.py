"""Keeps all reads on disk, to be fetched by read number."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

import numpy as np

from mdso_cli.errors import MdsoError
from mdso_cli.formats.reads.tags import Tags, decode_tags
from mdso_cli.formats.streams.compression import CHUNK_BYTES
from mdso_cli.records.columns import Ints
from mdso_cli.records.duplex import duplex_parents
from mdso_cli.records.reads import Reads

_MAX_PARTS = 1000  # one system call takes 1,024
# A name and bases, and perhaps qualities and then tags.
StoredRead = tuple[str, *tuple[bytes, ...]]


@dataclass(eq=False)
class Sequences(Sequence[bytes]):
    """`sequences[read]` is the upper-case bases of that read of `sequences.reads`.

    They stand one byte each in the open file `descriptor`, from `offsets[read]` (int64) on. The
    read's qualities and tags follow them.
    """

    reads: Reads
    offsets: Ints
    descriptor: int
    quality_sizes: Ints
    tag_sizes: Ints
    read_groups: Sequence[str] = ()  # the @RG lines of the inputs' headers, if tags were kept

    def __len__(self) -> int:
        return len(self.reads)

    def __getitem__(self, read: int) -> bytes:  # type: ignore[override]
        return os.pread(self.descriptor, self.reads.lengths[read], self.offsets[read])

    def qualities(self, read: int) -> bytes:
        """As FASTQ spells them. Empty if the input had none."""
        start = self.offsets[read] + self.reads.lengths[read]
        return os.pread(self.descriptor, self.quality_sizes[read], start)

    def tags(self, read: int) -> Tags:
        """Empty unless they were kept."""
        start = self.offsets[read] + self.reads.lengths[read] + self.quality_sizes[read]
        return decode_tags(os.pread(self.descriptor, self.tag_sizes[read], start))


@contextmanager
def store_reads(records: Iterable[StoredRead]) -> Iterator[Sequences]:
    """Copy the reads to a temporary file. It has no name, so nothing can leave it behind.

    Reads that a duplex read stands for get no number.
    """
    places: dict[str, tuple[int, ...]] = {}  # the offset, and the size of each of the three parts
    with ExitStack() as stack:
        try:
            raw = stack.enter_context(tempfile.TemporaryFile(buffering=0))
            offset = written = 0
            waiting: list[bytes] = []
            for name, *parts in records:
                places[name] = (offset, *map(len, parts), 0, 0)[:4]
                offset = sum(places[name])
                waiting += filter(None, parts)
                if offset - written >= CHUNK_BYTES or len(waiting) >= _MAX_PARTS:
                    _write(raw.fileno(), waiting)
                    written, waiting = offset, []
            _write(raw.fileno(), waiting)
        except OSError as error:
            raise MdsoError(
                f"the reads cannot be copied to a temporary file ({error.strerror}). "
                "Set TMPDIR to a folder with room for two bytes per base."
            ) from None
        names = sorted(places.keys() - duplex_parents(places))
        table = np.array([places[name] for name in names], np.int64).reshape(-1, 4).T
        places.clear()
        lengths, quality_sizes, tag_sizes = table[1:].astype(np.int32, order="C")
        reads = Reads(names, lengths)
        yield Sequences(reads, table[0].copy(), raw.fileno(), quality_sizes, tag_sizes)


def _write(descriptor: int, parts: list[bytes]) -> None:
    """Straight from the parts, which saves the copy that a buffer would make."""
    while parts and (done := os.writev(descriptor, parts)) < sum(map(len, parts)):
        parts = [b"".join(parts)[done:]]  # a full disk raises at the next call
