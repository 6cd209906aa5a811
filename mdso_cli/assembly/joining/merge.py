"""Merge chains end to end, strongest overlap first (Algorithm 4), and close the rings."""

import numpy as np

from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.assembly.ordering.chains import NO_ARC, Chains, Walk, walk
from mdso_cli.records.arrays import best_per_key, best_rows, marked, pack
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import MAX_DRIFT


def merge_chains(chains: Chains, backbone: Backbone, usable: Mask) -> Chains:
    """Join chains on `usable` arcs near their ends, dropping the dead-end reads in the way.

    Poor reads come last, or they would run on beside a chain that only needed joining.
    """
    for allowed in (usable & backbone.between_good, usable):
        while len(merges := _choose_merges(chains, backbone, allowed)):
            chains = _drop_dead_ends(chains, merges, backbone).joined(merges, backbone)
    return chains


def close_rings(chains: Chains, backbone: Backbone, usable: Mask) -> tuple[Chains, Ints]:
    """Find the chains whose end leads back to their start, and the arcs that close them."""
    ahead = walk(chains, backbone)
    candidates = _near_ends(chains, backbone, ahead, usable)
    closing = _best_per_chain(candidates[_leads_back(candidates, backbone, ahead)], backbone, ahead)
    return _drop_dead_ends(chains, closing, backbone), closing


def _choose_merges(chains: Chains, backbone: Backbone, usable: Mask) -> Ints:
    """One round of merges. Each chain is in at most one, since a merge moves its ends."""
    ahead, size = walk(chains, backbone), len(chains.arc)
    chain, reads = ahead.chain, ahead.reads_in_chain
    candidates = _near_ends(chains, backbone, ahead, usable)
    arcs = backbone.arcs.take(candidates)
    # A ring is complete: a lesser piece that fits its end only starts a second lap.
    is_ring = marked(chain[arcs.source[_leads_back(candidates, backbone, ahead)]], size)[chain]
    has_good = marked(chain[~backbone.poor], size)[chain]
    worthwhile = (chain[arcs.source] != chain[arcs.target]) & (
        has_good[arcs.source] | has_good[arcs.target]
    )
    for one, other, direction in [
        (arcs.source, arcs.target, candidates),
        (arcs.target, arcs.source, candidates ^ 1),
    ]:
        worthwhile &= _lengthens(direction, backbone, ahead)
        worthwhile &= ~is_ring[one] | (reads[other] > reads[one])

    best = _best_per_chain(candidates[worthwhile], backbone, ahead)
    pairs = np.column_stack([chain[backbone.arcs.source[best]], chain[backbone.arcs.target[best]]])
    merged: set[int] = set()
    chosen = np.zeros(len(best), bool)
    for row, pair in enumerate(pairs.tolist()):
        if merged.isdisjoint(pair):
            merged.update(pair)
            chosen[row] = True
    return best[chosen]


def _near_ends(chains: Chains, backbone: Backbone, ahead: Walk, usable: Mask) -> Ints:
    """The arcs that leave no sequence of its own behind on either chain."""
    source, target = backbone.arcs.source, backbone.arcs.target
    near = ahead.reads_ahead <= JOINING.max_dead_end_reads
    leaving = np.flatnonzero(usable & chains.alive[source] & chains.alive[target] & near[source])
    fit = leaving[near[target[leaving] ^ 1] | _side_by_side(leaving, backbone, ahead)]
    return np.union1d(fit, fit ^ 1)


def _side_by_side(leaving: Ints, backbone: Backbone, ahead: Walk) -> Mask:
    """Of the arcs that leave a chain's end, those into a chain whose start likewise lies on it.

    Two haplotypes can run beside each other for many reads before one of them stops.
    """
    arcs = backbone.arcs.take(leaving)
    own, other = ahead.tip[arcs.source], ahead.tip[arcs.target ^ 1]
    shared = ahead.bases_ahead[arcs.source] + ahead.bases_ahead[arcs.target ^ 1]
    shared += backbone.length[arcs.source] - arcs.advance
    longest = best_per_key(pack(own, other), arcs.length)
    pairs, wanted = pack(own, other)[longest], pack(other, own)
    found = longest[np.searchsorted(pairs, wanted).clip(max=len(pairs) - 1)]
    mutual = (pack(own, other)[found] == wanted) & (own != other)
    return mutual & (np.abs(shared - shared[found]) <= MAX_DRIFT * shared)


def _leads_back(candidates: Ints, backbone: Backbone, ahead: Walk) -> Mask:
    source, target = backbone.arcs.source[candidates], backbone.arcs.target[candidates]
    return (ahead.tip[source] == ahead.tip[target]) & (
        ahead.reads_ahead[target] > ahead.reads_ahead[source]
    )


def _lengthens(candidates: Ints, backbone: Backbone, ahead: Walk) -> Mask:
    """Whether each arc leads further than the dead end that it would replace."""
    arcs = backbone.arcs.take(candidates)
    gained = arcs.advance + backbone.length[arcs.target] - backbone.length[arcs.source]
    return gained + ahead.bases_ahead[arcs.target] > ahead.bases_ahead[arcs.source]


def _best_per_chain(candidates: Ints, backbone: Backbone, ahead: Walk) -> Ints:
    """Each chain's best arc, best first.

    That is one between pieces too long to be dead ends, then the one that drops the fewest reads,
    then the longest overlap.
    """
    arcs = backbone.arcs.take(candidates)
    reads = ahead.reads_in_chain
    substantial = np.minimum(reads[arcs.source], reads[arcs.target]) > JOINING.max_dead_end_reads
    dropped = ahead.reads_ahead[arcs.source] + ahead.reads_ahead[arcs.target ^ 1]
    order = np.lexsort([arcs.length, -dropped, substantial])
    best = best_rows(ahead.chain[arcs.source[order]], np.arange(len(order)), len(ahead.tip))
    return candidates[order[np.sort(best[best >= 0])[::-1]]]


def _drop_dead_ends(chains: Chains, arcs: Ints, backbone: Backbone) -> Chains:
    """Drop the reads beyond the two ends that each arc is about to join."""
    reached = backbone.arcs.source[np.concatenate([arcs, arcs ^ 1])]
    beyond = [reached[:0]]
    while len(reached):
        onward = chains.arc[reached]
        reached = backbone.arcs.target[onward[onward != NO_ARC]]
        beyond.append(reached)
    return chains.without(np.concatenate(beyond), backbone)
