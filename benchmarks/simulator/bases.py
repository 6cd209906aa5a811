"""Sequences as arrays of codes 0 to 3, and the changes that copying makes to them."""

import numpy as np
from numpy.typing import NDArray

Bases = NDArray[np.uint8]

_LETTERS = np.frombuffer(b"ACGT", np.uint8)
_CODES = np.zeros(256, np.uint8)  # any other letter reads as A
_CODES[_LETTERS] = np.arange(4)


def encode(text: bytes) -> Bases:
    return _CODES[np.frombuffer(text.upper(), np.uint8)]


def decode(bases: Bases) -> str:
    return _LETTERS[bases].tobytes().decode()


def random_bases(length: int, rng: np.random.Generator) -> Bases:
    return rng.integers(4, size=length, dtype=np.uint8)


def reverse_complement(bases: Bases) -> Bases:
    return np.uint8(3) - bases[::-1]


def substitute(bases: Bases, rate: float, rng: np.random.Generator) -> Bases:
    changed = bases.copy()
    places = np.flatnonzero(rng.random(len(bases)) < rate)
    changed[places] = (changed[places] + rng.integers(1, 4, len(places))) % 4
    return changed


def miscall(bases: Bases, error: float, length: int, rng: np.random.Generator) -> Bases:
    """Add substitutions, deletions and insertions, a third of `error` each, to give `length`."""
    gain = length - len(bases)
    deletions = max(round(len(bases) * error / 3 - gain / 2), -gain, 0)
    kept = np.delete(
        substitute(bases, error / 3, rng), rng.choice(len(bases), deletions, replace=False)
    )
    insertions = length - len(kept)
    return np.insert(kept, rng.integers(len(kept), size=insertions), random_bases(insertions, rng))
