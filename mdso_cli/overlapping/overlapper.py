"""Overlap reads: all against a core for a layout, or all against all.

The result depends on the reads alone, since their numbers follow their names.
"""

from collections.abc import Iterator

import numpy as np

from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.overlapping.batches import Batches, shuffled
from mdso_cli.overlapping.core import choose_core, fitting_reads
from mdso_cli.overlapping.index import index_parts
from mdso_cli.overlapping.presets import DEFAULT_OVERLAPPER
from mdso_cli.overlapping.probe import choose_seeds
from mdso_cli.overlapping.search import Index, index_type, search
from mdso_cli.overlapping.seeds import Seeds
from mdso_cli.overlapping.thresholds import OVERLAPPING
from mdso_cli.progress import Progress
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.reads import Overlaps

_NONE = Overlaps(*np.zeros((6, 0), np.int32), np.zeros(0, bool), np.zeros(0, np.int32))  # type: ignore[call-arg]


def overlaps_for_layout(
    sequences: Sequences,
    preset: str,
    threads: int,
    progress: Progress,
    overlapper: str = DEFAULT_OVERLAPPER,
) -> tuple[Overlaps, Mask]:
    """The overlaps of every read with the core, and the core. Their number follows the bases."""
    batches, lengths = Batches(sequences, threads), sequences.reads.lengths
    in_core, parts = np.zeros(len(lengths), bool), [_NONE]
    waiting = np.flatnonzero(lengths >= OVERLAPPING.min_length)
    if not len(waiting):
        return _NONE, in_core
    kind = index_type(overlapper)
    seeds = choose_seeds(batches, waiting, preset, progress)
    max_depth = OVERLAPPING.max_copies * OVERLAPPING.core_depth

    # The longest reads span the most repeats. The longest misfits, though, are chimeras.
    candidates = waiting[np.argsort(-lengths[waiting], kind="stable")]
    for _ in range(OVERLAPPING.core_rounds):
        with progress.bar("Choosing reads", None):
            core = choose_core(batches, candidates, seeds)
        in_core[core] = True
        progress.detail(f"comparing {len(waiting):,} reads with {len(core):,} of them")
        after = np.where(in_core[waiting], waiting, -1)
        settled = in_core.copy()
        for part in _compare(kind, batches, waiting, after, core, seeds, max_depth, progress):
            parts.append(part)
            settled |= fitting_reads(part, lengths)
        waiting = waiting[~settled[waiting]]
        if not len(core) or not len(waiting):
            break
        candidates = shuffled(waiting)
    progress.note(f"core: {np.count_nonzero(in_core):,} of {len(lengths):,} reads")
    return Overlaps.concatenate(parts), in_core


def all_overlaps(
    sequences: Sequences,
    preset: str,
    threads: int,
    progress: Progress,
    shard: int,
    shards: int,
    overlapper: str = DEFAULT_OVERLAPPER,
) -> Iterator[Overlaps]:
    """The overlaps whose target is in one share of the reads; it is the later read of its pair."""
    batches = Batches(sequences, threads)
    reads = np.flatnonzero(batches.lengths >= OVERLAPPING.min_length)
    if len(reads):
        kind = index_type(overlapper)
        seeds = choose_seeds(batches, reads, preset, progress)
        targets = reads[shard::shards]
        yield from _compare(
            kind, batches, reads, reads, targets, seeds, OVERLAPPING.max_depth, progress
        )


def _compare(
    kind: type[Index],
    batches: Batches,
    queries: Ints,
    after: Ints,
    targets: Ints,
    seeds: Seeds,
    max_depth: int,
    progress: Progress,
) -> Iterator[Overlaps]:
    parts = index_parts(batches, targets)
    with progress.bar("Overlapping", len(parts) * batches.bases(queries)) as advance:
        for part in parts:
            index = kind(batches, part, seeds)
            for found, bases in search(index, part, batches, queries, after, max_depth):
                advance(bases)
                yield found
            del index
