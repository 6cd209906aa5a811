"""How reads fit one molecule: where they depart from it, and whether they hold all of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdso_cli.assembly.variants.molecules.molecule import Blocks, Molecule
from mdso_cli.assembly.variants.thresholds import VARIANTS
from mdso_cli.records.arrays import around, best_rows, count_near, marked, run_starts
from mdso_cli.records.columns import Columns, Ints, Mask
from mdso_cli.records.reads import MAX_ADAPTER


@dataclass(frozen=True)
class Gaps(Columns):
    """What lies between each block and the next one of its read. Zero for a read's last block."""

    on_read: Ints
    on_molecule: Ints  # in the read's direction; negative if the read goes back
    turns: Mask  # the next block is on the other strand

    @property
    def jumps(self) -> Mask:
        """The read goes on elsewhere, which bad base calls alone cannot explain."""
        return self.turns | (np.abs(self.on_molecule - self.on_read) >= VARIANTS.min_difference)

    @property
    def departs(self) -> Mask:
        return self.jumps | (np.maximum(self.on_read, self.on_molecule) >= VARIANTS.min_difference)


@dataclass(frozen=True)
class Departures(Columns):
    """Where reads leave the molecule: between two blocks, or at an end that does not match."""

    read: Ints
    before: Ints  # the block before it along the read, or -1
    after: Ints
    leaves: Ints  # positions on the molecule; equal at a read's end
    returns: Ints
    unmatched: Ints  # bases of the read
    jumps: Mask

    @property
    def is_inner(self) -> Mask:
        return (self.before >= 0) & (self.after >= 0)


@dataclass(frozen=True)
class Fit:
    molecule: Molecule
    lengths: Ints  # of the reads
    blocks: Blocks  # of one pass of each read
    folded: Mask  # the reads that turn back for another pass
    repeated: Mask  # those, and lines that were ligated end to end

    @property
    def depth(self) -> float:
        return float(self.blocks.length.sum() / len(self.molecule))

    @cached_property
    def gaps(self) -> Gaps:
        return _gaps(self.blocks, self.molecule)

    @cached_property
    def outer_rows(self) -> tuple[Ints, Ints]:
        """The first and the last block of each read that has any."""
        first = np.flatnonzero(run_starts(self.blocks.read))
        return first, np.append(first, len(self.blocks))[1:] - 1

    @cached_property
    def departures(self) -> Departures:
        blocks, gaps, (first, last) = self.blocks, self.gaps, self.outer_rows
        inner, none = np.flatnonzero(gaps.departs), np.full(len(first), -1)
        read, entry, exit = blocks.read, blocks.entry, blocks.exit
        tail = self.lengths[read[last]] - blocks.read_end[last]
        return Departures(
            read=read[np.concatenate([inner, first, last])],
            before=np.concatenate([inner, none, last]),
            after=np.concatenate([inner + 1, first, none]),
            leaves=np.concatenate([exit[inner], entry[first], exit[last]]),
            returns=np.concatenate([entry[inner + 1], entry[first], exit[last]]),
            unmatched=np.concatenate([gaps.on_read[inner].clip(0), blocks.read_start[first], tail]),
            jumps=np.concatenate([gaps.jumps[inner], none > 0, none > 0]),
        )

    @cached_property
    def runs(self) -> Blocks:
        """Each read's longest run of blocks without a jump, as one block."""
        blocks, gaps = self.blocks, self.gaps
        begins = run_starts(blocks.read) | np.roll(gaps.jumps, 1)
        first = np.flatnonzero(begins)
        last = np.append(first, len(blocks))[1:] - 1
        length = _sums(blocks.length + gaps.on_molecule * ~gaps.jumps, begins)
        reverse = blocks.reverse[first]
        start = blocks.start[np.where(reverse, last, first)]
        on_read = blocks.read_start[first], blocks.read_end[last]
        score = _sums(blocks.score, begins)
        runs = Blocks(blocks.read[first], *on_read, start, start + length, reverse, score)
        best = best_rows(runs.read, score, len(self.lengths))
        return runs.take(best[best >= 0])

    @cached_property
    def whole(self) -> Mask:
        """The reads that hold all of the molecule, and nothing else."""
        runs, size = self.runs, len(self.molecule)
        outside = np.maximum(runs.read_start, self.lengths[runs.read] - runs.read_end)
        if self.molecule.circular:
            complete = runs.length >= (1 - VARIANTS.max_missing_share) * size
        else:
            complete = np.maximum(runs.start, size - runs.end) <= MAX_ADAPTER
        return marked(runs.read[complete & (outside <= MAX_ADAPTER)], len(self.lengths))

    def count_near(self, points: Ints, at: Ints) -> Ints:
        """How many `points` lie at each position of `at`, give or take the blur."""
        if period := self.molecule.period:
            points, at = np.add.outer([-period, 0, period], points % period).ravel(), at % period
        return count_near(points, at, VARIANTS.blur)


def fit_reads(molecule: Molecule, reads: Sequence[bytes]) -> Fit:
    blocks = molecule.without_adapters(molecule.align(reads))
    folds = np.roll(_folds(blocks, molecule), 1)
    again = folds | np.roll(passes_end(blocks, molecule), 1)
    begins = run_starts(blocks.read) | again
    best = best_rows(blocks.read[begins], _sums(blocks.score, begins), len(reads))
    kept = np.cumsum(begins) - 1 == best[blocks.read]
    lengths = np.array([len(read) for read in reads], np.int64)
    folded, repeated = (marked(blocks.read[rows], len(reads)) for rows in (folds, again))
    return Fit(molecule, lengths, blocks.take(kept), folded, repeated)


def _sums(values: Ints, begins: Mask) -> Ints:
    return np.bincount(np.cumsum(begins) - 1, values).astype(np.int64)


def _has_next(blocks: Blocks) -> Mask:
    return ~np.roll(run_starts(blocks.read), -1)


def _gaps(blocks: Blocks, molecule: Molecule) -> Gaps:
    ahead = around(np.roll(blocks.entry, -1) - blocks.exit, np.array(molecule.period))
    has_next = _has_next(blocks)
    return Gaps(
        (np.roll(blocks.read_start, -1) - blocks.read_end) * has_next,
        np.where(blocks.reverse, -ahead, ahead) * has_next,
        (np.roll(blocks.reverse, -1) != blocks.reverse) & has_next,
    )


def _folds(blocks: Blocks, molecule: Molecule) -> Mask:
    """After which blocks the read turns back over what it has passed."""
    gaps, length, next_length = _gaps(blocks, molecule), blocks.length, np.roll(blocks.length, -1)
    # An inversion turns too, but onto bases that the read has not passed yet.
    twice = np.minimum(next_length - gaps.on_molecule.clip(0), length - (-gaps.on_molecule).clip(0))
    twice -= (-gaps.on_read).clip(0)
    return gaps.turns & (twice >= VARIANTS.min_difference)


def passes_end(blocks: Blocks, molecule: Molecule) -> Mask:
    """After which blocks the read leaves a line at an end, and enters it at an end again."""
    if molecule.circular:
        return np.zeros(len(blocks), bool)
    room = blocks.start, len(molecule) - blocks.end
    ahead, behind = np.where(blocks.reverse, *room), np.where(~blocks.reverse, *room)
    ligated = np.maximum(ahead, np.roll(behind, -1)) <= MAX_ADAPTER
    return ligated & _has_next(blocks)
