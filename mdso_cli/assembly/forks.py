"""Check the joins of a draft against the overlaps that it leaves unexplained."""

import numpy as np

from mdso_cli.assembly.arrays import around, group_max
from mdso_cli.assembly.backbone import Backbone
from mdso_cli.assembly.chains import NO_ARC
from mdso_cli.assembly.draft import Draft
from mdso_cli.assembly.records import Ints
from mdso_cli.assembly.thresholds import RIVAL_SHARE, Tolerances


def contested_joins(draft: Draft, backbone: Backbone, tolerances: Tolerances) -> Ints:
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
