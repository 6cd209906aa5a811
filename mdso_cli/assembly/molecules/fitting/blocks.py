"""The blocks in which reads match a molecule: their alignments, cut at long indels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mdso_cli.adapters.ends import adapter_lengths
from mdso_cli.assembly.molecules.thresholds import MOLECULES
from mdso_cli.pileup.align import Target
from mdso_cli.records.columns import Ints
from mdso_cli.records.pileup import DELETION, INSERTION, MATCH, Alignments
from mdso_cli.records.reads import MAX_ADAPTER


@dataclass(frozen=True)
class Blocks(Alignments):
    """By read, and then along it."""

    @property
    def length(self) -> Ints:
        return self.end - self.start

    @property
    def matches(self) -> Ints:
        return (self.length - self.edits).clip(0)

    @property
    def entry(self) -> Ints:
        """Where on the molecule the read enters each block."""
        return np.where(self.reverse, self.end, self.start)

    @property
    def exit(self) -> Ints:
        return np.where(self.reverse, self.start, self.end)

    def edits_between(self, start: Ints, end: Ints) -> Ints:
        """Of each block, in a stretch whose bounds count from the block's start."""
        steps = np.frombuffer(b"".join(self.cigar), np.int32)
        kind, length = steps & 15, steps >> 4
        reached = np.append(0, np.cumsum(length * (kind != INSERTION)))
        edits = np.append(0, np.cumsum(length * (kind != MATCH)))
        offset = np.cumsum(self.length) - self.length
        return (
            edits[reached.searchsorted(offset + end)] - edits[reached.searchsorted(offset + start)]
        )

    def path(self, row: int) -> Ints:
        """The bases that the read has used at each position of a block, and at its end."""
        kind = np.repeat(*self.steps(row))
        used = np.append(0, np.cumsum(kind != DELETION))
        return used[np.append(kind != INSERTION, True)]


def align_in_blocks(molecule: Target, reads: Sequence[bytes]) -> Blocks:
    rows = Blocks(**vars(molecule.align(reads)))
    steps = np.frombuffer(b"".join(rows.cigar), np.int32)
    owner = np.repeat(np.arange(len(rows)), [len(cigar) // 4 for cigar in rows.cigar])
    cut = np.unique(owner[_is_long_indel(steps & 15, steps >> 4)])
    pieces = [piece for row in cut for piece in _pieces(rows.take(slice(row, row + 1)))]
    rows = Blocks.concatenate([rows.take(np.delete(np.arange(len(rows)), cut)), *pieces])
    turn = rows.start // len(molecule) * molecule.period
    rows = replace(rows, start=rows.start - turn, end=rows.end - turn)
    return rows.take(np.lexsort([rows.read_start, rows.read]))


def _is_long_indel(kind: Ints, length: Ints) -> np.ndarray:
    return (kind <= DELETION) & (length >= MOLECULES.min_jump)


def _pieces(row: Blocks) -> Iterator[Blocks]:
    kind, length = row.steps(0)
    on_molecule = row.start + np.append(0, np.cumsum(length * (kind != INSERTION)))
    used = np.append(0, np.cumsum(length * (kind != DELETION)))
    on_read = row.read_end - used if row.reverse[0] else row.read_start + used
    for low, high in pairwise([-1, *np.flatnonzero(_is_long_indel(kind, length)), len(kind)]):
        matches = low + 1 + np.flatnonzero(kind[low + 1 : high] == MATCH)
        if len(matches):
            first, last = matches[0], matches[-1] + 1
            read_start, read_end = np.sort(on_read[[first, last]])[:, None]
            yield replace(
                row,
                start=on_molecule[[first]],
                end=on_molecule[[last]],
                read_start=read_start,
                read_end=read_end,
                edits=(length * (kind != MATCH))[first:last].sum(keepdims=True),
                cigar=np.array([row.cigar[0][4 * first : 4 * last]], object),
            )


def insert_of(molecule: Target) -> tuple[int, int]:
    """Where a molecule's own bases start and end: within its primers and adapters, if linear.

    An adapter of no known kit, or a terminal repeat, shows as ends that mirror each other.
    """
    if molecule.circular:
        return 0, len(molecule)
    reach = min(MAX_ADAPTER, len(molecule) // 2)
    mirror = Target(molecule.bases[:reach]).align([molecule.bases[-reach:]])
    mirrored = int(mirror.end[mirror.reverse].max(initial=0))
    head, tail = (max(known, mirrored) for known in adapter_lengths([molecule.bases])[0])
    return head + MOLECULES.blur, len(molecule) - tail - MOLECULES.blur
