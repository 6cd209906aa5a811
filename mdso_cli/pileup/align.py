"""Align reads base by base to one sequence: a contig, a small molecule or another read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.native import _core
from mdso_cli.records.arrays import batches, best_rows, marked
from mdso_cli.records.columns import Floats
from mdso_cli.records.layout import Placements
from mdso_cli.records.pileup import Alignments

USE_VECTORS = True  # the tests switch it off, to check the scalar code too
# One in four 13-mers: a read with 15% errors still shares one in every 35 bases.
SEEDING = (13, False, 0.25)
# How far an expected place may be off in the middle of a long read.
SLACK = 2000
# Bases without a match that break an alignment: an inversion, or other sequence in their place.
MAX_UNRELATED = 40
# Reads are aligned in batches, whose steps are held at once. Each batch indexes the target anew.
BATCH_BASES = 4_000_000
_ROW_FIELDS = 9


@dataclass(frozen=True)
class Target:
    bases: bytes  # in upper case
    circular: bool = False

    def __len__(self) -> int:
        return len(self.bases)

    @property
    def period(self) -> int:
        return len(self) * self.circular

    @property
    def slack(self) -> int:
        """On a small circle, the next turn must not pass for the expected place."""
        return min(SLACK, self.period // 2) if self.circular else SLACK

    def stretch(self, start: int, end: int) -> bytes:
        """On a circle, the bounds may lie on any turn."""
        turns = range(start // len(self) * len(self), end, len(self)) if self.period else [0]
        return b"".join(self.bases[max(start - turn, 0) : max(end - turn, 0)] for turn in turns)

    def align(self, reads: Sequence[bytes], max_unrelated: int = MAX_UNRELATED) -> Alignments:
        """Every stretch of the reads that matches, by read and along it. No two overlap.

        A read's number is its place in `reads`. On a circle `end` may pass the length.
        """
        lengths = np.array([len(read) for read in reads], np.int32)
        # A read's first anchor lies in the second turn, and indels may lengthen its way.
        reach = 3 * self.period + 5 * int(lengths.max(initial=0)) // 4
        unrolled = self.stretch(0, reach if self.circular else len(self))
        parts = []
        for rows in batches(lengths, max(BATCH_BASES, 4 * len(self))):
            found = _align(unrolled, self.period, reads[rows], np.zeros(0), max_unrelated)
            parts.append(replace(found, read=found.read + rows.start))
        return self._in_first_turn(Alignments.concatenate(parts), 0)

    def align_near(
        self, reads: Sequence[bytes], places: Placements, max_unrelated: int = MAX_UNRELATED
    ) -> Alignments:
        """As `align`, for reads whose strand and rough place are known, in a row each.

        Only the part of the target around those places is looked at.
        """
        lengths = np.array([len(read) for read in reads])
        scale = (places.end - places.start) / np.maximum(places.read_end - places.read_start, 1)
        before = np.where(places.reverse, lengths - places.read_end, places.read_start)
        origin = places.start - before * scale
        start, end = int(origin.min()) - SLACK, int((origin + lengths * scale).max()) + SLACK
        start = start if self.circular else max(start, 0)
        slack = np.full(len(reads), self.slack)
        guides = np.column_stack([places.reverse, origin - start, scale, slack])
        found = _align(self.stretch(start, end), 0, reads, guides, max_unrelated)
        return self._in_first_turn(found, start)

    def _in_first_turn(self, rows: Alignments, shift: int) -> Alignments:
        start = (rows.start + shift) % self.period if self.period else rows.start + shift
        return replace(rows, start=start, end=start + rows.end - rows.start)


def _align(
    target: bytes, period: int, reads: Sequence[bytes], guides: Floats, max_unrelated: int
) -> Alignments:
    lengths = np.array([len(read) for read in reads], np.int32)
    counts = np.zeros_like(lengths)
    text = b"".join(reads)
    table, steps = _core.align(
        target, period, text, lengths, guides, counts, SEEDING, max_unrelated, USE_VECTORS
    )
    columns = np.frombuffer(table, np.int32).reshape(-1, _ROW_FIELDS).T.astype(np.int64)
    first, last, start, end, reverse, edits, score, step, step_count = columns
    read = np.repeat(np.arange(len(reads)), counts)
    first, last = np.where(reverse, lengths[read] - [last, first], [first, last])
    bounds = zip((4 * step).tolist(), (4 * (step + step_count)).tolist(), strict=True)
    cigar = np.array([steps[low:high] for low, high in bounds], object)
    best = best_rows(read, score, len(reads))
    primary = marked(best[best >= 0], len(read))
    rows = Alignments(read, 0 * read, start, end, reverse > 0, first, last, edits, primary, cigar)
    return rows.take(np.lexsort([rows.read_start, read]))
