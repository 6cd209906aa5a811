"""Tell the close copies of a repeat apart by their bases. Only overlaps in repeats are compared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.cleaning.quality import Quality
from mdso_cli.assembly.cleaning.repeats import EndRepeats, Repeats
from mdso_cli.assembly.cleaning.sites import Calls, Stretches, call_sites, find_alleles
from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.records.arrays import group_max, marked, pack, union, unpack
from mdso_cli.records.columns import BLOCK_ROWS, Floats, Ints, Mask
from mdso_cli.records.geometry import Spans, facing_base, overlap_length
from mdso_cli.records.reads import Overlaps


@dataclass(frozen=True)
class Copies:
    differ: Ints  # the rows of the overlaps that are between different copies
    alike_ends: EndRepeats  # how far from each read's ends another copy could pass for it


def tell_copies_apart(
    overlaps: Overlaps,
    sequences: Sequence[bytes],
    spans: Spans,
    depth: Floats,
    repeats: Repeats,
    quality: Quality,
    tolerances: Tolerances,
) -> Copies | None:
    """None if the bases tell nothing."""
    rows = _in_repeats(overlaps, repeats, quality, tolerances)
    if not len(rows):
        return None
    hits = overlaps.take(rows)
    stretches = Stretches(
        *union(
            np.append(hits.query, hits.target),
            np.append(hits.query_start, hits.target_start),
            np.append(hits.query_end, hits.target_end),
        )
    )
    stride = (depth[stretches.read] // CLEANING.max_site_depth).astype(int) + 1
    alleles = find_alleles(stretches.take(stretches.read % stride == 0), sequences, quality.usual)
    if not len(alleles):
        return None
    row, on_query, on_target = _differences(
        hits, call_sites(stretches, sequences, alleles), quality
    )
    if not len(row):
        return None
    hits = hits.take(row)
    sides = [(hits, on_query), (hits.swapped(), on_target)]
    ends = [_alike_ends(side, row, position, spans, tolerances) for side, position in sides]
    return Copies(rows[np.unique(row)], ends[0].at_least(ends[1]))


def _in_repeats(
    overlaps: Overlaps, repeats: Repeats, quality: Quality, tolerances: Tolerances
) -> Ints:
    """The rows of the close overlaps that lie in a repeat.

    A read in the middle of a long repeat sees no edge. It is known by lying in its partners'.
    """
    size = len(repeats.at_ends.head)
    has_marks = marked(repeats.stretches.groups, size)
    rows = np.flatnonzero(has_marks.take(overlaps.query) | has_marks.take(overlaps.target))
    hits = overlaps.take(rows)
    on_query, on_target = (
        repeats.hold(side.query, side.query_start, side.query_end, tolerances.blur)
        for side in (hits, hits.swapped())
    )
    held = marked(rows[on_query | on_target], len(overlaps))
    found: Mask = np.zeros(len(overlaps), bool)
    inside = np.zeros(size, bool)
    for _ in range(CLEANING.max_repeat_reads):
        rows = np.flatnonzero(held & ~found)
        hits = overlaps.take(rows)
        found[rows] = close = quality.is_close(hits)
        hits = hits.take(close & (overlap_length(hits) >= CLEANING.inside_units * tolerances.unit))
        inside[hits.query] = inside[hits.target] = True
        inside &= ~has_marks
        held = inside.take(overlaps.query) | inside.take(overlaps.target)
    return np.flatnonzero(found)


def _differences(hits: Overlaps, calls: Calls, quality: Quality) -> tuple[Ints, Ints, Ints]:
    """The sites at which two reads differ, for the overlaps with more than errors explain.

    Each is given by its overlap's row, and its position on the query and on the target.
    """
    along = pack(calls.read, calls.position)
    first = np.searchsorted(along, pack(hits.query, hits.query_start))
    count = np.searchsorted(along, pack(hits.query, hits.query_end)) - first
    stride = count // CLEANING.max_sites_per_overlap + 1
    count = -(-count // stride)

    # Calls by read, site and position, so that one search finds a site near its expected place.
    pairs, pair = np.unique(pack(calls.read, calls.site), return_inverse=True)
    order = np.argsort(pack(pair, calls.position))
    by_site = np.append(pack(pair, calls.position)[order], np.iinfo(np.int64).max)

    found = []
    batches = int(count.sum()) // (4 * BLOCK_ROWS) + 1
    for rows in np.array_split(np.arange(len(hits)), batches):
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
        miscalled = 2 * quality.usual * np.bincount(group)
        apart = np.bincount(group, differs) >= CLEANING.min_differing_sites + miscalled.astype(int)
        kept = differs & apart[group]
        found.append(np.stack([row[kept], calls.position[own[kept]], calls.position[other[kept]]]))
    row, on_query, on_target = np.concatenate(found, axis=1)
    return row, on_query, on_target


def _alike_ends(
    hits: Overlaps, row: Ints, position: Ints, spans: Spans, tolerances: Tolerances
) -> EndRepeats:
    """How far into each query it takes to show that a copy which runs to its end is another."""
    own = spans.take(hits.query)

    def furthest(distance: Ints, unmatched: Ints) -> Ints:
        _, distance = unpack(np.sort(pack(row, distance.clip(0))))
        nth = np.arange(len(row)) - np.searchsorted(row, row)
        decides = (nth == CLEANING.min_differing_sites - 1) & (unmatched <= tolerances.flank)
        return group_max(hits.query[decides], distance[decides], len(spans))

    return EndRepeats(
        head=furthest(position - own.start, hits.query_start - own.start),
        tail=furthest(own.end - position, own.end - hits.query_end),
    )
