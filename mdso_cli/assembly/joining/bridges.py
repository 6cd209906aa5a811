"""Join contig ends between which more than one way leads, and every way is real.

Cells that differ, as by a prophage that some have cut out, make such forks. So does a plastid,
whose small single-copy region points either way between the arms of its inverted repeat.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.joining.draft import Draft, copies_of, draft_along, whole_reads
from mdso_cli.assembly.joining.prune import redundant_contigs
from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.assembly.ordering.chains import NO_ARC
from mdso_cli.records.arrays import group_max, group_min, group_quantile, marked, pack, union
from mdso_cli.records.columns import Floats, Ints
from mdso_cli.records.geometry import flanks


def bridge_forks(draft: Draft, backbone: Backbone, cleaned: Cleaned) -> Draft:
    """Pieces of a few reads are mostly noisy copies of others, and start no walk."""
    if (draft.circular | (draft.read_count <= JOINING.max_dead_end_reads)).all():
        return draft
    bridges, asked = _Bridges(backbone, cleaned), set()
    while True:
        anchors = bridges.anchors(draft)
        is_long = np.repeat(draft.read_count > JOINING.max_dead_end_reads, 2)
        for end in np.flatnonzero(is_long & (anchors >= 0)).tolist():
            if anchors[end] in asked:
                continue
            asked.add(anchors[end])
            if bridged := bridges.onward(draft, anchors, end):
                draft = bridged
                break
        else:
            return draft


class _Bridges:
    def __init__(self, backbone: Backbone, cleaned: Cleaned) -> None:
        self.backbone, self.cleaned = backbone, cleaned
        self.thinnest = np.repeat(_thinnest(backbone.read, cleaned), 2)
        arcs, hits = backbone.arcs, backbone.overlaps
        outside, slack = flanks(hits, cleaned.spans), cleaned.tolerances.nesting
        inner = np.append(
            hits.query[np.maximum(outside.query_before, outside.query_after) <= slack],
            hits.target[np.maximum(outside.target_before, outside.target_after) <= slack],
        )
        self.nested = np.isin(backbone.read, inner)
        self.pairs = pack(arcs.source, arcs.target)
        self.by_pair = np.argsort(self.pairs, kind="stable")
        # A short overlap is dear, as it may be a short cut through some other repeat.
        self.cost = arcs.advance.clip(1) * (1 + arcs.advance.clip(1) / arcs.length)
        self.confirmed = self._graph(JOINING.min_bridge_reads)

    def anchors(self, draft: Draft) -> Ints:
        """For each open end, the outermost read that ends outside repeats, pointing out; else -1.

        A read that lies inside another is passed over, as a walk may step across it.
        """
        path, count, in_repeat = draft.path, len(draft.length), self.backbone.repeat_ahead > 0
        usable = ~draft.circular[path.contig] & ~self.nested[path.vertex // 2]
        first, last = (np.flatnonzero(usable & ~in_repeat[path.vertex ^ back]) for back in (1, 0))
        first = group_min(path.contig[first], first, count, len(path))
        last = group_max(path.contig[last], last, count, -1)
        vertex = np.append(path.vertex, 0)
        anchors = np.column_stack([vertex[first] ^ 1, vertex[last]])
        return np.where((first <= last)[:, None], anchors, -1).ravel()

    def onward(self, draft: Draft, anchors: Ints, end: int) -> "Draft | None":
        """The draft with this end joined to another, if the reads bear that out."""
        cost, previous = self._search(self.confirmed, anchors[end])
        # A shorter contig that the walks pass through, such as the prophage, is part of the fork.
        passed = np.isfinite(cost[anchors][np.arange(len(anchors)) ^ 1])
        passed &= np.repeat(draft.length < draft.length[end // 2], 2)
        # A read that is the anchor of both ends of its contig is no way from one to the other.
        cost = np.where((anchors >= 0) & (anchors ^ 1 != anchors[end]), cost[anchors ^ 1], np.inf)
        cost[end] = np.inf
        goals = np.where(passed, np.inf, cost)
        nearest, rival = np.argsort(goals, kind="stable")[:2]
        if goals[rival] > 2 * goals[nearest]:
            walk = self._majority(_walk(previous, anchors[nearest] ^ 1), draft, end, nearest)
            if len(walk):
                return self._joined(draft, walk, end, nearest)
        if np.isfinite(cost[end ^ 1]) and draft.length[end // 2] <= JOINING.max_plastid:
            walk = _walk(previous, anchors[end ^ 1] ^ 1)
            closed = self._joined(draft, walk, end, end ^ 1)
            if closed and self._is_plastid(closed, walk, anchors[np.isfinite(cost)]):
                return closed
        return None

    def _graph(self, reads: float) -> csr_array:
        """The arcs between the reads that so many others confirm all along."""
        arcs, size = self.backbone.arcs, len(self.backbone.length)
        kept = self.by_pair[np.unique(self.pairs[self.by_pair], return_index=True)[1]]
        kept = kept[np.minimum(*self.thinnest[[arcs.source[kept], arcs.target[kept]]]) >= reads]
        return csr_array((self.cost[kept], (arcs.source[kept], arcs.target[kept])), (size, size))

    def _search(self, graph: csr_array, source: int) -> tuple[Floats, Ints]:
        return dijkstra(graph, indices=source, return_predecessors=True, limit=JOINING.max_plastid)

    def _majority(self, direct: Ints, draft: Draft, end: int, other: int) -> Ints:
        """The way that most cells take, if the direct one is through no repeat; else no way."""
        backbone, path = self.backbone, draft.path
        depth = np.rint(backbone.depth[path.vertex]).astype(np.int64)
        usual = group_quantile(path.contig, depth, len(draft.length), 0.5)[[end // 2, other // 2]]
        # A read across a fork seems to be repeat on both sides of it, but is no deeper for that.
        in_repeats = backbone.repeat_ahead[direct] + backbone.repeat_ahead[direct ^ 1]
        is_fork = (in_repeats + self.cleaned.tolerances.overhang >= backbone.length[direct]).any()
        if not is_fork or backbone.depth[direct].max() > JOINING.doubled_depth * usual.min():
            return direct[:0]
        walk = direct
        while True:
            cost, previous = self._search(self._graph(self.thinnest[walk].min() + 1), walk[0])
            if np.isinf(cost[walk[-1]]):
                break
            walk = _walk(previous, walk[-1])
        common = self.thinnest[walk].min() >= JOINING.min_bridge_share * usual.max()
        return walk if common else walk[:0]

    def _joined(self, draft: Draft, walk: Ints, end: int, other: int) -> "Draft | None":
        """Without the contigs that the walk takes in. None if it crosses one that it does not."""
        backbone, path = self.backbone, draft.path
        before, after = (_up_to(draft, *side) for side in [(end, walk[0]), (other, walk[-1] ^ 1)])
        if end // 2 == other // 2:
            vertex = np.append(before[np.argmax(before == walk[-1]) :], walk[1:])
        else:
            vertex = np.concatenate([before, walk[1:-1], after[::-1] ^ 1, [-1]])
        wanted = np.searchsorted(self.pairs[self.by_pair], pack(vertex[:-1], vertex[1:]))
        arc = np.where(vertex[1:] < 0, NO_ARC, self.by_pair.take(wanted, mode="clip"))

        count, own = len(draft.length), np.isin(path.contig, [end // 2, other // 2])
        crossed = marked(path.contig[~own & np.isin(path.vertex // 2, walk // 2)], count)
        if (draft.length[crossed] > backbone.length[walk].sum()).any():
            return None
        rest = path.take(~own & ~crossed[path.contig])
        new = replace(rest, vertex=vertex[:-1], contig=np.full(len(arc), count), start=arc, arc=arc)
        draft = draft_along(rest.concatenate([rest, new]), backbone)
        return draft.keeping(~redundant_contigs(draft, backbone, self.cleaned))

    def _is_plastid(self, draft: Draft, walk: Ints, reached: Ints) -> bool:
        """Whether all that is in doubt on the walk's circle are the arms of one inverted repeat."""
        backbone, flank = self.backbone, self.cleaned.tolerances.flank
        own = marked(draft.path.contig[draft.path.vertex == walk[0]], len(draft.length))
        circle, others = draft.keeping(own), draft.keeping(~own).path.vertex
        rivals = reached[np.isin(reached // 2, others // 2)]
        if (
            not 0 < circle.length.sum() <= JOINING.max_plastid
            or (backbone.depth[rivals] > JOINING.min_bridge_share * backbone.depth[walk[0]]).any()
        ):
            return False
        path, rows = circle.path, whole_reads(circle, backbone, self.cleaned.spans)
        here, there = copies_of(rows, backbone.overlaps)
        arms = here.take(here.reverse != there.reverse)
        _, start, end = union(arms.contig, arms.start - flank, arms.end + flank)
        doubt = np.isin(path.vertex, walk[:-1]) & ~backbone.arcs.anchored[path.arc]
        first = (path.start + backbone.arcs.leave[path.arc])[doubt, None]
        holds = (start <= first) & (first + backbone.arcs.length[path.arc[doubt], None] <= end)
        # A hairpin's two arms are one stretch, and have no second of their length.
        used = (end - start)[holds.any(axis=0)]
        alike = np.count_nonzero(2 * (end - start) > used.max(initial=0))
        return bool(holds.any(axis=1).all()) and alike == 2


def _thinnest(read: Ints, cleaned: Cleaned) -> Ints:
    """The lowest depth along each of these reads, which are in order, but for its very ends."""
    depth, spans, margin = cleaned.depth, cleaned.spans.take(read), cleaned.tolerances.flank
    middle = (spans.start + spans.end) // 2
    sides = np.minimum(spans.start + margin, middle), np.maximum(spans.end - margin, middle)
    bins = depth.first_bin[read, None] + np.column_stack(sides) // depth.width
    return np.minimum.reduceat(depth.counts, bins.ravel())[::2]


def _walk(previous: Ints, last: int) -> Ints:
    walk = [last]
    while previous[walk[-1]] >= 0:
        walk.append(previous[walk[-1]])
    return np.array(walk[::-1])


def _up_to(draft: Draft, end: int, anchor: int) -> Ints:
    """A contig's reads as they run towards one of its ends, as far as its anchor."""
    vertex = draft.path.vertex[draft.path.contig == end // 2]
    vertex = vertex if end % 2 else vertex[::-1] ^ 1
    return vertex[: np.flatnonzero(vertex == anchor)[-1] + 1]
