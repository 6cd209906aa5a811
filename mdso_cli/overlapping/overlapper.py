"""Overlap reads: all against a core for a layout, or all against all.

The result depends on the reads alone, since their numbers follow their names.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.overlapping.batches import Batches, shuffled
from mdso_cli.overlapping.core import choose_core, fitting_reads
from mdso_cli.overlapping.presets import DEFAULT_OVERLAPPER
from mdso_cli.overlapping.probe import choose_seeds
from mdso_cli.overlapping.search import Index, index_type, search
from mdso_cli.overlapping.seeds import Seeds
from mdso_cli.overlapping.thresholds import OVERLAPPING as T
from mdso_cli.progress import Progress
from mdso_cli.records.arrays import marked
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.reads import Overlaps
from mdso_cli.threads import Share


@dataclass(frozen=True)
class Plan:
    """Which reads the others are compared with, and how."""

    overlapper: str
    seeds: Seeds
    targets: Ints

    def index(self, batches: Batches, progress: Progress) -> Index:
        with progress.bar("Indexing", None):
            return index_type(self.overlapper).build(batches, self.targets, self.seeds)


def overlaps_for_layout(
    sequences: Sequences,
    preset: str,
    threads: int,
    progress: Progress,
    overlapper: str = DEFAULT_OVERLAPPER,
) -> tuple[Overlaps, Mask]:
    """The overlaps of every read with the core, and the core. Their number follows the bases."""
    batches = Batches(sequences, threads)
    if not len(batches.usable):
        return Overlaps.collect([]), np.zeros(len(sequences), bool)
    plan = plan_layout(batches, preset, overlapper, progress)
    found = compare_with_core(
        batches, plan, plan.index(batches, progress), batches.usable, progress
    )
    return with_later_rounds(batches, plan, found, progress)


def plan_layout(batches: Batches, preset: str, overlapper: str, progress: Progress) -> Plan:
    """Choose the seeds, and a core of the longest reads, since those span the most repeats."""
    index_type(overlapper)  # one that cannot work says so before the long work
    reads = batches.usable
    seeds = choose_seeds(batches, reads, preset, progress)
    if batches.bases(reads) <= T.small_sample_bases:
        seeds = replace(seeds, core_depth=T.small_core_depth)
    longest_first = reads[np.argsort(-batches.lengths[reads], kind="stable")]
    with progress.bar("Choosing reads", None):
        return Plan(overlapper, seeds, choose_core(batches, longest_first, seeds))


def compare_with_core(
    batches: Batches, plan: Plan, index: Index, queries: Ints, progress: Progress
) -> Iterator[Overlaps]:
    """Two core reads are compared once: the earlier is the query."""
    progress.detail(f"comparing {len(queries):,} reads with a core of {len(plan.targets):,}")
    after = np.where(np.isin(queries, plan.targets), queries, -1)
    max_depth = T.max_copies * plan.seeds.core_depth
    return search(index, plan.targets, batches, queries, after, max_depth, progress)


def with_later_rounds(
    batches: Batches, plan: Plan, first_round: Iterable[Overlaps], progress: Progress
) -> tuple[Overlaps, Mask]:
    """Add the overlaps among the reads that fit no core read. Also gives all rounds' cores."""
    rounds = [Overlaps.collect(first_round)]
    in_core, waiting = marked(plan.targets, len(batches.lengths)), batches.usable
    while len(rounds) < T.core_rounds:
        waiting = waiting[~(in_core | fitting_reads(rounds[-1], batches.lengths))[waiting]]
        # Not the longest first, as the longest misfits are chimeras.
        core = choose_core(batches, shuffled(waiting), plan.seeds)
        if not len(core):
            break
        plan, in_core[core] = Plan(plan.overlapper, plan.seeds, core), True
        found = compare_with_core(batches, plan, plan.index(batches, progress), waiting, progress)
        rounds.append(Overlaps.collect(found))
    progress.note(f"core: {np.count_nonzero(in_core):,} of {len(in_core):,} reads")
    return Overlaps.concatenate(rounds), in_core


def all_overlaps(
    sequences: Sequences,
    preset: str,
    threads: int,
    progress: Progress,
    share: Share = Share(),
    overlapper: str = DEFAULT_OVERLAPPER,
) -> Iterator[Overlaps]:
    """The overlaps whose target is in one share of the reads; it is the later read of its pair."""
    batches = Batches(sequences, threads)
    reads = batches.usable
    if len(targets := reads[share.number :: share.shares]):
        seeds = replace(choose_seeds(batches, reads, preset, progress), all_pairs=True)
        index = Plan(overlapper, seeds, targets).index(batches, progress)
        yield from search(index, targets, batches, reads, reads, T.max_depth, progress)
