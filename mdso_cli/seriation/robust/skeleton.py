"""The part of a matrix that is safe to order: strong links, in chains without a junction."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mdso_cli.eigen.indices import entry_rows
from mdso_cli.seriation.groups import find_components
from mdso_cli.seriation.robust.bridges import ARMS_OF_A_CHAIN, count_arms, find_bridges
from mdso_cli.seriation.robust.links import among, link_counts, nth_strongest, only

# Links that an item keeps. More add only false ones and work, and fewer break a chain up, so the
# lower counts are for junctions, where weak links may be all that ties the ways together.
STRONG_LINKS = (20, 14, 10)
# Chains stand for their component if this share of its items is in them or linked to them.
MIN_COVERED_SHARE = 0.5
# A part with this share of its component is kept even if it is too short to show as a chain.
MAJOR_SHARE = 0.1


@dataclass(frozen=True)
class Skeleton:
    links: sparse.csr_array
    """Rows keep their numbers."""
    bridging: np.ndarray
    """By row: its strong links alone show it to be a bridge."""
    at_junction: np.ndarray
    """By row."""
    shows_chain: np.ndarray
    """By component."""


def find_skeleton(similarity: sparse.csr_array, component: np.ndarray) -> Skeleton:
    links = only(similarity, _is_strong(similarity, STRONG_LINKS[0]))
    bridging = find_bridges(links).item
    links = among(links, ~bridging)
    arms = count_arms(links)
    for count in STRONG_LINKS[1:]:
        if (arms <= ARMS_OF_A_CHAIN).all():
            break
        found = find_bridges(links).item & (arms > ARMS_OF_A_CHAIN)
        if found.any():
            bridging |= found
            links = among(links, ~found)
            arms = count_arms(links, arms)
        at_junction = arms > ARMS_OF_A_CHAIN
        inside = at_junction[entry_rows(links)] & at_junction[links.indices]
        links = only(links, ~inside | _is_strong(links, count))
        arms = count_arms(links, arms)
    at_junction = arms > ARMS_OF_A_CHAIN
    links = among(links, ~at_junction)
    part = find_components(links)
    in_chain = (np.bincount(part, arms == ARMS_OF_A_CHAIN) > 0)[part]
    covered = np.bincount(component, similarity @ in_chain > 0) / np.bincount(component)
    kept = in_chain | is_major(part, component)
    return Skeleton(among(links, kept), bridging, at_junction, covered >= MIN_COVERED_SHARE)


def is_major(part: np.ndarray, component: np.ndarray) -> np.ndarray:
    """For each row, whether its part is too much of its component to do without."""
    size = np.bincount(part)[part]
    return (size >= MAJOR_SHARE * np.bincount(component)[component]) & (size > 2)


def _is_strong(similarity: sparse.csr_array, count: int) -> np.ndarray:
    """By entry: it reaches the level at which the items around it keep `count` links.

    An item's own links would be a poor guide: one whose links are all weak should keep none.
    """
    counts, rows, columns = link_counts(similarity), entry_rows(similarity), similarity.indices
    own = nth_strongest(similarity, count)
    level = np.bincount(rows, own[columns], len(counts)) / np.maximum(counts, 1)
    # In single precision, like `own`, so that a link that equals the level is kept.
    between = ((level[rows] + level[columns]) / 2).astype(np.float32)
    return similarity.data.astype(np.float32) >= between
