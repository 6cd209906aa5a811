"""Make contigs of molecules: splice their drafts from reads, and place the reads on those."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.assembly.molecules.fitting.batch import evenly
from mdso_cli.assembly.molecules.fitting.blocks import Blocks, align_in_blocks
from mdso_cli.assembly.molecules.fitting.differences import differences
from mdso_cli.assembly.molecules.rebuild import Family, NewContig
from mdso_cli.assembly.molecules.sorting import Sorted
from mdso_cli.assembly.molecules.thresholds import MOLECULES
from mdso_cli.pileup.align import Target
from mdso_cli.records.columns import Ints
from mdso_cli.records.layout import Placements


@dataclass(frozen=True)
class Tiling:
    tiles: Placements
    overlap: Ints  # of each tile's read with the one before it
    on_draft: Ints  # for each position of the molecule, and for its end
    circular: bool

    @property
    def length(self) -> int:
        return int(self.on_draft[-1])

    def project(self, position: Ints) -> Ints:
        size = len(self.on_draft) - 1
        turns = position // size * self.circular
        return self.on_draft[(position - turns * size).clip(0, size)] + turns * self.length

    def place(self, runs: Placements) -> Placements:
        start, end = self.project(runs.start), self.project(runs.end)
        turn = start // self.length * self.length * self.circular
        on_read = runs.read_start, runs.read_end
        rows = Placements(runs.read, 0 * start, start - turn, end - turn, runs.reverse, *on_read)
        return rows.take(end > start)


def make_family(
    replaces: Ints, molecules: Sequence[Target], rows: Sorted, sequences: Sequence[bytes]
) -> Family | None:
    own = [rows.take((rows.contig == number) & ~rows.tied) for number in range(len(molecules))]
    found = [(molecule, runs) for molecule, runs in zip(molecules, own, strict=True) if len(runs)]
    if not found:
        return None
    found.sort(key=lambda pair: -len(pair[1]))
    tilings = [_tile(molecule, runs, sequences) for molecule, runs in found]
    contigs: list[NewContig] = []
    for (molecule, runs), tiling in zip(found, tilings, strict=True):
        # The consensus of a few reads has short differences of its own.
        shortest = 1 if len(runs) >= MOLECULES.min_reads_for_sites else MOLECULES.min_jump
        changes = tuple(
            replace(change, position=int(tilings[0].on_draft[change.position or 0]))
            for change in (differences(found[0][0], molecule, shortest) if contigs else ())
        )
        placed = tiling.place(runs)
        contigs.append(NewContig(molecule.circular, tiling.tiles, tiling.overlap, placed, changes))
    return Family(replaces, contigs, np.unique(rows.read[rows.tied]))


def _tile(molecule: Target, runs: Sorted, sequences: Sequence[bytes]) -> Tiling:
    """Cover the molecule with few and accurate blocks of its own reads, which have its alleles."""
    chosen = (evenly(reads, MOLECULES.polish_reads) for reads in (runs.read[runs.whole], runs.read))
    numbers = np.union1d(*chosen)
    blocks, size = align_in_blocks(molecule, [sequences[read] for read in numbers]), len(molecule)
    if molecule.circular:
        earlier = replace(blocks, start=blocks.start - size, end=blocks.end - size)
        blocks = Blocks.concatenate([blocks, earlier])
    accuracy = blocks.matches / blocks.length
    on_draft, rows = np.zeros(size + 1, np.int64), []
    at = reached = 0
    while at < size:
        covers = (blocks.start <= at) & (blocks.end > at)
        if not covers.any():  # no read confirms these bases
            resume = blocks.start[blocks.start > at].min(initial=size)
            on_draft[at : resume + 1], at = on_draft[at], resume
            continue
        # An alignment's last bases may match by chance, so leave it before them.
        stop = np.where(blocks.end >= size, size, blocks.end - MOLECULES.blur)
        stop = np.where(stop > at, stop, blocks.end)
        useful = (stop == size) | (stop - at > MOLECULES.blur)
        merit = (stop - at) * accuracy**12 + size * useful
        row = int(np.argmax(merit * covers))
        start, until = blocks.start[row], stop[row]
        path = blocks.path(row)[at - start : until - start + 1]
        on_draft[at : until + 1] = on_draft[at] + path - path[0]
        if blocks.reverse[row]:
            on_read = blocks.read_end[row] - path[[-1, 0]]
        else:
            on_read = blocks.read_start[row] + path[[0, -1]]
        place = on_draft[at], on_draft[until], blocks.reverse[row]
        rows.append((numbers[blocks.read[row]], 0, *place, *on_read, reached - start))
        at, reached = until, blocks.end[row]

    read, contig, start, end, reverse, first, last, overlap = np.array(rows, np.int64).T
    tiles = Placements(read, contig, start, end, reverse > 0, first, last)
    return Tiling(tiles.take(end > start), overlap[end > start], on_draft, molecule.circular)
