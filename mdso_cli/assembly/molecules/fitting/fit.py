"""How reads fit one molecule: where they depart from it, and whether they hold all of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdso_cli.assembly.molecules.fitting.blocks import Blocks, align_in_blocks, insert_of
from mdso_cli.assembly.molecules.thresholds import MOLECULES
from mdso_cli.pileup.align import Target
from mdso_cli.records.arrays import around, best_rows, marked, run_starts
from mdso_cli.records.columns import Columns, Ints, Mask
from mdso_cli.records.layout import Placements
from mdso_cli.records.pileup import Texts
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
        return self.turns | (np.abs(self.on_molecule - self.on_read) >= MOLECULES.min_jump)


@dataclass(frozen=True)
class Edges(Columns):
    """Where reads leave the molecule or come back to it. An adapter at a read's end is none."""

    read: Ints
    position: Ints
    clear: Mask  # bad base calls cannot explain it


@dataclass(frozen=True)
class Fit:
    molecule: Target
    lengths: Ints  # of the reads
    blocks: Blocks  # of one pass of each read
    folded: Mask  # the reads that turn back for another pass
    repeated: Mask  # those, and lines that were ligated end to end

    @property
    def depth(self) -> float:
        return float(
            np.bincount(self.blocks.read, self.blocks.length / len(self.molecule)).clip(0, 1).sum()
        )

    @cached_property
    def gaps(self) -> Gaps:
        return _gaps(self.blocks, self.molecule)

    @cached_property
    def edges(self) -> Edges:
        blocks, gaps, size = self.blocks, self.gaps, len(self.molecule)
        first, last = run_starts(blocks.read), ~_has_next(blocks)
        clear = gaps.jumps | (gaps.on_read > MOLECULES.max_noise)
        sides = []
        for position, is_outer, rest, shift in [
            (blocks.entry, first, blocks.read_start, 1),
            (blocks.exit, last, self.lengths[blocks.read] - blocks.read_end, 0),
        ]:
            outer = is_outer & ~self.repeated[blocks.read]
            if not self.molecule.circular:  # what follows a linear molecule was ligated to it
                outer &= np.minimum(position, size - position) > MAX_ADAPTER
            side = Edges(
                blocks.read, position, np.roll(clear, shift) | outer & (rest > MOLECULES.max_noise)
            )
            sides.append(side.take(~is_outer | outer & (rest > MAX_ADAPTER)))
        return Edges.concatenate(sides)

    @cached_property
    def runs(self) -> Placements:
        """Each read's longest run of blocks without a jump."""
        blocks, gaps = self.blocks, self.gaps
        begins = run_starts(blocks.read) | np.roll(gaps.jumps, 1)
        first = np.flatnonzero(begins)
        last = np.append(first, len(blocks))[1:] - 1
        length = _sums(blocks.length + gaps.on_molecule * ~gaps.jumps, begins)
        read, reverse = blocks.read[first], blocks.reverse[first]
        start = blocks.start[np.where(reverse, last, first)]
        on_read = blocks.read_start[first], blocks.read_end[last]
        runs = Placements(read, 0 * read, start, start + length, reverse, *on_read)
        best = best_rows(read, _sums(blocks.matches, begins), len(self.lengths))
        return runs.take(best[best >= 0])

    @cached_property
    def whole(self) -> Mask:
        """The reads that hold all of the molecule, and nothing else."""
        runs, size = self.runs, len(self.molecule)
        outside = np.maximum(runs.read_start, self.lengths[runs.read] - runs.read_end)
        if self.molecule.circular:
            complete = runs.end - runs.start >= (1 - MOLECULES.max_missing_share) * size
        else:
            complete = np.maximum(runs.start, size - runs.end) <= MAX_ADAPTER
        return marked(runs.read[complete & (outside <= MAX_ADAPTER)], len(self.lengths))


def fit_reads(molecule: Target, reads: Sequence[bytes] | Texts) -> Fit:
    blocks, (start, end) = align_in_blocks(molecule, [*reads]), insert_of(molecule)
    # Unrelated products share their adapters, and a fragment would seem to jump to the far one.
    blocks = blocks.take((blocks.end > start) & (blocks.start < end))
    folds = np.roll(_folds(blocks, molecule), 1)
    again = folds | np.roll(passes_end(blocks, molecule), 1)
    begins = run_starts(blocks.read) | again
    best = best_rows(blocks.read[begins], _sums(blocks.matches, begins), len(reads))
    kept = np.cumsum(begins) - 1 == best[blocks.read]
    lengths = np.array([len(read) for read in reads], np.int64)
    folded, repeated = (marked(blocks.read[rows], len(reads)) for rows in (folds, again))
    return Fit(molecule, lengths, blocks.take(kept), folded, repeated)


def _sums(values: Ints, begins: Mask) -> Ints:
    return np.bincount(np.cumsum(begins) - 1, values).astype(np.int64)


def _has_next(blocks: Blocks) -> Mask:
    return ~np.roll(run_starts(blocks.read), -1)


def _gaps(blocks: Blocks, molecule: Target) -> Gaps:
    ahead = around(np.roll(blocks.entry, -1) - blocks.exit, np.array(molecule.period))
    has_next = _has_next(blocks)
    return Gaps(
        (np.roll(blocks.read_start, -1) - blocks.read_end) * has_next,
        np.where(blocks.reverse, -ahead, ahead) * has_next,
        (np.roll(blocks.reverse, -1) != blocks.reverse) & has_next,
    )


def _folds(blocks: Blocks, molecule: Target) -> Mask:
    """After which blocks the read turns back over what it has passed."""
    gaps, length, next_length = _gaps(blocks, molecule), blocks.length, np.roll(blocks.length, -1)
    # An inversion turns too, but onto bases that the read has not passed yet.
    twice = np.minimum(next_length - gaps.on_molecule.clip(0), length - (-gaps.on_molecule).clip(0))
    twice -= (-gaps.on_read).clip(0)
    return gaps.turns & (twice >= MOLECULES.min_jump)


def passes_end(blocks: Blocks, molecule: Target) -> Mask:
    """After which blocks the read leaves a linear molecule at an end, and enters it at one."""
    if molecule.circular:
        return np.zeros(len(blocks), bool)
    room = blocks.start, len(molecule) - blocks.end
    ahead, behind = np.where(blocks.reverse, *room), np.where(~blocks.reverse, *room)
    ligated = np.maximum(ahead, np.roll(behind, -1)) <= MAX_ADAPTER
    return ligated & _has_next(blocks)
