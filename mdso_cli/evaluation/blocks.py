"""Splits contigs into blocks that follow the reference. A read that fits none is misplaced."""

from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from mdso_cli.evaluation.anchors import Anchors
from mdso_cli.evaluation.ruler import MIN_JUMP, Ruler
from mdso_cli.records.columns import Ints, Mask

# How many reads ahead a read looks for one that it agrees with, past any misplaced ones.
LOOKAHEAD = 32
# In reads. So a new block takes two reads at a contig's end, and three in its middle.
SWITCH_COST = 1.4


def find_blocks(ruler: Ruler) -> tuple[list[list[Ints]], Mask]:
    """For each contig that has anchors, the rows of each of its blocks; and the misplaced rows."""
    anchors = ruler.anchors
    chain = _chains(ruler)
    blocks = []
    for rows in _split(np.arange(len(anchors)), anchors.contig):
        stretches = _long_stretches(_dominant_stretches(rows, chain), anchors)
        blocks.append(_join_agreeing(stretches, ruler))
    # Where two blocks interleave, a read may lie in the span of one and agree with the other.
    in_blocks = np.concatenate([block for of_contig in blocks for block in of_contig])
    return blocks, ~np.isin(chain, chain[in_blocks])


def _split(rows: Ints, label: Ints) -> list[Ints]:
    """Runs of rows with one label."""
    return np.split(rows, np.flatnonzero(np.diff(label[rows])) + 1)


def _chains(ruler: Ruler) -> Ints:
    """Label the groups of reads that agree with one another. Groups may interleave."""
    rows = np.arange(len(ruler.anchors))
    run = np.concatenate([[0], np.cumsum(~ruler.agree(rows[:-1], rows[1:]))])
    links = []
    for lag in range(2, LOOKAHEAD + 1):
        left = np.flatnonzero(run[:-lag] != run[lag:])
        left = left[ruler.agree(left, left + lag)]
        links.append(np.stack([run[left], run[left + lag]]))
    ends = np.concatenate(links, axis=1)
    graph = coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(run[-1] + 1,) * 2)
    return connected_components(graph, directed=False)[1][run]


def _dominant_stretches(rows: Ints, chain: Ints) -> list[Ints]:
    """The path along a contig that takes in most reads, at a cost for each change of chain."""
    runs = _split(rows, chain)
    best = empty = (0.0, -1)  # a path's gain and last run
    best_in_chain: dict[int, tuple[float, int]] = {}
    previous = []
    for number, run in enumerate(runs):
        label = int(chain[run[0]])
        switch = max((best[0] - SWITCH_COST, best[1]), empty)
        gain, before = max(best_in_chain.get(label, switch), switch)
        previous.append(before)
        best_in_chain[label] = (gain + len(run), number)
        best = max(best, best_in_chain[label])
    path = []
    number = best[1]
    while number >= 0:
        path.append(runs[number])
        number = previous[number]
    return _split(np.concatenate(path[::-1]), chain)


def _long_stretches(stretches: list[Ints], anchors: Anchors) -> list[Ints]:
    """Drop heaps of misplaced reads: stretches that neither run for long nor hold much alone."""
    starts = np.array([anchors.start[rows].min() for rows in stretches])
    ends = np.array([anchors.end[rows].max() for rows in stretches])
    covered_to = np.maximum.accumulate(np.append(-np.inf, ends[:-1]))
    covered_from = np.minimum.accumulate(np.append(starts[1:], np.inf)[::-1])[::-1]
    alone = np.minimum(ends, covered_from) - np.maximum(starts, covered_to)
    extent = [np.ptp(anchors.position[rows]) for rows in stretches]
    long = np.flatnonzero(np.maximum(alone, extent) >= MIN_JUMP)
    return [stretches[number] for number in long] or [max(stretches, key=len)]


def _join_agreeing(stretches: list[Ints], ruler: Ruler) -> list[Ints]:
    groups = [[stretches[0]]]
    for left, right in pairwise(stretches):
        if ruler.agree(left[-1:], right[:1])[0]:
            groups[-1].append(right)
        else:
            groups.append([right])
    return [np.concatenate(group) for group in groups]
