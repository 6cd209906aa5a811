"""How noisy each read is, judged by the matches per base of its strongest overlap."""

from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.records.arrays import pack, unpack, weighted_median
from mdso_cli.records.columns import Floats, Mask
from mdso_cli.records.geometry import overlap_length
from mdso_cli.records.reads import Overlaps


@dataclass(frozen=True)
class Quality:
    usual: float  # matches per base
    relative: Floats  # each read's, as a share of the usual, and at most 1

    @property
    def poor(self) -> Mask:
        return self.relative < CLEANING.poor_identity_share

    def explains(self, overlaps: Overlaps) -> Mask:
        """False where two reads match far worse than their errors explain: diverged copies."""
        relative = self.relative.take(overlaps.query) * self.relative.take(overlaps.target)
        least = CLEANING.diverged_identity_share * self.usual * relative
        return overlaps.matches >= least * overlap_length(overlaps)


def measure_quality(overlaps: Overlaps, size: int) -> Quality:
    strongest = np.zeros(size, np.int64)
    for block in overlaps.blocks():
        strength = pack(block.matches, overlap_length(block))
        np.maximum.at(strongest, block.query, strength)
        np.maximum.at(strongest, block.target, strength)
    matches, length = unpack(strongest)
    identity = (matches / np.maximum(length, 1)).astype(np.float32)
    usual = weighted_median(identity, length)
    # Some overlappers report no matches at all; every read then counts as usual.
    return Quality(usual, np.minimum(identity / usual, 1) if usual else np.ones_like(identity))
