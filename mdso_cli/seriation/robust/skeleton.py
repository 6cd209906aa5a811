"""The part of a matrix that is safe to order: strong links, in chains without a junction."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mdso_cli.seriation.groups import find_components
from mdso_cli.seriation.robust.bridges import ARMS_OF_A_CHAIN, count_arms
from mdso_cli.seriation.robust.links import among, link_counts, nth_strongest, only
from mdso_cli.seriation.similarity import entry_rows

# A link is strong if it is among this share of a typical item's links: about the paper's median.
STRONG_SHARE = 0.4
# Fewer strong links per item would break a chain up; more add nothing but false ones and work.
MIN_STRONG_LINKS = 6
MAX_STRONG_LINKS = 20
# Chains stand for their component if this share of its items is in them or linked to them.
MIN_COVERED_SHARE = 0.5


@dataclass(frozen=True)
class Skeleton:
    links: sparse.csr_array
    """Rows keep their numbers. They are empty in a component that shows no chain."""
    at_junction: np.ndarray
    """By row."""


def find_skeleton(similarity: sparse.csr_array, component: np.ndarray) -> Skeleton:
    strong = _strong_links(similarity)
    arms = count_arms(strong)
    at_junction = arms > ARMS_OF_A_CHAIN
    links = among(strong, ~at_junction)
    part = find_components(links)
    in_chain = (np.bincount(part, arms == ARMS_OF_A_CHAIN) > 0)[part] & (link_counts(links) > 0)
    covered = np.bincount(component, similarity @ in_chain > 0) / np.bincount(component)
    return Skeleton(among(links, in_chain & (covered >= MIN_COVERED_SHARE)[component]), at_junction)


def _strong_links(similarity: sparse.csr_array) -> sparse.csr_array:
    """Threshold at a level that follows the neighbourhood, as sampling may be uneven.

    An item's own links would be a poor guide: one whose links are all weak should keep none.
    """
    counts, rows, columns = link_counts(similarity), entry_rows(similarity), similarity.indices
    typical = np.median(counts[counts > 0]) if similarity.nnz else 0
    wanted = int(np.clip(STRONG_SHARE * typical, MIN_STRONG_LINKS, MAX_STRONG_LINKS))
    own = nth_strongest(similarity, wanted)
    level = np.bincount(rows, own[columns], len(counts)) / np.maximum(counts, 1)
    # In single precision, like `own`, so that a link that equals the level is kept.
    return only(
        similarity,
        similarity.data.astype(np.float32)
        >= ((level[rows] + level[columns]) / 2).astype(np.float32),
    )
