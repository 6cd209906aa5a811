"""Some reads in memory."""

from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.molecules.thresholds import MOLECULES
from mdso_cli.consensus.stage import polish
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.pileup.align import Target
from mdso_cli.records.columns import Columns, Ints
from mdso_cli.records.pileup import Texts


@dataclass(frozen=True)
class Batch(Columns):
    read: Ints
    bases: Texts
    qualities: Texts

    @classmethod
    def of(cls, sequences: Sequences, reads: Ints) -> "Batch":
        bases = np.array([sequences[read] for read in reads.tolist()], object)
        return cls(reads, bases, np.array([sequences.qualities(read) for read in reads], object))

    def polish(self, molecule: Target) -> Target:
        some = self.take(evenly(np.arange(len(self)), MOLECULES.polish_reads))
        return polish(molecule, some.bases.tolist(), some.qualities.tolist())


def evenly(reads: Ints, most: int) -> Ints:
    size = min(len(reads), most)
    return reads[np.arange(size) * len(reads) // max(size, 1)]
