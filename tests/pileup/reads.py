"""Reads whose qualities say where their errors are."""

import numpy as np

from benchmarks.simulator.bases import decode, encode
from tests.handmade import reverse_complement


def sequenced(bases, rng, error=0.03):
    """The bases and qualities of one read. A tenth of the bases hold most of the errors."""
    poor = rng.random(len(bases)) < 0.1
    chance = np.where(poor, 9, 0.1) * error
    kind = np.where(rng.random(len(bases)) < chance, rng.integers(1, 4, len(bases)), 0)
    codes = (encode(bases) + (kind == 1) * rng.integers(1, 4, len(bases))) % 4
    copies = 1 + (kind == 2) - (kind == 3)
    codes, poor = np.repeat(codes, copies), np.repeat(poor, copies)
    codes[np.cumsum(copies)[copies == 2] - 1] = rng.integers(4, size=(copies == 2).sum())
    return decode(codes).encode(), np.where(poor, ord("!") + 6, ord("!") + 30).astype(
        "u1"
    ).tobytes()


def of_both_strands(forward, reverse, seed=1, error=0.03):
    """A read of each of these molecules, which are all spelled on the forward strand."""
    rng = np.random.default_rng(seed)
    molecules = [*forward, *map(reverse_complement, reverse)]
    return tuple(zip(*(sequenced(bases, rng, error) for bases in molecules), strict=True))


def substituted(bases, position):
    return bases[:position] + reverse_complement(bases[position:][:1]) + bases[position + 1 :]
