"""The steps of a robust seriation."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mdso_cli.seriation.groups import find_components
from mdso_cli.seriation.ordering import order_and_merge
from mdso_cli.seriation.result import Seriation
from mdso_cli.seriation.robust.agreement import agreement
from mdso_cli.seriation.robust.bridges import find_bridges
from mdso_cli.seriation.robust.joining import find_forks, join_pieces
from mdso_cli.seriation.robust.links import among, only, with_data
from mdso_cli.seriation.robust.pieces import order_skeleton
from mdso_cli.seriation.robust.placing import put_back
from mdso_cli.seriation.robust.second_opinion import with_usual_orders
from mdso_cli.seriation.robust.skeleton import find_skeleton
from mdso_cli.seriation.robust.walks import arrivals, flow_between_cells, link_weights
from mdso_cli.seriation.settings import Settings

# Cutting at a fork can bring another to light. Each pass orders the skeleton again.
PASSES = 3


def order_robustly(
    similarity: sparse.csr_array, settings: Settings, circular: bool | None
) -> Seriation:
    """A component in which no chain shows is ordered as usual."""
    component = find_components(similarity)

    # 1. Set aside the items and links that tie distant parts together.
    bridges = find_bridges(similarity)
    agreed = agreement(similarity)
    sound = only(with_data(similarity, similarity.data * agreed), ~bridges.link)

    # 2. Keep the strong links, and cut them where more than two ways meet.
    skeleton = find_skeleton(among(sound, ~bridges.item), component)
    bridges = replace(bridges, item=bridges.item | skeleton.bridging)
    weights = link_weights(similarity, agreed, bridges)

    # 3. Order the pieces, and follow the similarity that flows out of their ends.
    links = skeleton.links
    for _ in range(PASSES):
        pieces, ordered = order_skeleton(links, component, settings, circular)
        if not len(pieces.rows):
            return order_and_merge(similarity, settings, circular)
        chances = arrivals(weights, pieces)
        flow = flow_between_cells(weights, chances)
        forks = find_forks(flow, pieces)
        if not len(forks):
            break
        links = among(links, ~np.isin(np.arange(len(component)), forks))

    # 4. Join the pieces, and put all other items back.
    chains = join_pieces(flow, pieces, circular)
    piece, rank = put_back(similarity, chances, pieces, chains, circular)

    found = Seriation.from_ranks(rank, piece, component, ordered.embedding, ordered.warnings)
    found = replace(found, set_aside=np.flatnonzero(bridges.item | skeleton.at_junction))

    # 5. Do no harm: a component keeps its usual order unless this one is clearly better.
    is_ordered = np.isin(np.arange(component.max() + 1), component[pieces.rows])
    return with_usual_orders(
        similarity, found, is_ordered, skeleton.shows_chain, settings, circular
    )
