"""Hand the reads' bases to threads, a batch at a time, with the results in order."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.overlapping.thresholds import OVERLAPPING
from mdso_cli.records.columns import Ints
from mdso_cli.threads import in_order

Result = TypeVar("Result")


@dataclass(frozen=True)
class Batch:
    rows: slice  # of the reads that were asked for
    reads: Ints
    lengths: Ints
    text: bytes  # their bases in a row


@dataclass(frozen=True)
class Batches:
    sequences: Sequences
    threads: int

    @property
    def lengths(self) -> Ints:
        return self.sequences.reads.lengths

    @property
    def usable(self) -> Ints:
        """The reads that are long enough to have an overlap."""
        return np.flatnonzero(self.lengths >= OVERLAPPING.min_length)

    def bases(self, reads: Ints) -> int:
        return int(self.lengths[reads].sum(dtype=np.int64))

    def map(self, work: Callable[[Batch], Result], reads: Ints) -> Iterator[Result]:
        """The batches do not depend on the number of threads."""
        batch_of = np.cumsum(self.lengths[reads], dtype=np.int64) // OVERLAPPING.batch_bases
        edges = [*np.flatnonzero(np.diff(batch_of, prepend=-1)).tolist(), len(reads)]

        def run(rows: slice) -> Result:
            text = b"".join(map(self.sequences.__getitem__, reads[rows].tolist()))
            return work(Batch(rows, reads[rows], self.lengths[reads[rows]], text))

        return in_order(run, map(slice, edges, edges[1:]), self.threads)


def shuffled(reads: Ints) -> Ints:
    """A fixed order that has nothing to do with a read's name, length or place."""
    return reads[np.argsort(reads.astype(np.uint32) * np.uint32(0x9E3779B1))]
