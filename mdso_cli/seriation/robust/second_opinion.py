"""Gives a component the usual order, where that is cheap to find and not clearly worse."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mdso_cli.eigen.factor import MIN_DENSE_FILL
from mdso_cli.eigen.indices import entry_rows
from mdso_cli.seriation.ordering import order_and_merge
from mdso_cli.seriation.result import Seriation
from mdso_cli.seriation.robust.links import link_counts, link_spans, strongest
from mdso_cli.seriation.settings import Settings

# The usual order of so few items takes a fraction of a second, however tangled they are.
MAX_CHEAP_ITEMS = 2_000
# Orders are judged on each item's strongest links, as the others may be noise.
JUDGED_LINKS = 64
# The usual order draws on all entries, which makes it the more exact unless it is folded. A fold
# doubles the span of its links.
CLEAR_GAIN = 0.02


def with_usual_orders(
    similarity: sparse.csr_array,
    robust: Seriation,
    is_ordered: np.ndarray,
    shows_chain: np.ndarray,
    settings: Settings,
    circular: bool | None,
) -> Seriation:
    """`is_ordered` marks the components in which `robust` means something."""
    component = robust.component
    size, entries = np.bincount(component), np.bincount(component, link_counts(similarity))
    is_cheap = (size <= MAX_CHEAP_ITEMS) | (entries >= MIN_DENSE_FILL * size**2)
    rows = np.flatnonzero((is_cheap | ~is_ordered | ~shows_chain)[component])
    if not len(rows):
        return robust
    links = similarity if len(rows) == len(component) else similarity[rows][:, rows]
    usual = order_and_merge(links, settings, circular)
    judged = strongest(links, JUDGED_LINKS)
    gain = _stretch(judged, usual.rank, usual.component, circular) - _stretch(
        judged, robust.rank[rows], usual.component, circular
    )
    taken = (gain < CLEAR_GAIN)[usual.component] | ~is_ordered[component[rows]]
    if not taken.any():
        return robust

    rows = rows[taken]
    rank, piece, embedding = robust.rank, robust.piece.copy(), robust.embedding.copy()
    rank[rows], piece[rows] = usual.rank[taken], usual.piece[taken]
    embedding[rows] = usual.embedding[taken]
    warnings = robust.warnings + usual.warnings
    found = Seriation.from_ranks(rank, piece, component, embedding, warnings)
    return replace(found, set_aside=np.setdiff1d(robust.set_aside, rows))


def _stretch(
    links: sparse.csr_array, rank: np.ndarray, component: np.ndarray, circular: bool | None
) -> np.ndarray:
    """Per component, the mean logarithm of its links' spans, which a few long ones hardly move."""
    owner, count = component[entry_rows(links)], component.max() + 1
    cost = links.data * np.log(link_spans(links, rank, component, circular))
    total = np.bincount(owner, links.data, count)
    return np.bincount(owner, cost, count) / np.where(total > 0, total, 1)
