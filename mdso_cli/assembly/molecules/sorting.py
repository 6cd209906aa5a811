"""Sort all reads among the molecules that a sample of them showed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.assembly.molecules.fitting.batch import Batch
from mdso_cli.assembly.molecules.fitting.fit import Fit, fit_reads
from mdso_cli.assembly.molecules.lengths import tolerance
from mdso_cli.assembly.molecules.splitting import Node
from mdso_cli.assembly.molecules.thresholds import MOLECULES
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.pileup.align import Target
from mdso_cli.records.arrays import marked
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.layout import Placements


@dataclass(frozen=True)
class Sorted(Placements):
    """A row for each read and each molecule (`contig`) that it fits best; several if they tie."""

    tied: Mask
    whole: Mask
    in_full: Mask  # no part of the read departs from the molecule


def sort_reads(
    tree: Node, molecules: Sequence[Target], number: Ints, reads: Ints, sequences: Sequences
) -> Sorted:
    """`number` says which of the `molecules` each leaf of the tree is."""
    # Each batch takes reads from all over the list, so that it shows all the sites.
    count, parts = -(-len(reads) // MOLECULES.batch_size), []
    for first in range(count):
        batch = Batch.of(sequences, reads[first::count])
        of_leaf = np.array([*tree.candidates(batch, np.ones(len(batch), bool))])
        possible = np.array([of_leaf[number == n].any(axis=0) for n in range(len(molecules))])
        # A circle that was opened within a duplication shows it by its length alone.
        lengths = sequences.reads.lengths[batch.read]
        as_long = np.array([abs(lengths - m.period) <= tolerance(lengths) for m in molecules])
        possible |= as_long & ~(possible & as_long).any(axis=0)
        parts += _sort(batch, molecules, possible)
    return Sorted.concatenate(parts)


def _sort(batch: Batch, molecules: Sequence[Target], possible: Mask) -> list[Sorted]:
    """`possible` is molecules by reads: those that the sites allow."""
    candidates, fits = _fit(batch, molecules, possible)
    # Sites mislead where a read aligns poorly. If it leaves all that they allow, try the others.
    misled = np.count_nonzero(possible, axis=0) > 0
    for fit, rows in zip(fits, candidates, strict=True):
        misled[np.delete(rows, fit.edges.read)] = False
    if (misled & ~possible).any():
        candidates, fits = _fit(batch, molecules, possible | misled)
    # A read may show no site, and yet have bases that only some of the molecules have.
    explained = np.zeros(possible.shape, np.int64)
    for number, (fit, rows) in enumerate(zip(fits, candidates, strict=True)):
        explained[number, rows] = _explained(fit) - 2 * MOLECULES.blur * ~possible[number, rows]
    best = (explained > 0) & (explained > explained.max(axis=0) - MOLECULES.blur)
    parts = []
    for number, (fit, rows) in enumerate(zip(fits, candidates, strict=True)):
        runs = fit.runs.take(best[number, rows[fit.runs.read]])
        own, departs = runs.read, marked(fit.edges.read[fit.edges.clear], len(rows))
        runs = replace(runs, read=batch.read[rows[own]], contig=runs.contig + number)
        tied = best.sum(axis=0)[rows[own]] > 1
        parts.append(Sorted(**vars(runs), tied=tied, whole=fit.whole[own], in_full=~departs[own]))
    return parts


def _fit(batch: Batch, molecules: Sequence[Target], tried: Mask) -> tuple[list[Ints], list[Fit]]:
    rows = [*map(np.flatnonzero, tried)]
    return rows, [
        fit_reads(one, batch.bases[own]) for one, own in zip(molecules, rows, strict=True)
    ]


def _explained(fit: Fit) -> Ints:
    """How many bases of each read match in one run on the molecule; 0 if most lie outside it."""
    runs, size = fit.runs, len(fit.lengths)
    bases = np.bincount(runs.read, runs.read_end - runs.read_start, size).astype(np.int64)
    # One pass is all that a fold-back or a ligated read can show.
    bases *= (2 * bases >= fit.lengths) | fit.repeated
    unmatched = fit.blocks.edits + fit.gaps.on_read * ~fit.gaps.jumps
    bases = (bases - np.bincount(fit.blocks.read, unmatched, size).astype(np.int64)).clip(0)
    # A circle that was opened where two differ fits the longer one too, but only as a fragment.
    one_turn = np.abs(runs.end - runs.start - fit.molecule.period) <= MOLECULES.blur
    return bases + 2 * MOLECULES.blur * (marked(runs.read[one_turn], size) & (bases > 0))
