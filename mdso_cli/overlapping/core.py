"""Choose the core: the reads that all others are compared with."""

import math

import numpy as np

from mdso_cli.native import _core
from mdso_cli.overlapping.batches import Batch, Batches
from mdso_cli.overlapping.seeds import Seeds
from mdso_cli.overlapping.thresholds import OVERLAPPING as T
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
    expected = seeds.core_depth * seeds.correct
    enough = round(expected + _UPPER_QUARTILE_SIGMAS * math.sqrt(expected * (1 - seeds.correct)))
    novelty = max(enough, 2), T.novelty_window, T.known_share * seeds.correct
    size = T.census_bytes_per_seed * seeds.density * batches.bases(candidates)
    census = np.zeros(int(np.clip(size, _MIN_CENSUS_BYTES, _MAX_CENSUS_BYTES)), np.uint8)

    def seed(batch: Batch) -> tuple[slice, bytes, Ints, Ints]:
        return batch.rows, *seeds.of(batch), batch.lengths

    chosen = np.zeros(len(candidates), bool)
    for rows, listed, counts, lengths in batches.map(seed, candidates):
        _core.choose_novel(listed, counts, lengths, census, chosen[rows], novelty)
    return np.sort(candidates[chosen])


def fitting_reads(overlaps: Overlaps, lengths: Ints) -> Mask:
    """The queries that one overlap, or two that meet, explain from end to end."""
    whole, head_end, tail_start = Spans.whole(lengths), np.zeros_like(lengths), lengths.copy()
    for block in overlaps.blocks():
        outside = flanks(block, whole)
        proper = outside.unmatched <= T.loose_end
        proper &= length_difference(block) <= T.same_diagonal + MAX_DRIFT * overlap_length(block)
        head = proper & (outside.query_before <= T.loose_end)
        tail = proper & (outside.query_after <= T.loose_end)
        np.maximum.at(head_end, block.query[head], block.query_end[head])
        np.minimum.at(tail_start, block.query[tail], block.query_start[tail])
    return head_end - T.loose_end > tail_start
