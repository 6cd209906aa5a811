"""Correct a molecule by the reads' votes, so that a read's own errors are the only noise.

The result serves for comparison alone. Contigs are still spliced from reads.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from mdso_cli.assembly.variants.molecules.molecule import Blocks, Molecule
from mdso_cli.assembly.variants.thresholds import VARIANTS

_LETTERS = np.frombuffer(b"ACGT-", np.uint8)
_NONE = 4
_CODES = np.zeros(256, np.int64)
_CODES[_LETTERS] = np.arange(len(_LETTERS))


def polish(molecule: Molecule, reads: Sequence[bytes]) -> Molecule:
    reads = reads[:: 1 + len(reads) // VARIANTS.polish_reads]
    for _ in range(VARIANTS.polish_rounds):
        molecule = _vote(molecule, reads)
    return molecule


def _vote(molecule: Molecule, reads: Sequence[bytes]) -> Molecule:
    size, blocks = len(molecule), molecule.align(reads)
    # Each position has two slots: its own base, and one that may be inserted after it.
    votes = np.zeros((size, 2, len(_LETTERS)), np.int32)
    votes[np.arange(size), 0, _CODES[np.frombuffer(molecule.bases, np.uint8)]] = 1
    votes[:, 1, _NONE] = 1
    for row in _voters(blocks, size):
        piece, start = blocks.bases(row, reads), blocks.start[row]
        path = molecule.trace(piece, start, blocks.end[row])[: size + 1]
        codes, taken = _CODES[np.frombuffer(piece + b"--", np.uint8)], np.diff(path)
        position = (start + np.arange(len(taken))) % size
        for slot in range(2):
            votes[position, slot, np.where(taken > slot, codes[path[:-1] + slot], _NONE)] += 1
    # Reads that agree on a base may differ on its letter, so those two questions are put in turn.
    present = 2 * votes[:, :, _NONE] < votes.sum(axis=2)
    letters = _LETTERS[votes[:, :, :_NONE].argmax(axis=2)]
    return Molecule(letters[present].tobytes(), molecule.circular)


def _voters(blocks: Blocks, size: int) -> Iterator[int]:
    """The best blocks, until every part of the molecule has enough."""
    width = VARIANTS.min_difference
    depth = np.zeros(size // width + 1, np.int64)
    for row in np.argsort(-blocks.score, kind="stable").tolist():
        bins = np.arange(blocks.start[row] + width // 2, blocks.end[row], width) % size // width
        if (depth[bins] < VARIANTS.polish_depth).any():
            depth[bins] += 1
            yield row
