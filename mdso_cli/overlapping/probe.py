"""Measure the reads' error rate on a sample, and choose the seeds by it."""

import math

import numpy as np

from mdso_cli.overlapping.batches import Batches, shuffled
from mdso_cli.overlapping.index import NativeIndex
from mdso_cli.overlapping.search import search
from mdso_cli.overlapping.seeds import Seeds, seeds_for
from mdso_cli.overlapping.thresholds import OVERLAPPING as T
from mdso_cli.progress import Progress
from mdso_cli.records.arrays import best_per_key, group_max, weighted_median
from mdso_cli.records.columns import Ints
from mdso_cli.records.geometry import Spans, flanks, overlap_length
from mdso_cli.records.identity import differences


def choose_seeds(batches: Batches, reads: Ints, preset: str, progress: Progress) -> Seeds:
    """A preset says only whether to compress homopolymers; the rest always follows the errors."""
    lengths = batches.lengths[reads]
    read_length = max(int(weighted_median(lengths, np.ones(len(lengths)))), T.min_length)

    def measured(compressed: bool) -> tuple[Seeds, float | None]:
        # Where most reads overlap nothing, a small sample can miss the few that do.
        for growth in T.probe_growth:
            sample = _sample(batches, reads, growth)
            wary = seeds_for(T.max_error, compressed, read_length, growth * T.probe_bases)
            error = _measure_error(batches, reads, sample, wary)
            if error is not None or len(sample) == len(reads):
                break
        assumed = T.max_error if error is None else error
        return seeds_for(assumed, compressed, read_length, batches.bases(reads)), error

    seeds, error = measured(preset == "ava-pb")
    if preset == "auto" and seeds.error >= T.noisy_error:
        compressed, _ = measured(True)
        seeds = compressed if compressed.correct > seeds.correct else seeds
    found = "no overlap to measure errors on" if error is None else f"about {error:.1%} errors"
    progress.note(f"seeds: {seeds.describe()}, for reads with {found}")
    return seeds


def _sample(batches: Batches, reads: Ints, growth: int) -> Ints:
    """The reads that hold evenly spaced bases."""
    ends = np.cumsum(batches.lengths[reads], dtype=np.int64)
    mean_length = (batches.lengths[reads].astype(float) ** 2).sum() / ends[-1]
    count = growth * int(np.clip(T.probe_bases / mean_length, 1, T.probe_reads))
    return np.unique(reads[np.searchsorted(ends, (np.arange(count) + 0.5) * ends[-1] / count)])


def _measure_error(batches: Batches, reads: Ints, sample: Ints, seeds: Seeds) -> float | None:
    """Half the usual difference between two reads that overlap from end to end."""
    queries, whole = shuffled(reads), Spans.whole(batches.lengths)
    index = NativeIndex.build(batches, sample, seeds)
    found, shared = np.zeros(0, np.float32), np.zeros(0)
    done, seen, step = 0, 0, T.probe_overlaps // 4
    # On a deep plasmid a few reads have thousands of overlaps, which take long and are enough.
    while done < len(queries) and len(shared) < T.probe_overlaps and seen < 10 * T.probe_overlaps:
        some = queries[done : done + step]
        everything, max_depth = np.full(len(some), -1), T.max_copies * T.core_depth
        for hits in search(index, sample, batches, some, everything, max_depth):
            length = overlap_length(hits)
            proper = (hits.query != hits.target) & (4 * flanks(hits, whole).unmatched < length)
            rows = np.flatnonzero(proper)
            best = group_max(hits.query[rows], hits.matches[rows], len(batches.lengths))
            rows = rows[2 * hits.matches[rows] >= best[hits.query[rows]]]
            seen += len(rows)
            rows = rows[best_per_key(hits.query[rows], length[rows])]
            found = np.append(found, differences(hits)[rows])
            shared = np.append(shared, hits.matches[rows])
        done, step = done + step, done + step
    if not len(shared):
        return None
    # Matches of simple repeats can outnumber the true ones, but they share far fewer k-mers.
    return min(1 - math.sqrt(1 - weighted_median(found, shared)), T.max_error)
