"""Draw reads from a genome: their places, lengths and artefacts, but not yet their bases."""

from dataclasses import dataclass, replace
from uuid import UUID

import numpy as np

from benchmarks.simulator.genome import Genome, Replicon
from benchmarks.simulator.sample import ADAPTER, Kind, Sample, Segments
from mdso_cli.records.columns import Ints

SHORTEST_FOLD = 0.3  # of the fragment


@dataclass(frozen=True)
class Library:
    """How a genome is broken up and sequenced."""

    depth: float = 30
    mean_length: int = 6_000
    length_spread: float = 0.5  # standard deviation over mean of the log-normal lengths
    min_length: int = 500
    error: float = 0.05
    stretch: float = 0.0  # bases gained per base: above 0 where insertions outnumber deletions
    adapters: bool = True
    # Shares of the reads:
    chimeras: float = 0.0
    fold_backs: float = 0.0
    junk: float = 0.0  # half random, half of low complexity
    multi_pass: float = 0.0  # of those drawn longer than their circle, which else stop at one turn


def simulate(genome: Genome, library: Library | None = None, *, seed: int = 0) -> Sample:
    library = library or Library()
    rng = np.random.default_rng([seed, 0])
    fragments = Segments.concatenate(
        [_shear(number, replicon, library, rng) for number, replicon in enumerate(genome.replicons)]
    )
    count = len(fragments)
    fragments = replace(fragments.take(rng.permutation(count)), read=np.arange(count))
    shares = [library.chimeras, library.fold_backs, library.junk / 2, library.junk / 2]
    kinds = rng.choice(len(Kind), size=count, p=[1 - sum(shares), *shares])

    chimeras = np.flatnonzero(kinds == Kind.CHIMERA)
    strangers = replace(fragments.take(rng.integers(count, size=len(chimeras))), read=chimeras)
    folds = _fold_back(fragments.take(kinds == Kind.FOLD_BACK), rng)
    segments = Segments.concatenate([fragments.take(kinds < Kind.RANDOM), strangers, folds])
    segments = _string_together(segments, library, rng)

    lengths = fragments.end - fragments.start  # junk keeps these
    last = segments.take(np.diff(segments.read, append=-1) != 0)
    lengths[last.read] = last.read_end
    names = [str(UUID(bytes=rng.bytes(16), version=4)) for _ in range(count)]
    return Sample(genome, names, lengths, kinds, segments, library.error, seed)


def _shear(number: int, replicon: Replicon, library: Library, rng: np.random.Generator) -> Segments:
    """Random fragments of one replicon, until they reach its depth."""
    size = replicon.length
    wanted = size * (library.depth if replicon.depth is None else replicon.depth)
    batch = int(wanted / min(size, library.mean_length)) + 1
    start, end = np.empty((2, 0), np.int64)
    while (end - start).sum() < wanted:
        more_start, more_end = _fragment_spans(batch, replicon, library, rng)
        start, end = np.append(start, more_start), np.append(end, more_end)
    count = int(np.searchsorted(np.cumsum(end - start), wanted)) + 1 if wanted else 0
    unset = np.zeros(count, np.int64)
    reverse = rng.random(count) < 0.5
    return Segments(unset, unset, unset, unset + number, start[:count], end[:count], reverse)


def _fragment_spans(
    count: int, replicon: Replicon, library: Library, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    size = replicon.length
    variance = np.log1p(library.length_spread**2)
    log_mean = np.log(library.mean_length) - variance / 2
    length = rng.lognormal(log_mean, np.sqrt(variance), count).astype(np.int64)
    whole = rng.random(count) < replicon.full_length
    if replicon.circular:
        goes_on = rng.random(count) < library.multi_pass
        length = np.where(whole, size, np.where(goes_on, length, np.minimum(length, size)))
        start = rng.integers(size, size=count)
        end = start + length
    else:
        # Fragments that hang over an end are cut there, so the ends are as deep as the middle.
        start = rng.integers(-length, size)
        end = np.where(whole, size, np.minimum(start + length, size))
        start = np.where(whole, 0, np.maximum(start, 0))
    kept = end - start >= min(library.min_length, size)
    return start[kept], end[kept]


def _fold_back(fragments: Segments, rng: np.random.Generator) -> Segments:
    """The way back along each fragment from its last base."""
    share = rng.uniform(SHORTEST_FOLD, 1, len(fragments))
    length = (share * (fragments.end - fragments.start)).astype(np.int64)
    start = np.where(fragments.reverse, fragments.start, fragments.end - length)
    return replace(fragments, start=start, end=start + length, reverse=~fragments.reverse)


def _string_together(segments: Segments, library: Library, rng: np.random.Generator) -> Segments:
    """Set each read's segments end to end after its adapter, at the lengths that indels leave."""
    segments = segments.take(np.argsort(segments.read, kind="stable"))
    span = segments.end - segments.start
    indels = span * library.error * 2 / 3
    length = np.rint(rng.normal(span * (1 + library.stretch), np.sqrt(indels))).astype(np.int64)
    before = np.cumsum(length) - length
    start = before - before[np.searchsorted(segments.read, segments.read)]
    start += len(ADAPTER) * library.adapters
    return replace(segments, read_start=start, read_end=start + length)
