"""Sort reads among similar molecules."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.variants.molecules.differences import compare
from mdso_cli.assembly.variants.molecules.fit import Fit
from mdso_cli.assembly.variants.molecules.molecule import Molecule
from mdso_cli.assembly.variants.thresholds import VARIANTS
from mdso_cli.records.arrays import marked
from mdso_cli.records.columns import Columns, Ints, Mask


@dataclass(frozen=True)
class Choices(Columns):
    """One row per read."""

    best: Ints  # the molecule that explains most of it
    tied: Mask  # another explains about as much
    foreign: Mask  # it fits none: it mostly does not match, or jumps where the molecules differ

    def own(self, molecule: int) -> Mask:
        """The reads that fit this molecule and no other."""
        return (self.best == molecule) & ~self.tied & ~self.foreign


def sort_reads(fits: Sequence[Fit]) -> Choices:
    molecules = [fit.molecule for fit in fits]
    judged = [_judge(fit, molecules) for fit in fits]
    cost, foreign = (np.array(column) for column in zip(*judged, strict=True))
    best = cost.argmin(axis=0)
    rivals = np.count_nonzero(cost < cost.min(axis=0) + VARIANTS.lead, axis=0)
    return Choices(best, rivals > 1, foreign[best, np.arange(len(best))])


def _judge(fit: Fit, molecules: Sequence[Molecule]) -> tuple[Ints, Mask]:
    """How many bases of each read the molecule leaves unexplained, and which reads are foreign.

    Departures count in full only where the molecules differ. Elsewhere they are the read's own
    errors, which may end an alignment to one molecule and just fail to on another.
    """
    others = (
        compare(fit.molecule, other).edges for other in molecules if other is not fit.molecule
    )
    edges, away = np.concatenate([np.zeros(0, np.int64), *others]), fit.departures
    telling = fit.count_near(edges, away.leaves) + fit.count_near(edges, away.returns) > 0
    cost = np.where(
        telling,
        away.unmatched + VARIANTS.jump_cost * away.jumps,
        (away.unmatched - VARIANTS.max_noise).clip(0),
    )
    size, runs = len(fit.lengths), fit.runs
    total = np.bincount(away.read, cost, size).astype(np.int64)
    total = np.where(marked(runs.read, size), total, fit.lengths + VARIANTS.jump_cost)
    # A circle opened inside a duplication fits the longer one too, but only as a fragment.
    total[runs.read] -= VARIANTS.blur * (np.abs(runs.length - fit.molecule.period) <= VARIANTS.blur)
    matched = np.bincount(runs.read, runs.read_end - runs.read_start, size)
    # One pass is all that a fold-back or a ligated read can show.
    little = (2 * matched < fit.lengths) & ~fit.repeated
    return total, little | marked(away.read[telling & away.jumps], size)
