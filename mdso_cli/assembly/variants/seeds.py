"""The molecules that a search starts from: a contig's draft, and the commonest whole read."""

from collections.abc import Sequence

import numpy as np

from mdso_cli.assembly.options import Topology
from mdso_cli.assembly.variants.lengths import commonest_length
from mdso_cli.assembly.variants.molecules.fit import fit_reads, passes_end
from mdso_cli.assembly.variants.molecules.molecule import Molecule
from mdso_cli.assembly.variants.molecules.polish import polish
from mdso_cli.assembly.variants.thresholds import VARIANTS, is_notable
from mdso_cli.records.layout import Layout
from mdso_cli.records.reads import reverse_complement


def draft_of(layout: Layout, contig: int, sequences: Sequence[bytes]) -> Molecule:
    tiles = layout.tiles.take(layout.tiles.contig == contig)
    pieces = []
    for row, read in enumerate(tiles.read.tolist()):
        piece = sequences[read][tiles.read_start[row] : tiles.read_end[row]]
        pieces.append(reverse_complement(piece) if tiles.reverse[row] else piece)
    return Molecule(b"".join(pieces), bool(layout.contigs.circular[contig]))


def seeds_of(draft: Molecule, reads: Sequence[bytes], topology: Topology) -> list[Molecule]:
    """The molecules that reads hold whole: the draft, or else the commonest read, or both.

    Variants can mislead the layout: it may string them together, or break where they part.
    """
    fit = fit_reads(draft, reads)
    seeds = [draft] if fit.whole.sum() >= VARIANTS.min_witnesses else []
    rows = np.flatnonzero(commonest_length(fit.lengths))
    peak = [reads[read] for read in rows.tolist()]
    if 2 * np.count_nonzero((fit.whole | fit.folded)[rows]) > len(rows):
        # A circle that an enzyme mostly cut at one place is laid out as a line.
        return [_closed(seed, peak, topology) for seed in seeds]
    accuracy = np.bincount(fit.blocks.read, fit.blocks.score, len(reads)) / fit.lengths
    # Not the very best: that may be a fragment of the draft, which is as long by chance.
    good = np.argsort(-accuracy[rows], kind="stable")[len(rows) // 3 :]
    for row in good[: VARIANTS.max_seed_reads].tolist():
        line = polish(Molecule(peak[row], topology == "circular"), peak)
        molecule = _closed(line, peak, topology)
        if fit_reads(molecule, peak).whole.sum() >= VARIANTS.min_witnesses:
            return [molecule, *seeds]
    # A circle's reads can still show that they disagree.
    return [draft] if draft.circular else seeds


def _closed(line: Molecule, reads: Sequence[bytes], topology: Topology) -> Molecule:
    """A circle, if many reads of the line's own length run from its end into its start."""
    if line.circular or topology != "auto":
        return line
    blocks = line.align(reads)
    rows = np.flatnonzero(
        passes_end(blocks, line) & (blocks.reverse == np.roll(blocks.reverse, -1))
    )
    most = len(rows) >= max(VARIANTS.min_whole_reads, len(reads) / 2)
    if not (most or is_notable(len(rows), len(reads))):
        return line
    before, after = blocks.take(rows), blocks.take(rows + 1)
    between = after.read_start - before.read_end
    size = np.abs(before.exit - after.entry) + between
    usual = np.argsort(size, kind="stable")[len(rows) // 2]
    start, end = sorted([before.exit[usual], after.entry[usual]])
    link = reads[before.read[usual]][before.read_end[usual] : after.read_start[usual]]
    link = reverse_complement(link) if before.reverse[usual] else link
    return polish(Molecule((line.bases[start:end] + link)[: size[usual]], True), reads)
