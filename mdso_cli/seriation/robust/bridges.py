"""Finds where a similarity matrix is not a chain, from which of its entries are non-zero."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mdso_cli.eigen.indices import entry_rows
from mdso_cli.seriation.robust import _branches
from mdso_cli.seriation.robust.links import link_counts, pattern, row_max

# Entries read of a longer row. So many connect any group that is really one.
SAMPLE = 64
# Items this many steps from a centre are taken out to cut the chain there. One step is too few: an
# item with more links can reach past all of the centre's neighbours.
CUT_STEPS = 2
# What is left counts as an arm if it leads this far, which loose ends beside the chain do not.
ARM_STEPS = 5
# So many items within that reach are a tangle, and the search gives up on them.
CROWD = 4_096
ARMS_OF_A_CHAIN = 2
UNKNOWN = -1


@dataclass(frozen=True)
class Bridges:
    item: np.ndarray
    """By row: its neighbours fall into two or more groups with no similarity between them."""
    link: np.ndarray
    """By entry: no third item shares it, though each of its two items has a group of neighbours."""


def find_bridges(similarity: sparse.csr_array) -> Bridges:
    """A group has two members at least, so a bare path has no bridge."""
    group_size = np.zeros(similarity.nnz, np.int32)
    _branches.neighbor_groups(*pattern(similarity), group_size, SAMPLE)
    rows, size = entry_rows(similarity), similarity.shape[0]
    largest = row_max(similarity, group_size)
    alone = group_size == 1
    in_groups = link_counts(similarity) - np.bincount(rows[alone], minlength=size)

    lone = alone & (largest[rows] > 1) & (largest[similarity.indices] > 1)
    # Sampling can miss a shared item from one side only.
    marks = sparse.csr_array((lone, similarity.indices, similarity.indptr), shape=similarity.shape)
    return Bridges(in_groups > largest * (largest > 1), lone & marks.T.tocsr().data)


def count_arms(similarity: sparse.csr_array, before: np.ndarray | None = None) -> np.ndarray:
    """The ways that lead on from each item: two along a chain, and more near a junction.

    This finds what `find_bridges` cannot: several items that link the same two places, and so
    connect each other's neighbours. With the counts from `before` some links were removed, only
    junctions are counted again.
    """
    arms = np.full(similarity.shape[0], UNKNOWN, np.int32)
    if before is not None:
        arms = np.where(before > ARMS_OF_A_CHAIN, arms, before)
    _branches.arms(*pattern(similarity), arms, SAMPLE, CUT_STEPS, ARM_STEPS, CROWD)
    return arms
