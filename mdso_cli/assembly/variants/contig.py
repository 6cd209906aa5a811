"""Make contigs of molecules: sort all reads among them, splice drafts, and place the reads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.assembly.variants.molecules.differences import aligned_with, compare
from mdso_cli.assembly.variants.molecules.fit import fit_reads
from mdso_cli.assembly.variants.molecules.molecule import Blocks, Molecule
from mdso_cli.assembly.variants.rebuild import Family, NewContig
from mdso_cli.assembly.variants.sorting import sort_reads
from mdso_cli.assembly.variants.thresholds import VARIANTS
from mdso_cli.records.columns import Ints, Mask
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

    def place(self, runs: Blocks) -> Placements:
        start, end = self.project(runs.start), self.project(runs.end)
        turn = start // self.length * self.length * self.circular
        on_read = runs.read_start, runs.read_end
        rows = Placements(runs.read, 0 * start, start - turn, end - turn, runs.reverse, *on_read)
        return rows.take(end > start)


def make_family(
    replaces: Ints,
    molecules: Sequence[Molecule],
    reads: Ints,
    elsewhere: Mask,
    sequences: Sequence[bytes],
) -> Family | None:
    """`elsewhere` marks the `reads` that may be from another contig, unless they are whole."""
    molecules = [molecules[0], *(aligned_with(molecules[0], other) for other in molecules[1:])]
    own: list[list[Blocks]] = [[] for _ in molecules]
    ambiguous = []
    for start in range(0, len(reads), VARIANTS.batch_size):
        batch = slice(start, start + VARIANTS.batch_size)
        bases = [sequences[read] for read in reads[batch].tolist()]
        fits = [fit_reads(molecule, bases) for molecule in molecules]
        choices = sort_reads(fits)
        ambiguous.append(reads[batch][choices.tied & ~choices.foreign])
        for number, fit in enumerate(fits):
            chosen = choices.own(number) & (fit.whole | ~elsewhere[batch])
            runs = fit.runs.take(chosen[fit.runs.read])
            own[number].append(replace(runs, read=reads[batch][runs.read]))
    shared = np.concatenate(ambiguous)
    found = [(m, Blocks.concatenate(parts)) for m, parts in zip(molecules, own, strict=True)]
    found = sorted((pair for pair in found if len(pair[1])), key=lambda pair: -len(pair[1]))
    if not found:
        return None

    tilings = [_tile(molecule, runs, shared, sequences) for molecule, runs in found]
    contigs = []
    for (molecule, runs), tiling in zip(found, tilings, strict=True):
        differences = tuple(
            replace(d, position=int(tilings[0].on_draft[d.position or 0]))
            for d in compare(found[0][0], molecule).differences
        )
        placed = tiling.place(runs)
        contigs.append(
            NewContig(molecule.circular, tiling.tiles, tiling.overlap, placed, differences)
        )
    return Family(replaces, contigs, shared)


def _tile(molecule: Molecule, runs: Blocks, shared: Ints, sequences: Sequence[bytes]) -> Tiling:
    """Cover the molecule with few and accurate blocks.

    They come from its own reads, which `runs` places, or else from the `shared` ones.
    """
    best = runs.read[np.argsort(-runs.score, kind="stable")[: VARIANTS.sample_size]]
    numbers = np.append(best, shared[: VARIANTS.sample_size])
    reads, own = [sequences[read] for read in numbers.tolist()], np.arange(len(numbers)) < len(best)
    blocks, size = molecule.align(reads), len(molecule)
    if molecule.circular:
        earlier = replace(blocks, start=blocks.start - size, end=blocks.end - size)
        blocks = Blocks.concatenate([blocks, earlier])
    accuracy = blocks.score / (2 * blocks.length)
    on_draft, rows = np.zeros(size + 1, np.int64), []
    at = reached = 0
    while at < size:
        covers = (blocks.start <= at) & (blocks.end > at)
        if not covers.any():  # no read confirms these bases
            resume = blocks.start[blocks.start > at].min(initial=size)
            on_draft[at : resume + 1], at = on_draft[at], resume
            continue
        # An alignment's last bases may match by chance, so leave it before them.
        stop = np.where(blocks.end >= size, size, blocks.end - VARIANTS.blur)
        stop = np.where(stop > at, stop, blocks.end)
        useful = (stop == size) | (stop - at > VARIANTS.blur)
        merit = (stop - at) * accuracy**4 + size * (own[blocks.read] + 2 * useful)
        row = int(np.argmax(merit * covers))
        start, until = blocks.start[row], stop[row]
        path = molecule.trace(blocks.bases(row, reads), start, blocks.end[row])
        path = path[at - start : until - start + 1]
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
