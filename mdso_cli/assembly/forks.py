"""Check the joins of a draft against the evidence that did not make them."""

import numpy as np

from mdso_cli.assembly.arrays import around, count_near, group_max, pack
from mdso_cli.assembly.backbone import Backbone
from mdso_cli.assembly.chains import NO_ARC
from mdso_cli.assembly.draft import Draft
from mdso_cli.assembly.pileup import contig_depth, is_spanned
from mdso_cli.assembly.records import Ints
from mdso_cli.assembly.result import Placements
from mdso_cli.assembly.thresholds import (
    MAX_DEAD_END_READS,
    MOLECULE_END_SHARE,
    MOLECULE_END_SIGMAS,
    RIVAL_SHARE,
    Tolerances,
)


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
    is_branch = (draft.read_count > MAX_DEAD_END_READS)[strand[arcs.target] // 2]
    rival = group_max(arcs.source, arcs.length * (is_branch & ~explained), size)

    used = path.arc[path.arc != NO_ARC]
    joins = backbone.arcs.take(used)
    strongest = np.maximum(rival[joins.source], rival[joins.target ^ 1])
    return used[strongest >= RIVAL_SHARE * joins.length]


def false_closures(
    draft: Draft, placed: Placements, backbone: Backbone, tolerances: Tolerances
) -> Ints:
    """The arcs that join a linear molecule's end to its start, through a terminal repeat.

    No overlap stops at the edge of such a repeat, but the reads themselves do, in step, and none
    spans it.
    """
    path = draft.path.take(draft.circular[draft.path.contig] & (draft.path.arc != NO_ARC))
    length = draft.length[path.contig]
    start = (path.start + backbone.arcs.advance[path.arc]) % length
    end = (path.start + backbone.length[path.vertex]) % length
    radius = tolerances.blur
    by_chance = np.bincount(placed.contig, minlength=len(draft.length)) * 2 * radius / draft.length
    needed = np.maximum(
        MOLECULE_END_SHARE * contig_depth(draft, placed),
        by_chance + MOLECULE_END_SIGMAS * np.sqrt(by_chance + 1),
    )[path.contig]
    in_step = np.minimum(
        *(
            count_near(
                pack(placed.contig, of_reads % draft.length[placed.contig]),
                pack(path.contig, of_join),
                radius,
            )
            for of_reads, of_join in [(placed.start, start), (placed.end, end)]
        )
    )
    # A circle that was cut at one site has both kinds of end too, but in one place.
    apart = np.abs(around(end - start, length)) > tolerances.overhang
    overlap = (end - start) % length
    spanned = is_spanned(placed, draft, path.contig, start - radius, start + overlap + radius)
    return path.arc[(in_step >= needed) & apart & ~spanned]
