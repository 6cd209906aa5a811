"""The steps of a robust seriation."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mdso_cli.seriation.groups import find_components
from mdso_cli.seriation.ordering import order_and_merge
from mdso_cli.seriation.result import Seriation
from mdso_cli.seriation.robust.agreement import agreement
from mdso_cli.seriation.robust.bridges import find_bridges
from mdso_cli.seriation.robust.joining import join_pieces
from mdso_cli.seriation.robust.links import among, only, with_data
from mdso_cli.seriation.robust.pieces import order_skeleton
from mdso_cli.seriation.robust.placing import put_back
from mdso_cli.seriation.robust.skeleton import find_skeleton
from mdso_cli.seriation.robust.walks import arrivals, link_weights
from mdso_cli.seriation.settings import Settings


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
    if not skeleton.links.nnz:
        return order_and_merge(similarity, settings, circular)

    # 3. Normalise, embed and order what is left.
    pieces, ordered = order_skeleton(skeleton.links, settings, circular)
    if not len(pieces.rows):
        return order_and_merge(similarity, settings, circular)

    # 4. Join the pieces, and put back all other items, by where walks from those items lead.
    weights = link_weights(similarity, agreed, bridges)
    chances = arrivals(weights, pieces)
    chains = join_pieces(weights, chances, pieces, circular)
    piece, rank = put_back(similarity, chances, pieces, chains, circular)

    has_chain = np.isin(component, component[pieces.rows])
    embedding, warnings = ordered.embedding, ordered.warnings
    if len(rest := np.flatnonzero(~has_chain)):
        usual = order_and_merge(similarity[rest][:, rest], settings, circular)
        piece[rest], rank[rest], embedding[rest] = usual.piece, usual.rank, usual.embedding
        warnings += usual.warnings
    found = Seriation.from_ranks(rank, piece, component, embedding, warnings)
    set_aside = (bridges.item | skeleton.at_junction) & has_chain
    return replace(found, set_aside=np.flatnonzero(set_aside))
