"""One row per overlap, in one order, however the input listed them."""

import numpy as np

from mdso_cli.records.arrays import in_runs, pack, run_starts, sort_order
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import MAX_DRIFT, diagonal, overlap_length
from mdso_cli.records.reads import Overlaps


def distinct_overlaps(overlaps: Overlaps) -> Overlaps:
    """Sort by read pair, with `query` < `target`; drop self hits, repeated and mirrored rows."""
    reads = np.int64(max(overlaps.query.max(initial=0), overlaps.target.max(initial=0))) + 1
    pair = overlaps.per_row(
        lambda b: np.minimum(b.query, b.target) * reads + np.maximum(b.query, b.target)
    )
    rows = sort_order(pair)
    first = run_starts(pair.take(rows))
    del pair
    keep = (overlaps.query != overlaps.target).take(rows)

    shared = np.flatnonzero(in_runs(first))
    order, distinct = _settle_ties(overlaps, rows[shared], np.cumsum(first[shared]))
    rows[shared] = rows[shared[order]]
    keep[shared] &= distinct
    return _lower_first(overlaps, rows[keep])


def _lower_first(overlaps: Overlaps, rows: Ints) -> Overlaps:
    def turn(block: Overlaps) -> None:
        flip = np.flatnonzero(block.query > block.target)
        block.put(flip, block.take(flip).swapped())

    result = overlaps.take(rows)
    list(result.per_block(turn))
    return result


def _settle_ties(overlaps: Overlaps, rows: Ints, pair: Ints) -> tuple[Ints, Mask]:
    """Order the rows of pairs that have several, and say which of them to keep."""
    hits = _lower_first(overlaps, rows)
    mirrored = overlaps.query[rows] > overlaps.target[rows]
    keys = [
        pack(pair * 2 + hits.reverse, diagonal(hits)),
        pack(hits.query_start, hits.target_start),
        pack(hits.query_end, hits.target_end),
        hits.matches,
    ]
    order = np.lexsort([mirrored, *keys[::-1]])
    distinct = np.logical_or.reduce([run_starts(key[order]) for key in keys])
    left = order[distinct]
    distinct[distinct] = ~_echoes(hits.take(left), pair[left], mirrored[left])
    return order, distinct


def _echoes(hits: Overlaps, pair: Ints, mirrored: Mask) -> Mask:
    """Mirrored rows that all but repeat a neighbouring one.

    An overlap computed from both sides need not agree to the base. The side that stays is the
    one that minimap2's all-against-all presets report.
    """
    one, other = hits.take(slice(None, -1)), hits.take(slice(1, None))
    apart = np.maximum(
        np.abs(one.query_start - other.query_start), np.abs(one.target_start - other.target_start)
    )
    twins = (pair[:-1] == pair[1:]) & (one.reverse == other.reverse)
    twins &= (mirrored[:-1] != mirrored[1:]) & (apart <= MAX_DRIFT * overlap_length(one))
    has_twin = np.zeros(len(hits), bool)
    has_twin[:-1] = twins
    has_twin[1:] |= twins
    return mirrored & has_twin
