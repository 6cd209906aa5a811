"""Choose the core: the reads that all others are compared with."""

import math

import numpy as np

from mdso_cli.native import _core
from mdso_cli.overlapping.batches import Batch, Batches
from mdso_cli.overlapping.seeds import Seeds
from mdso_cli.overlapping.thresholds import OVERLAPPING as T
from mdso_cli.records.arrays import group_max, group_min
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import MAX_DRIFT, Spans, flanks, length_difference, overlap_length
from mdso_cli.records.reads import Overlaps

_UPPER_QUARTILE_SIGMAS = 0.7  # as `known_share` is a quarter
_MIN_CENSUS_BYTES = 2**20
_MAX_CENSUS_BYTES = 2**32  # one for every key


def choose_core(batches: Batches, candidates: Ints, seeds: Seeds) -> Ints:
    """Take the candidates in their order, each if the earlier ones leave a part of it shallow.

    That needs neither the genome's size nor one depth: a plasmid gets its reads whatever their
    length, and a deep one no more than a shallow one.
    """
    expected = T.core_depth * seeds.correct
    enough = round(expected + _UPPER_QUARTILE_SIGMAS * math.sqrt(expected * (1 - seeds.correct)))
    novelty = max(enough, 2), T.novelty_window, T.known_share * seeds.correct
    size = T.census_bytes_per_seed * seeds.density * batches.bases(candidates)
    census = np.zeros(int(np.clip(size, _MIN_CENSUS_BYTES, _MAX_CENSUS_BYTES)), np.uint8)

    def seed(batch: Batch) -> tuple[slice, bytes, Ints, Ints]:
        origins, counts = np.zeros((2, len(batch.reads)), np.int32)
        listed = _core.list_seeds(batch.text, batch.lengths, origins, counts, seeds.seeding)
        return batch.rows, listed, counts, batch.lengths

    chosen = np.zeros(len(candidates), bool)
    for rows, listed, counts, lengths in batches.map(seed, candidates):
        _core.choose_novel(listed, counts, lengths, census, chosen[rows], novelty)
    return np.sort(candidates[chosen])


def fitting_reads(overlaps: Overlaps, lengths: Ints) -> Mask:
    """The queries that one overlap, or two that meet, explain from end to end."""
    size, outside = len(lengths), flanks(overlaps, Spans.whole(lengths))
    proper = outside.unmatched <= T.loose_end
    proper &= length_difference(overlaps) <= T.same_diagonal + MAX_DRIFT * overlap_length(overlaps)
    head = overlaps.take(proper & (outside.query_before <= T.loose_end))
    tail = overlaps.take(proper & (outside.query_after <= T.loose_end))
    tail_start = group_min(tail.query, tail.query_start, size, lengths.max())
    return group_max(head.query, head.query_end, size) - T.loose_end > tail_start
