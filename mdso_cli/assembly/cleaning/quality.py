"""How noisy each read is, and so how well two reads of one sequence should match."""

from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.arrays import group_quantile, weighted_median
from mdso_cli.records.columns import Floats, Ints, Mask
from mdso_cli.records.geometry import Spans, flanks, overlap_length
from mdso_cli.records.identity import differences, matching_share
from mdso_cli.records.reads import Overlaps

_PER_MILLION = 1e6  # quantiles are taken of integers
_OCTAVES = 32


@dataclass(frozen=True)
class Quality:
    errors: Floats  # per base of each read
    usual: float
    spread: Floats  # of the differences of true overlaps, by the octave of their length

    @property
    def poor(self) -> Mask:
        with_usual = matching_share(self.errors + self.usual)
        return with_usual < CLEANING.poor_identity_share * matching_share(np.array(2 * self.usual))

    def divergence(self, overlaps: Overlaps) -> Floats:
        """By how much the reads differ beyond their errors. Above 1, they are different copies."""
        expected = self.errors.take(overlaps.query) + self.errors.take(overlaps.target)
        allowed = CLEANING.diverged_spreads * self.spread.take(_octave(overlaps))
        noisier = np.maximum(expected / max(2 * self.usual, CLEANING.min_divergence), 1)
        allowed = np.maximum(allowed * noisier, CLEANING.min_divergence)
        return (differences(overlaps) - expected) / allowed

    def is_close(self, overlaps: Overlaps) -> Mask:
        """False only for copies so diverged that no overlap between them passes for a true one."""
        return self.divergence(overlaps) <= CLEANING.close_divergence


def measure_quality(overlaps: Overlaps, lengths: Ints, tolerances: Tolerances) -> Quality:
    """A read in a repeat may have most overlaps with other copies, so its best ones come first."""
    sample = _best_overlaps(overlaps, Spans.whole(lengths), tolerances)
    usual = weighted_median(differences(sample), overlap_length(sample)) / 2
    quality = Quality(np.full(len(lengths), usual, np.float32), usual, np.ones(_OCTAVES))
    for quantile in (CLEANING.best_overlaps_quantile, 0.5):
        sample = sample.take(quality.divergence(sample) <= 1)
        quality = _fit(quality, sample, quantile) if len(sample) else quality
    return quality


def _fit(quality: Quality, sample: Overlaps, quantile: float) -> Quality:
    """Explain each overlap's differences as the sum of its two reads' errors."""
    found, errors = differences(sample), quality.errors.copy()
    for step in CLEANING.error_fit_steps:
        left = found - errors[sample.query] - errors[sample.target]
        errors += step * _quantile(sample.query, left, len(errors), quantile)
    left = found - errors[sample.query] - errors[sample.target]
    offset, octave = np.median(left), _octave(sample)
    quality = replace(quality, errors=(errors + offset / 2).clip(0))

    measured = np.flatnonzero(np.bincount(octave) >= CLEANING.min_spread_overlaps)
    if not len(measured):
        return quality
    spread = _quantile(octave, left - offset, _OCTAVES, 0.75)[measured]
    # Beyond what was measured, shorter overlaps scatter as counts do.
    shorter = np.sqrt(2) ** np.maximum(measured[0] - np.arange(_OCTAVES), 0)
    return replace(quality, spread=np.interp(range(_OCTAVES), measured, spread) * shorter)


def _best_overlaps(overlaps: Overlaps, spans: Spans, tolerances: Tolerances) -> Overlaps:
    """For each read as the query, some overlaps that are likely true: strong, and end to end."""
    size = len(spans)
    strongest, count = np.zeros(size, overlaps.matches.dtype), np.zeros(size, np.int64)
    for block in overlaps.blocks():
        for read in (block.query, block.target):
            np.maximum.at(strongest, read, block.matches)
    least = (strongest * CLEANING.strong_overlap_share).astype(strongest.dtype)
    # Only the strong ones are thinned out: a long read has many overlaps, and few of those.
    for block in overlaps.blocks():
        for read in (block.query, block.target):
            count += np.bincount(read[block.matches >= least.take(read)], minlength=size)
    stride = count // CLEANING.overlaps_per_error_fit + 1

    def chosen(side: Overlaps) -> Overlaps:
        side = side.take(side.target % stride.take(side.query) == 0)
        length = overlap_length(side)
        proper = tolerances.runs_to_ends(length, flanks(side, spans).unmatched)
        return side.take(proper & (side.matches >= least.take(side.query)))

    return Overlaps.concatenate(
        [chosen(side) for block in overlaps.blocks() for side in (block, block.swapped())]
    )


def _octave(overlaps: Overlaps) -> Ints:
    return np.frexp(overlap_length(overlaps).astype(np.float32))[1].clip(0, _OCTAVES - 1)


def _quantile(group: Ints, shares: Floats, size: int, quantile: float) -> Floats:
    counts = ((shares + 2) * _PER_MILLION).astype(np.int64)
    found = group_quantile(group, counts, size, quantile)
    return np.where(found > 0, found / _PER_MILLION - 2, 0).astype(np.float32)
