"""Overlaps chosen reads with each other, with a result that depends on the reads alone.

minimap2 breaks ties, and judges which seeds are too frequent, by what one index holds and in what
order. So reads always reach it sorted by name, in indexes that are cut here.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from mdso_cli.formats.paf.table import PafTable, renumber
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.overlapping.child import run_minimap
from mdso_cli.progress import Progress
from mdso_cli.records.columns import Ints
from mdso_cli.records.reads import Overlaps

# An index takes about ten bytes per base. minimap2 itself would cut at four billion or more.
INDEX_BASES = 1_000_000_000
# Enough that threads seldom wait for a batch's last read; few enough to keep the bar moving.
_BATCH_BASES_PER_THREAD = 5_000_000


@dataclass(frozen=True)
class Overlapper:
    """Reads are given as sorted arrays of their numbers."""

    sequences: Sequences
    preset: str
    threads: int
    progress: Progress

    @property
    def nonempty_reads(self) -> Ints:
        return np.flatnonzero(self.sequences.reads.lengths)

    def write_paf(self, stream: BinaryIO, shard: int = 0, shards: int = 1) -> int:
        """Write the overlaps whose target is in one share of the reads. Returns their number.

        minimap2 reports a pair only with the greater name as the target, so in one share.
        """
        lines = 0

        def write(chunks: Iterator[bytes]) -> None:
            nonlocal lines
            for chunk in chunks:
                stream.write(chunk)
                lines += chunk.count(b"\n")

        reads = self.nonempty_reads
        self._run(reads[shard::shards], reads, self.sequences.reads.names, write, "Overlapping")
        return lines

    def overlaps(self, targets: Ints, queries: Ints, task: str = "Overlapping") -> Overlaps:
        """Each overlap of a query with a target, once. A read may be both."""
        # Labels keep the order of the names, except that plain queries come before every target.
        marks = np.full(len(self.sequences), "q")
        marks[targets] = "t"
        digits = len(str(len(marks)))
        labels = [f"{mark}{read:0{digits}}" for read, mark in enumerate(marks.tolist())]
        table = PafTable(1, self.progress)
        self._run(targets, queries, labels, lambda chunks: table.add("minimap2", chunks), task)
        found, _, overlaps = table.finish()
        numbers = np.array([int(label[1:]) for label in found.reads.names], np.int32)
        renumber(overlaps, numbers, numbers)
        return overlaps

    def _run(
        self,
        targets: Ints,
        queries: Ints,
        labels: Sequence[str],
        consume: Callable[[Iterator[bytes]], None],
        task: str,
    ) -> None:
        lengths = self.sequences.reads.lengths
        indexes = -(-int(lengths[targets].sum()) // INDEX_BASES)
        batch_of = np.cumsum(lengths[queries]) // (_BATCH_BASES_PER_THREAD * self.threads)
        batches = np.split(queries, np.flatnonzero(np.diff(batch_of)) + 1)

        def fasta(indexed: Ints, advance: Callable[[int], None]) -> Iterator[bytes]:
            for part in (indexed, *batches):
                for read in part.tolist():
                    yield b">%b\n%b\n" % (labels[read].encode(), self.sequences[read])
                yield b"\n"
                if part is not indexed:
                    advance(int(lengths[part].sum()))

        with self.progress.bar(task, indexes * int(lengths[queries].sum())) as advance:
            for index in range(indexes):
                indexed = targets[index::indexes]
                self.progress.detail(f"mapping {len(queries):,} reads on {len(indexed):,}")
                with run_minimap(fasta(indexed, advance), self.preset, self.threads) as chunks:
                    consume(chunks)
