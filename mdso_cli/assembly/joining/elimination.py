"""Join two ends that stop in a repeat, where the other joins have left them only each other."""

import numpy as np
from scipy.sparse import csr_array

from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.joining.draft import Draft, overlap_depth
from mdso_cli.assembly.joining.ends import end_of_outermost, end_of_vertex
from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.records.arrays import marked, pack, unpack
from mdso_cli.records.columns import Floats, Ints, Mask
from mdso_cli.records.geometry import between, flanks


def only_ways_on(draft: Draft, backbone: Backbone, cleaned: Cleaned) -> Mask:
    """The overlaps inside a repeat that may join two contig ends, as neither has another partner.

    That alone is not enough: two such ends may lead into and out of a tandem duplication. So either
    the overlap reaches past all that other copies are seen to match, at the depth of one copy, or
    one read spans the repeat's other copy, which leaves this copy to these two ends.
    """
    arcs, path = backbone.arcs, draft.path
    usual = np.zeros(len(backbone.length))
    usual[path.vertex] = usual[path.vertex ^ 1] = overlap_depth(draft, backbone)[path.contig]
    lone = ~arcs.anchored & _unrivalled(draft.keeping(draft.read_count > 1), backbone)
    suspected = arcs.plausible & _level(backbone.depth, usual, backbone)
    crossed = _crossed_elsewhere(lone, draft, backbone, cleaned) & _level(usual, usual, backbone)
    return lone & (suspected | crossed)


def _unrivalled(draft: Draft, backbone: Backbone) -> Mask:
    """The arcs between two open ends that overlap each other and no third."""
    end = end_of_vertex(draft, backbone)
    arcs, hits = backbone.arcs, backbone.overlaps
    # Ends that run into a repeat side by side have no arc, but their last reads match.
    last = end_of_outermost(draft, backbone)
    query, target = _vertex(hits.query, backbone), _vertex(hits.target, backbone)
    one = np.concatenate([end[arcs.source], last[query], last[query + 1]])
    other = np.concatenate(
        [end[arcs.target ^ 1], last[target + hits.reverse], last[target + ~hits.reverse]]
    )
    meet = (one >= 0) & (other >= 0) & (one != other)
    pairs, _ = unpack(np.unique([pack(one, other)[meet], pack(other, one)[meet]]))
    alone = np.append(np.bincount(pairs, minlength=2 * len(draft.length)) == 1, False)
    return alone[end[arcs.source]] & alone[end[arcs.target ^ 1]]


def _crossed_elsewhere(asked: Mask, draft: Draft, backbone: Backbone, cleaned: Cleaned) -> Mask:
    """Whether one read of the draft parts from both reads of an arc, at a repeat's two edges."""
    arcs, size, overhang = backbone.arcs, len(backbone.length), cleaned.tolerances.overhang
    ends, drafted = (
        marked(backbone.read[vertex // 2], len(cleaned.spans))
        for vertex in (arcs.source[asked], draft.path.vertex)
    )
    hits = between(backbone.overlaps, ends, drafted)
    outside = flanks(hits, cleaned.spans)
    forward = (outside.unmatched_before > overhang) & (outside.query_after <= overhang)
    backward = (outside.unmatched_after > overhang) & (outside.query_before <= overhang)
    hits, backward = hits.take(forward | backward), backward[forward | backward]
    own = _vertex(hits.query, backbone) + backward
    other = _vertex(hits.target, backbone) + (hits.reverse ^ backward)

    def runs_into(vertex: Ints, turned: int) -> csr_array:
        return csr_array((np.ones(len(own)), (own, other ^ turned)), shape=(size, size))[vertex]

    both = runs_into(arcs.source[asked], 0) * runs_into(arcs.target[asked] ^ 1, 1)
    return marked(np.flatnonzero(asked)[both.sum(axis=1) > 0], len(arcs))


def _level(depth: Floats, usual: Floats, backbone: Backbone) -> Mask:
    """The arcs at which neither read's `depth` is far above either's `usual`."""
    both = np.stack([backbone.arcs.source, backbone.arcs.target])
    return depth[both].max(axis=0) <= JOINING.doubled_depth * usual[both].min(axis=0)


def _vertex(read: Ints, backbone: Backbone) -> Ints:
    return 2 * np.searchsorted(backbone.read, read)
