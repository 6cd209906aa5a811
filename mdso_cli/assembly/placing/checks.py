"""Check the contigs against the reads that were placed on them."""

import numpy as np

from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.assembly.joining.draft import Draft, overlap_depth
from mdso_cli.assembly.joining.ends import end_vertices
from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.assembly.ordering.chains import NO_ARC
from mdso_cli.assembly.placing.pileup import contig_depth, is_spanned
from mdso_cli.assembly.placing.thresholds import PLACING
from mdso_cli.records.arrays import around, count_near, pack, weighted_median
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.layout import Placements


def unsupported_contigs(draft: Draft, placed: Placements, backbone: Backbone) -> Mask:
    """Contigs that hardly any read chose: noisy copies of others, and piles of junk."""
    count = len(draft.length)
    own, offered = contig_depth(draft, placed), overlap_depth(draft, backbone)
    usual = weighted_median(own, own * draft.length)
    is_short = draft.read_count <= JOINING.max_dead_end_reads
    ends_in_repeat = backbone.repeat_ahead[end_vertices(draft)].reshape(-1, 2).any(axis=1)

    # A replicon may be this shallow too, but its reads would have nowhere else to go.
    shallow = own < PLACING.min_own_depth_share * usual
    copy = shallow & ((own < PLACING.min_own_depth_share * offered) | (is_short & ends_in_repeat))
    junk = is_short & (own < np.minimum(PLACING.junk_depth_share * usual, offered))
    junk |= offered < min(PLACING.min_contig_depth, PLACING.min_own_depth_share * usual)
    too_few = np.bincount(placed.contig, minlength=count) < PLACING.min_contig_reads
    return too_few | ((copy | junk) & ~draft.circular)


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
        PLACING.molecule_end_share * contig_depth(draft, placed),
        by_chance + PLACING.molecule_end_sigmas * np.sqrt(by_chance + 1),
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
