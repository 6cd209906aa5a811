"""One row per overlap, in one order, however the input listed them."""

from dataclasses import fields

import numpy as np

from mdso_cli.assembly.arrays import pack, run_starts
from mdso_cli.assembly.records import Ints, Mask, Overlaps


def unique_overlaps(overlaps: Overlaps) -> Overlaps:
    """Sort by read pair, with `query` < `target`; drop self hits, repeated and mirrored rows.

    Where a pair is listed from both sides, the side that minimap2's all-against-all presets
    report is kept, since the two sides need not agree to the base.
    """
    mirrored = overlaps.query > overlaps.target
    pair = pack(
        np.minimum(overlaps.query, overlaps.target), np.maximum(overlaps.query, overlaps.target)
    )
    rows = np.argsort(pair)
    first = run_starts(pair[rows])
    del pair
    keep = (overlaps.query != overlaps.target)[rows]

    shared = np.flatnonzero(~(first & np.append(first[1:], True)))
    order, distinct = _settle_ties(overlaps.take(rows[shared]), np.cumsum(first[shared]))
    rows[shared] = rows[shared[order]]
    keep[shared] &= distinct

    rows = rows[keep]
    result = overlaps.take(rows)
    flip = np.flatnonzero(mirrored[rows])
    flipped = result.take(flip).swapped()
    for field in fields(result):
        getattr(result, field.name)[flip] = getattr(flipped, field.name)
    return result


def _settle_ties(hits: Overlaps, pair: Ints) -> tuple[Ints, Mask]:
    """Order the rows of pairs that have several, and say which of them to keep."""
    mirrored = hits.query > hits.target
    keys = [
        pair * 2 + mirrored,
        *(
            pack(np.where(mirrored, of_target, of_query), np.where(mirrored, of_query, of_target))
            for of_query, of_target in [
                (hits.query_start, hits.target_start),
                (hits.query_end, hits.target_end),
            ]
        ),
        pack(hits.matches, hits.reverse.astype(np.int8)),
    ]
    order = np.lexsort(keys[::-1])
    distinct = np.logical_or.reduce([run_starts(key[order]) for key in keys])
    mirrored = mirrored[order]
    return order, distinct & (mirrored == mirrored[run_starts(pair)][pair - 1])
