"""Compare the bases of overlaps that lie in repeats, and drop those between different copies."""

from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.assembly.cleaning.copies.alleles import Alleles, read_alleles
from mdso_cli.assembly.cleaning.quality import Quality
from mdso_cli.assembly.cleaning.repeats import EndRepeats, find_repeats
from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.records.arrays import group_max, marked, pack, run_starts, unpack
from mdso_cli.records.columns import BLOCK_ROWS, Columns, Ints, Mask
from mdso_cli.records.geometry import (
    Spans,
    between,
    facing_base,
    overlapping_reads,
)
from mdso_cli.records.reads import Overlaps, Reads
from mdso_cli.threads import side_by_side


@dataclass(frozen=True)
class _Differing(Columns):
    """The overlaps whose reads differ at more sites than errors explain."""

    row: Ints
    on_query: Ints  # the two positions of `_deciding`
    on_target: Ints


def tell_copies_apart(
    cleaned: Cleaned, rows: Ints, reads: Reads, sequences: Sequences, threads: int
) -> tuple[Cleaned, Overlaps] | None:
    """Cut the repeats of these overlaps down to what the bases leave alike; None if that is all.

    Also gives the overlaps that too few sites vouch for, with a told copy's read as the query.
    """
    overlaps, spans, depth = cleaned.overlaps, cleaned.spans, cleaned.depth
    quality, tolerances = cleaned.quality, cleaned.tolerances
    hits = overlaps.take(rows)
    alleles = read_alleles(hits, cleaned, reads, sequences, threads)
    if not len(alleles):
        return None
    differing, too_few = _differences(hits, alleles, quality)
    if not len(row := differing.row):
        return None
    apart, unproven = hits.take(row), hits.take(too_few)
    ends = _alike_ends(apart, differing.on_query, spans, tolerances).at_least(
        _alike_ends(apart.swapped(), differing.on_target, spans, tolerances)
    )
    # Errors hide many sites, so a partner that shares too few of them may be of any copy.
    in_doubt = between(unproven, overlapping_reads(apart, len(spans)), np.ones(len(spans), bool))
    may_join = in_doubt.take(reads.fully_compared[in_doubt.target])
    ends = ends.at_least(_covered_ends(may_join, spans, tolerances))

    # From here on, overlaps between copies count as wholly diverged.
    overlaps = replace(overlaps, matches=overlaps.matches * ~marked(rows[row], len(overlaps)))
    repeats = find_repeats(overlaps, spans, depth, quality, tolerances).at_least(ends)
    return replace(cleaned, overlaps=overlaps, repeats=repeats), in_doubt


def _differences(hits: Overlaps, calls: Alleles, quality: Quality) -> tuple[_Differing, Mask]:
    """Also gives the other overlaps in which too few sites agree to vouch for them."""
    along = pack(calls.read, calls.position)
    first = np.searchsorted(along, pack(hits.query, hits.query_start))
    count = np.searchsorted(along, pack(hits.query, hits.query_end)) - first
    stride = count // CLEANING.max_sites_per_overlap + 1
    count = -(-count // stride)

    # Calls by read, site and position, so that one search finds a site near its expected place.
    pairs, pair = np.unique(pack(calls.read, calls.site), return_inverse=True)
    order = np.argsort(pack(pair, calls.position))
    by_site = np.append(pack(pair, calls.position)[order], np.iinfo(np.int64).max)

    def compared(rows: Ints) -> tuple[_Differing, Mask]:
        row = np.repeat(rows, count[rows])
        nth = np.arange(len(row)) - np.repeat(np.cumsum(count[rows]) - count[rows], count[rows])
        own = first[row] + nth * stride[row]
        wanted = pack(hits.target[row], calls.site[own])
        at = np.searchsorted(pairs, wanted).clip(max=len(pairs) - 1)
        shared = pairs[at] == wanted
        row, own, at = row[shared], own[shared], at[shared]
        expected = pack(at, facing_base(hits.take(row).swapped(), calls.position[own]))
        near = np.searchsorted(by_site, expected - CLEANING.site_slack)
        paired = by_site[near] <= expected + CLEANING.site_slack
        row, own, other = row[paired], own[paired], order[near[paired]]

        differs = calls.allele[own] != calls.allele[other]
        group = row - (rows[0] if len(rows) else 0)
        sites, differing = (np.bincount(g, minlength=len(rows)) for g in (group, group[differs]))
        apart = differing >= CLEANING.min_differing_sites + (2 * quality.usual * sites).astype(int)
        kept = differs & apart[group]
        deciding = (_deciding(row[kept], calls.position[side[kept]]) for side in (own, other))
        found = _Differing(rows[apart], *deciding)
        return found, ~apart & (sites - 2 * differing < CLEANING.min_differing_sites)

    batches = np.array_split(np.arange(len(hits)), int(count.sum()) // (4 * BLOCK_ROWS) + 1)
    found, unproven = zip(*side_by_side(compared, batches), strict=True)
    return _Differing.concatenate(found), np.concatenate(unproven)


def _deciding(row: Ints, position: Ints) -> Ints:
    """For each of the sorted rows, the site by which it has enough of them, from either end."""
    position = unpack(np.sort(pack(row, position)))[1]
    edges = np.append(np.flatnonzero(run_starts(row)), len(row))
    enough = CLEANING.min_differing_sites
    return np.column_stack([position[edges[:-1] + enough - 1], position[edges[1:] - enough]])


def _alike_ends(hits: Overlaps, deciding: Ints, spans: Spans, tolerances: Tolerances) -> EndRepeats:
    """At each end of a query, the bases that another copy shares up to their second difference.

    An overlap that lies within them could be with either copy, and so may join nothing.
    """
    own = spans.take(hits.query)

    def furthest(distance: Ints, unmatched: Ints) -> Ints:
        return group_max(hits.query, distance * (unmatched <= tolerances.flank), len(spans))

    return EndRepeats(
        head=furthest(deciding[:, 0] - own.start, hits.query_start - own.start),
        tail=furthest(own.end - deciding[:, 1], own.end - hits.query_end),
    )


def _covered_ends(hits: Overlaps, spans: Spans, tolerances: Tolerances) -> EndRepeats:
    """How far into each query these overlaps reach from its ends."""
    own = spans.take(hits.query)
    at_head = hits.query_start - own.start <= tolerances.flank
    at_tail = own.end - hits.query_end <= tolerances.flank
    return EndRepeats(
        head=group_max(hits.query, (hits.query_end - own.start) * at_head, len(spans)),
        tail=group_max(hits.query, (own.end - hits.query_start) * at_tail, len(spans)),
    )
