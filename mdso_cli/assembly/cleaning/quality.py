"""How noisy each read is, and so how well two reads of one sequence should match."""

from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.arrays import group_quantile, weighted_median
from mdso_cli.records.columns import Columns, Floats, Ints, Mask
from mdso_cli.records.geometry import Spans, flanks, overlap_length
from mdso_cli.records.identity import differences, matching_share
from mdso_cli.records.reads import Overlaps

_PER_MILLION = 1e6  # quantiles are taken of integers
_OCTAVES = 32


@dataclass(frozen=True)
class _Pairs(Columns):
    """All that matters of overlaps here."""

    query: Ints
    target: Ints
    length: Ints
    differences: Floats

    @classmethod
    def of(cls, overlaps: Overlaps) -> "_Pairs":
        return cls(overlaps.query, overlaps.target, overlap_length(overlaps), differences(overlaps))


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
        return overlaps.per_row(lambda block: self._divergence(_Pairs.of(block)))

    def _divergence(self, pairs: _Pairs) -> Floats:
        expected = self.errors.take(pairs.query) + self.errors.take(pairs.target)
        allowed = CLEANING.diverged_spreads * self.spread.take(_octave(pairs.length))
        noisier = np.maximum(expected / max(2 * self.usual, CLEANING.min_divergence), 1)
        allowed = np.maximum(allowed * noisier, CLEANING.min_divergence)
        return (pairs.differences - expected) / allowed

    def is_close(self, overlaps: Overlaps) -> Mask:
        """False only for copies so diverged that no overlap between them passes for a true one."""
        return self.divergence(overlaps) <= CLEANING.close_divergence


def measure_quality(overlaps: Overlaps, lengths: Ints, tolerances: Tolerances) -> Quality:
    """A read in a repeat may have most overlaps with other copies, so its best ones come first."""
    sample = _best_overlaps(overlaps, Spans.whole(lengths), tolerances)
    some = sample.take(slice(None, None, 1 + len(sample) // CLEANING.sample_size))
    usual = weighted_median(some.differences, some.length) / 2
    quality = Quality(np.full(len(lengths), usual, np.float32), usual, np.ones(_OCTAVES))
    for quantile in (CLEANING.best_overlaps_quantile, 0.5):
        sample = sample.take(sample.per_row(quality._divergence) <= 1)
        quality = _fit(quality, sample, quantile) if len(sample) else quality
    return quality


def _fit(quality: Quality, sample: _Pairs, quantile: float) -> Quality:
    """Explain each overlap's differences as the sum of its two reads' errors."""
    errors = quality.errors.copy()

    def unexplained(pairs: _Pairs) -> Floats:
        return pairs.differences - errors.take(pairs.query) - errors.take(pairs.target)

    for step in CLEANING.error_fit_steps:
        errors += step * _quantile(sample.query, sample.per_row(unexplained), len(errors), quantile)
    left = sample.per_row(unexplained)
    offset, octave = np.median(left), sample.per_row(lambda pairs: _octave(pairs.length))
    quality = replace(quality, errors=(errors + offset / 2).clip(0))

    measured = np.flatnonzero(np.bincount(octave) >= CLEANING.min_spread_overlaps)
    if not len(measured):
        return quality
    spread = _quantile(octave, left - offset, _OCTAVES, 0.75)[measured]
    # Beyond what was measured, shorter overlaps scatter as counts do.
    shorter = np.sqrt(2) ** np.maximum(measured[0] - np.arange(_OCTAVES), 0)
    return replace(quality, spread=np.interp(range(_OCTAVES), measured, spread) * shorter)


def _best_overlaps(overlaps: Overlaps, spans: Spans, tolerances: Tolerances) -> _Pairs:
    """For each read as the query, some overlaps that are likely true: strong, and end to end."""
    size = len(spans)
    strongest, count = np.zeros(size, overlaps.matches.dtype), np.zeros(size, np.int64)
    for block in overlaps.blocks():
        for read in (block.query, block.target):
            np.maximum.at(strongest, read, block.matches)
    least = (strongest * CLEANING.strong_overlap_share).astype(strongest.dtype)
    # Only the strong ones are thinned out: a long read has many overlaps, and few of those.
    for strong in overlaps.per_block(
        lambda b: [read[b.matches >= least.take(read)] for read in (b.query, b.target)]
    ):
        np.add.at(count, np.concatenate(strong), 1)
    stride = (count // CLEANING.overlaps_per_error_fit + 1).astype(np.int32)

    def chosen(side: Overlaps) -> _Pairs:
        strong = side.matches >= least.take(side.query)
        side = side.take(strong & (side.target % stride.take(side.query) == 0))
        pairs = _Pairs.of(side)
        return pairs.take(tolerances.runs_to_ends(pairs.length, flanks(side, spans).unmatched))

    return _Pairs.concatenate([*overlaps.per_block(chosen), *overlaps.swapped().per_block(chosen)])


def _octave(length: Ints) -> Ints:
    return np.frexp(length.astype(np.float32))[1].clip(0, _OCTAVES - 1)


def _quantile(group: Ints, shares: Floats, size: int, quantile: float) -> Floats:
    counts = ((shares + 2) * _PER_MILLION).astype(np.int64)
    found = group_quantile(group, counts, size, quantile)
    return np.where(found > 0, found / _PER_MILLION - 2, 0).astype(np.float32)
