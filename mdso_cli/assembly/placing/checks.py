"""Check the contigs against the reads that were placed on them."""

import numpy as np

from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.joining.draft import Draft, overlap_depth
from mdso_cli.assembly.joining.ends import end_vertices
from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.assembly.ordering.chains import NO_ARC
from mdso_cli.assembly.placing.pileup import contig_depth, is_spanned
from mdso_cli.assembly.placing.thresholds import PLACING
from mdso_cli.records.arrays import around, best_per_key, count_near, pack, weighted_median
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import between
from mdso_cli.records.layout import Placements
from mdso_cli.records.reads import Overlaps, Reads


def unsupported_contigs(
    draft: Draft,
    placed: Placements,
    backbone: Backbone,
    cleaned: Cleaned,
    reads: Reads,
    has_bases: bool,
) -> Mask:
    """Contigs that hardly any read chose: noisy copies of others, and piles of junk.

    With the bases, the audit tells simple repeats, and lays out again what is dropped wrongly.
    """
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
    bases = np.bincount(placed.contig, placed.read_end - placed.read_start, count)
    minor = is_short & (bases < PLACING.minor_base_share * bases.sum())
    untrimmed = np.bincount(placed.contig, reads.lengths[placed.read], count)
    junk |= minor & (bases < PLACING.min_kept_share * untrimmed)
    if not has_bases:
        junk |= _overlap_in_many_ways(is_short & shallow, placed, cleaned.overlaps, len(reads))
    dropped = (copy | junk) & ~draft.circular

    is_tiny = draft.length < cleaned.tolerances.min_overlap
    needed = np.where(is_tiny, PLACING.min_tiny_contig_reads, PLACING.min_contig_reads)
    return dropped | (np.bincount(placed.contig, minlength=count) < needed)


def _overlap_in_many_ways(
    suspect: Mask, placed: Placements, overlaps: Overlaps, reads: int
) -> Mask:
    """The suspect contigs whose reads do so, as those of a simple repeat do."""
    own = placed.take(suspect[placed.contig])
    home = np.full(reads, -1)
    home[own.read] = own.contig
    hits = between(overlaps, home >= 0, home >= 0)
    hits = hits.take(home[hits.query] == home[hits.target])
    _, first = np.unique(pack(hits.query, hits.target), return_index=True)
    ways, pairs = (
        np.bincount(home[r], minlength=len(suspect)) for r in (hits.query, hits.query[first])
    )
    return ways > PLACING.max_ways_per_pair * pairs


def joined_molecule_ends(
    draft: Draft, placed: Placements, backbone: Backbone, cleaned: Cleaned
) -> Ints:
    """The arcs that join the ends of linear molecules, through a terminal repeat.

    No overlap stops at the edge of such a repeat, but the reads themselves do, in step, and none
    spans it.
    """
    tolerances, own = cleaned.tolerances, cleaned.spans.take(placed.read)
    radius, period = tolerances.blur, draft.period[placed.contig]
    start, end = (pack(placed.contig, _lap(side, period)) for side in (placed.start, placed.end))
    by_chance = np.bincount(placed.contig, minlength=len(draft.length)) * 2 * radius / draft.length
    needed = np.maximum(
        PLACING.molecule_end_share * contig_depth(draft, placed),
        by_chance + PLACING.molecule_end_sigmas * np.sqrt(by_chance + 1),
    )[placed.contig]
    # Reads that leave the contig at a fork stop in step too, but go on elsewhere.
    head, tail = placed.read_start <= own.start, placed.read_end >= own.end
    starts, ends = (
        stops & (count_near(side[stops], side, radius) >= needed)
        for side, stops in [
            (start, np.where(placed.reverse, tail, head)),
            (end, np.where(placed.reverse, head, tail)),
        ]
    )
    # Tiled amplicons and PCR duplicates stop in step at both of their ends, and are only a part.
    parts = starts & ends & ((period == 0) | (placed.end - placed.start < period - 2 * radius))
    for side, stops in [(start, starts), (end, ends)]:
        stops &= 2 * count_near(side[parts], side, radius) < count_near(side[stops], side, radius)

    path = draft.path.take(draft.path.arc != NO_ARC)
    arcs, period = backbone.arcs.take(path.arc), draft.period[path.contig]
    middle = _lap(path.start + (arcs.advance + backbone.length[arcs.source]) // 2, period)
    back = _distance_to(start[starts & ~parts], path.contig, middle, period, ahead=False)
    ahead = _distance_to(end[ends & ~parts], path.contig, middle, period, ahead=True)
    first, repeat = middle - back, back + ahead
    suspect = repeat <= PLACING.max_terminal_units * tolerances.unit
    suspect &= (period > 0) | (
        np.minimum(first, draft.length[path.contig] - first - repeat) > tolerances.flank
    )
    # A circle that was cut at one site has both kinds of end too, but in one place.
    suspect &= np.abs(around(repeat, period)) > tolerances.overhang
    first = _lap(first, period)
    suspect &= ~is_spanned(placed, draft, path.contig, first - radius, first + repeat + radius)
    rows = np.flatnonzero(suspect)
    central = best_per_key(pack(path.contig, first)[rows], np.minimum(back, ahead)[rows])
    return path.arc[rows[central]]


def _lap(position: Ints, period: Ints) -> Ints:
    return np.where(period > 0, position % np.maximum(period, 1), position)


def _distance_to(stops: Ints, contig: Ints, position: Ints, period: Ints, ahead: bool) -> Ints:
    """From each position to the next of `stops` on its contig. Beyond any contig if none."""
    far = np.iinfo(np.int32).max
    keys = np.concatenate([[-4 * far], np.sort(stops), [np.iinfo(np.int64).max // 2]])
    turned = position - period if ahead else position + period
    found = [
        np.abs(keys[np.searchsorted(keys, at) - (not ahead)] - at)
        for at in (pack(contig, position), pack(contig, turned))
    ]
    return np.minimum(np.minimum(*found), far // 2)
