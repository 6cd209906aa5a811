"""Merge chains end to end, strongest overlap first (Algorithm 4), and close the rings."""

import numpy as np

from mdso_cli.assembly.arrays import best_rows
from mdso_cli.assembly.backbone import Backbone
from mdso_cli.assembly.chains import NO_ARC, Chains, Walk, walk
from mdso_cli.assembly.records import Ints, Mask
from mdso_cli.assembly.thresholds import MAX_DEAD_END_READS


def merge_chains(chains: Chains, backbone: Backbone, usable: Mask) -> Chains:
    """Join chains on `usable` arcs near their ends, dropping the dead-end reads in the way."""
    arcs = backbone.arcs
    while True:
        ahead = walk(chains, backbone)
        chain = ahead.chain
        candidates = _near_ends(chains, backbone, ahead, usable)
        candidates = candidates[chain[arcs.source[candidates]] != chain[arcs.target[candidates]]]
        candidates = candidates[
            _lengthens(candidates, backbone, ahead) & _lengthens(candidates ^ 1, backbone, ahead)
        ]
        if not len(candidates):
            return chains

        # Each chain takes part in one merge per round, since a merge moves its ends.
        merged: set[int] = set()
        chosen = []
        for arc in _best_per_chain(candidates, backbone, ahead).tolist():
            pair = {int(chain[arcs.source[arc]]), int(chain[arcs.target[arc]])}
            if merged.isdisjoint(pair):
                merged |= pair
                chosen.append(arc)
        chains = _drop_dead_ends(chains, np.array(chosen), backbone)
        chains = chains.joined(np.array(chosen), backbone)


def close_rings(chains: Chains, backbone: Backbone, usable: Mask) -> tuple[Chains, Ints]:
    """Find the chains whose end leads back to their start, and the arcs that close them."""
    ahead = walk(chains, backbone)
    candidates = _near_ends(chains, backbone, ahead, usable)
    source, target = backbone.arcs.source[candidates], backbone.arcs.target[candidates]
    leads_back = (ahead.tip[source] == ahead.tip[target]) & (
        ahead.reads_ahead[target] > ahead.reads_ahead[source]
    )
    closing = _best_per_chain(
        candidates[leads_back & (ahead.tip[source] == ahead.chain[source])], backbone, ahead
    )
    return _drop_dead_ends(chains, closing, backbone), closing


def _near_ends(chains: Chains, backbone: Backbone, ahead: Walk, usable: Mask) -> Ints:
    near = chains.alive & (ahead.reads_ahead <= MAX_DEAD_END_READS)
    return np.flatnonzero(usable & near[backbone.arcs.source] & near[backbone.arcs.target ^ 1])


def _lengthens(candidates: Ints, backbone: Backbone, ahead: Walk) -> Mask:
    """Whether each arc leads further than the dead end that it would replace."""
    arcs = backbone.arcs.take(candidates)
    gained = arcs.advance + backbone.length[arcs.target] - backbone.length[arcs.source]
    return gained + ahead.bases_ahead[arcs.target] > ahead.bases_ahead[arcs.source]


def _best_per_chain(candidates: Ints, backbone: Backbone, ahead: Walk) -> Ints:
    """Each chain's best arc, best first: the fewest reads dropped, then the longest overlap."""
    arcs = backbone.arcs.take(candidates)
    dropped = ahead.reads_ahead[arcs.source] + ahead.reads_ahead[arcs.target ^ 1]
    order = np.lexsort([arcs.length, -dropped])
    best = best_rows(ahead.chain[arcs.source[order]], np.arange(len(order)), len(ahead.tip))
    return candidates[order[np.sort(best[best >= 0])[::-1]]]


def _drop_dead_ends(chains: Chains, arcs: Ints, backbone: Backbone) -> Chains:
    """Drop the reads beyond the two ends that each arc is about to join."""
    reached = backbone.arcs.source[np.concatenate([arcs, arcs ^ 1])]
    beyond = []
    for _ in range(MAX_DEAD_END_READS):
        onward = chains.arc[reached]
        reached = backbone.arcs.target[onward[onward != NO_ARC]]
        beyond.append(reached)
    return chains.without(np.concatenate(beyond), backbone)
