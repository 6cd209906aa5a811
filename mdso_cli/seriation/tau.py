"""Kendall's tau between two orders, on a line or on a ring (Algorithm 5), in O(n log n).

Both functions take two sequences that give a position, or a rank, for each of the same items.
"""

import numpy as np
from numpy.typing import ArrayLike


def kendall_tau(first: ArrayLike, second: ArrayLike) -> float:
    """Tau-b: 1 for the same order, -1 for its reverse, and 1 if no pair of items can disagree.

    An order and its reverse are the same seriation, so score one with the absolute value.
    """
    first_rank, second_rank = _paired_ranks(first, second)
    pairs = _comparable_pairs(first_rank, second_rank)
    return _agreement(first_rank, second_rank) / pairs if pairs else 1.0


def circular_kendall_tau(first: ArrayLike, second: ArrayLike) -> float:
    """The best tau over every rotation of `first`, in either direction."""
    first_rank, second_rank = _paired_ranks(first, second)
    pairs = _comparable_pairs(first_rank, second_rank)
    if not pairs:
        return 1.0
    # Moving an item from the front to the back flips its pair with every other item.
    tied = np.bincount(second_rank)
    not_above = np.cumsum(tied)
    below_minus_above = (2 * not_above - tied - len(second_rank))[second_rank]
    change = 2 * np.bincount(first_rank, below_minus_above)
    return float(np.abs(_agreement(first_rank, second_rank) + np.cumsum(change)).max() / pairs)


def _paired_ranks(first: ArrayLike, second: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    if np.ndim(first) != 1 or np.shape(first) != np.shape(second):
        raise ValueError("tau needs two sequences of the same length")
    return _dense_ranks(first), _dense_ranks(second)


def _dense_ranks(values: ArrayLike) -> np.ndarray:
    return np.unique(np.asarray(values), return_inverse=True)[1]


def _untied_pairs(rank: np.ndarray) -> int:
    return (len(rank) ** 2 - int(np.square(np.bincount(rank)).sum())) // 2


def _comparable_pairs(first: np.ndarray, second: np.ndarray) -> float:
    return float(_untied_pairs(first) * _untied_pairs(second)) ** 0.5


def _agreement(first: np.ndarray, second: np.ndarray) -> int:
    """Concordant pairs minus discordant pairs."""
    joint = _dense_ranks(first * len(first) + second)
    untied_in_both = _untied_pairs(first) + _untied_pairs(second) - _untied_pairs(joint)
    return untied_in_both - 2 * _inversions(second[np.argsort(joint)])


def _inversions(values: np.ndarray) -> int:
    """Count pairs in falling order by a bottom-up merge sort, one whole level at a time."""
    size = len(values)
    place = np.arange(size)
    total, width = 0, 1
    while width < size:
        # The stable sort merges runs that are already sorted in linear time.
        source = np.argsort(place // (2 * width) * size + values, kind="stable")
        # An item moves left by the number of larger items that it passes.
        total += int(np.maximum(source - place, 0).sum())
        values, width = values[source], 2 * width
    return total
