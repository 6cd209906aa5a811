"""Grouped operations on integer arrays, which the steps use in place of loops."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdso_cli.records.columns import Ints, Mask, by_blocks


def pack(high: Ints, low: Ints) -> Ints:
    """One key that sorts like the pair. `low` may be negative, and must fit in 32 bits."""
    return (high.astype(np.int64) << 32) + low


def unpack(key: Ints) -> tuple[Ints, Ints]:
    """The pair in a key whose `low` was not negative."""
    return key >> 32, key & 0xFFFFFFFF


def sort_order(keys: Ints) -> Ints:
    """A stable argsort of keys that are not negative.

    Where a key and its row number fit in one integer, sorting those is several times faster.
    """
    row_bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + row_bits > 63:
        return np.argsort(keys, kind="stable")
    numbered = keys.astype(np.int64) << row_bits
    numbered |= np.arange(len(keys))
    numbered.sort()
    numbered &= (1 << row_bits) - 1
    return numbered


def run_starts(keys: NDArray[Any]) -> Mask:
    """True at the first of each run of equal keys."""
    starts = np.ones(len(keys), bool)
    starts[1:] = keys[1:] != keys[:-1]
    return starts


def in_runs(starts: Mask) -> Mask:
    """Given `run_starts`, the members of the runs longer than one."""
    return ~(starts & np.append(starts[1:], True))


def group_max(group: Ints, values: NDArray[Any], size: int, empty: float = 0) -> NDArray[Any]:
    """The largest value in each of `size` groups, and at least `empty`."""
    result = np.full(size, empty, values.dtype)
    np.maximum.at(result, group, values)
    return result


def group_min(group: Ints, values: NDArray[Any], size: int, empty: float) -> NDArray[Any]:
    """The smallest value in each of `size` groups, and at most `empty`."""
    result = np.full(size, empty, values.dtype)
    np.minimum.at(result, group, values)
    return result


def best_rows(group: Ints, score: Ints, size: int) -> Ints:
    """Each group's row with the highest score (the last of equals), or -1 if it has no row."""
    best = group_max(group, pack(score, np.arange(len(score))), size, empty=-1)
    return np.where(best < 0, -1, unpack(best)[1])


def best_per_key(keys: Ints, score: Ints) -> Ints:
    """For each distinct key, in order, the first of its rows with the highest score."""
    order = np.lexsort([-score, keys])
    return order[run_starts(keys[order])]


def group_quantile(group: Ints, values: Ints, size: int, quantile: float) -> Ints:
    """The value that `quantile` of each group's values fall below; 0 for an empty group."""
    keys = pack(group, values)
    keys.sort()
    counts = np.bincount(group, minlength=size)
    picked = np.cumsum(counts) - counts + (counts * quantile).astype(np.int64)
    found = np.zeros(len(counts), np.int64)
    found[counts > 0] = unpack(keys[picked[counts > 0]])[1]
    return found


def batches(sizes: Ints, limit: int) -> list[slice]:
    """Consecutive rows whose sizes add up to about `limit`; one batch at least."""
    edges = np.flatnonzero(np.diff(np.cumsum(sizes, dtype=np.int64) // limit)) + 1
    return list(map(slice, [0, *edges.tolist()], [*edges.tolist(), len(sizes)]))


def marked(rows: Ints, size: int) -> Mask:
    mask = np.zeros(size, bool)
    mask[rows] = True
    return mask


def weighted_median(values: NDArray[Any], weights: NDArray[Any]) -> float:
    if not len(values):
        return 0.0
    order = np.argsort(values, kind="stable")
    running = np.cumsum(weights[order], dtype=np.float64)
    return float(values[order[np.searchsorted(running, running[-1] / 2)]])


def count_near(keys: Ints, at: Ints, radius: int | Ints) -> Ints:
    keys, order = np.sort(keys), np.argsort(at)  # searches in order stay in the cache
    low, high = (at - radius)[order], (at + radius)[order]
    counts = np.empty(len(at), np.intp)
    counts[order] = np.searchsorted(keys, high, side="right") - np.searchsorted(keys, low)
    return counts


def union_length(group: Ints, start: Ints, end: Ints, size: int) -> Ints:
    """How many positions the intervals of each group cover together."""
    order = np.argsort(pack(group, start))
    group = group[order]
    start, end = pack(group, start[order]), pack(group, end[order])
    reached = np.maximum.accumulate(np.concatenate([start[:1], end]))[:-1]
    fresh = np.maximum(end - np.maximum(start, reached), 0)
    return np.bincount(group, fresh, size).astype(np.int64)


def union(group: Ints, start: Ints, end: Ints) -> tuple[Ints, Ints, Ints]:
    """The same positions as the intervals cover, as sorted intervals that do not touch."""
    start, end = np.sort(pack(group, start)), np.sort(pack(group, end))
    apart = np.flatnonzero(start[1:] > end[:-1])
    start, end = np.append(start[:1], start[apart + 1]), np.append(end[apart], end[-1:])
    return *unpack(start), unpack(end)[1]


class Intervals:
    """Stretches in numbered groups, indexed to say whether one of them holds another stretch."""

    def __init__(self, group: Ints, start: Ints, end: Ints) -> None:
        order = np.argsort(pack(group, start))
        self.group, self.start, self.end = group, start, end
        self._starts = pack(group, start)[order]
        self._furthest_end = np.append(-1, np.maximum.accumulate(pack(group, end)[order]))

    def hold(self, group: Ints, start: Ints, end: Ints) -> Mask:
        """`end` may not be negative."""

        def held(rows: slice) -> Mask:
            earlier = np.searchsorted(self._starts, pack(group[rows], start[rows]), side="right")
            return self._furthest_end.take(earlier) >= pack(group[rows], end[rows])

        return by_blocks(held, len(group))


def sum_to_root(parent: Ints, values: NDArray[Any]) -> tuple[Ints, NDArray[Any]]:
    """Each node's root in a forest, and the sum of `values` on the way there.

    A root is its own parent and has the value 0. Every pass doubles the distance covered.
    """
    while not np.array_equal(grandparent := parent[parent], parent):
        values = values + values[parent]
        parent = grandparent
    return parent, values


def around(offset: NDArray[Any], period: Ints) -> NDArray[Any]:
    """The offset nearest to zero on a circle of length `period`; unchanged where that is 0."""
    turns = np.rint(offset / np.maximum(period, 1)).astype(np.int64)
    return offset - turns * period
