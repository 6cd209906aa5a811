"""A molecule's bases, and the blocks in which reads match them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.variants import _align
from mdso_cli.assembly.variants.thresholds import VARIANTS
from mdso_cli.records.columns import Columns, Floats, Ints, Mask
from mdso_cli.records.reads import MAX_ADAPTER, reverse_complement

_DIFFERENCE = 6  # what one costs in a score; see _align.c


@dataclass(frozen=True)
class Blocks(Columns):
    """Stretches that match throughout, by read and then along it. `end` may pass a circle's."""

    read: Ints
    read_start: Ints
    read_end: Ints
    start: Ints
    end: Ints
    reverse: Mask
    score: Ints

    @property
    def length(self) -> Ints:
        return self.end - self.start

    @property
    def divergence(self) -> Floats:
        """Differences per base."""
        return (2 - self.score / self.length) / _DIFFERENCE

    @property
    def entry(self) -> Ints:
        """Where on the molecule the read enters each block."""
        return np.where(self.reverse, self.end, self.start)

    @property
    def exit(self) -> Ints:
        return np.where(self.reverse, self.start, self.end)

    def bases(self, row: int, reads: Sequence[bytes]) -> bytes:
        """The read's bases in one block, on the molecule's strand."""
        piece = reads[self.read[row]][self.read_start[row] : self.read_end[row]]
        return reverse_complement(piece) if self.reverse[row] else piece


@dataclass(frozen=True)
class Molecule:
    bases: bytes
    circular: bool

    def __len__(self) -> int:
        return len(self.bases)

    @property
    def period(self) -> int:
        return len(self) * self.circular

    def stretch(self, start: int, end: int) -> bytes:
        """On a circle, the bounds may lie on any turn."""
        turns = start // len(self) * self.period
        return (self.bases * ((end - turns) // len(self) + 1))[start - turns : end - turns]

    def rotated(self, start: int) -> "Molecule":
        return Molecule(self.stretch(start, start + len(self)), True) if self.circular else self

    def flipped(self) -> "Molecule":
        return Molecule(reverse_complement(self.bases), self.circular)

    def align(self, reads: Sequence[bytes]) -> Blocks:
        rows = np.frombuffer(_align.align(self.bases, self.circular, tuple(reads)), np.int32)
        read, first, last, start, end, reverse, score = rows.reshape(-1, 7).T.astype(np.int64)
        return Blocks(read, first, last, start, end, reverse > 0, score)

    def without_adapters(self, blocks: Blocks) -> Blocks:
        """Drop the blocks that lie in a line's adapters, which show as ends that mirror each other.

        Unrelated products share them, and a fragment would seem to jump to the line's end.
        """
        if self.circular:
            return blocks
        reach = min(MAX_ADAPTER, len(self) // 2)
        mirror = Molecule(self.bases[:reach], False).align([self.bases[-reach:]])
        flank = VARIANTS.blur + mirror.end[mirror.reverse].max(initial=0)
        return blocks.take((blocks.end > flank) & (blocks.start < len(self) - flank))

    def trace(self, piece: bytes, start: int, end: int) -> Ints:
        """The position in `piece` of each position from `start` to `end`, both included."""
        return np.frombuffer(_align.trace(piece, self.stretch(start, end)), np.int32)
