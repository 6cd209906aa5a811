"""Check the joins of a draft against the overlaps that it leaves unexplained."""

import numpy as np

from mdso_cli.assembly.arrays import around, group_max, marked
from mdso_cli.assembly.backbone import Backbone
from mdso_cli.assembly.chains import NO_ARC
from mdso_cli.assembly.draft import Draft
from mdso_cli.assembly.ends import end_vertices
from mdso_cli.assembly.geometry import Spans, between, flanks
from mdso_cli.assembly.records import Ints, Mask
from mdso_cli.assembly.thresholds import RIVAL_SHARE, Tolerances


def doubtful_arcs(draft: Draft, backbone: Backbone, spans: Spans, tolerances: Tolerances) -> Mask:
    """The arcs that must not be joins, given what else the draft holds."""
    doubtful = _unproven(draft, backbone, spans, tolerances)
    contested = _contested(draft, backbone, tolerances)
    doubtful[contested] = doubtful[contested ^ 1] = True
    return doubtful


def _unproven(draft: Draft, backbone: Backbone, spans: Spans, tolerances: Tolerances) -> Mask:
    """The arcs that may lie wholly in a repeat in which a contig stops.

    The read that reaches furthest into a repeat has no partner to show that it is still inside.
    Its overlaps would lead on as if unique, and out by either copy.
    """
    size = len(spans)
    # A lone read is more likely a poor copy than a contig that is stuck.
    ends = end_vertices(draft)[np.repeat(~draft.circular & (draft.last_row > draft.first_row), 2)]
    ends = ends[backbone.repeat_ahead[ends] > 0]
    stuck = marked(2 * backbone.read[ends // 2] + ends % 2, 2 * size).reshape(-1, 2)
    hits = between(backbone.overlaps, stuck.any(axis=1), np.ones(size, bool))
    outside = flanks(hits, spans)
    # The partner enters the repeat from elsewhere, and still matches where the stuck read ends.
    forward = (outside.unmatched_before > tolerances.overhang) & stuck[hits.query, 0]
    forward &= outside.query_after <= tolerances.overhang
    backward = (outside.unmatched_after > tolerances.overhang) & stuck[hits.query, 1]
    backward &= outside.query_before <= tolerances.overhang
    vertex = 2 * np.searchsorted(backbone.read, hits.target) + (hits.reverse ^ backward)
    inside = marked(vertex[forward | backward], len(backbone.length))
    arcs = backbone.arcs
    return ~arcs.certain & (inside[arcs.source] | inside[arcs.target ^ 1])


def _contested(draft: Draft, backbone: Backbone, tolerances: Tolerances) -> Ints:
    """The arcs of the draft at which another about as long leads elsewhere in the draft."""
    path, size = draft.path, len(backbone.length)
    # Each strand of a contig gets its own number and its own coordinates.
    strand, start = np.full(size, -1), np.zeros(size, np.int64)
    strand[path.vertex], strand[path.vertex ^ 1] = 2 * path.contig, 2 * path.contig + 1
    start[path.vertex] = path.start
    start[path.vertex ^ 1] = -path.start - backbone.length[path.vertex]

    arcs = backbone.arcs
    arcs = arcs.take(arcs.anchored & (strand[arcs.source] >= 0) & (strand[arcs.target] >= 0))
    offset = start[arcs.target] - start[arcs.source] - arcs.advance
    offset = around(offset, draft.period[strand[arcs.source] // 2])
    explained = (strand[arcs.source] == strand[arcs.target]) & tolerances.same_place(
        offset, backbone.length[arcs.source] + backbone.length[arcs.target]
    )
    rival = group_max(arcs.source, arcs.length * ~explained, size)

    used = path.arc[path.arc != NO_ARC]
    joins = backbone.arcs.take(used)
    strongest = np.maximum(rival[joins.source], rival[joins.target ^ 1])
    return used[strongest >= RIVAL_SHARE * joins.length]
