"""Check the joins of a draft against the evidence that did not make them."""

import numpy as np

from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.assembly.joining.draft import Draft
from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.assembly.ordering.chains import NO_ARC
from mdso_cli.records.arrays import around, group_max
from mdso_cli.records.columns import Ints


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
    is_branch = (draft.read_count > JOINING.max_dead_end_reads)[strand[arcs.target] // 2]
    rival = group_max(arcs.source, arcs.length * (is_branch & ~explained), size)

    used = path.arc[path.arc != NO_ARC]
    joins = backbone.arcs.take(used)
    strongest = np.maximum(rival[joins.source], rival[joins.target ^ 1])
    return used[strongest >= JOINING.rival_share * joins.length]
