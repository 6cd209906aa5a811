"""Find the sequence that many reads confirm and no contig holds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from mdso_cli.assembly.audit.thresholds import AUDIT
from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.joining.draft import equal_pairs
from mdso_cli.progress import Caution
from mdso_cli.records.arrays import marked, pack, union, union_length, weighted_median
from mdso_cli.records.columns import Columns, Floats, Ints, Mask
from mdso_cli.records.geometry import facing_base, overlap_length
from mdso_cli.records.layout import Layout, Reason
from mdso_cli.records.reads import Overlaps

Stretches = tuple[Ints, Ints, Ints]  # read, start, end


@dataclass(frozen=True)
class Leftovers(Columns):
    """One row per read that has such sequence. Reads that share theirs have one `group`."""

    read: Ints
    bases: Ints
    group: Ints
    depth: Floats  # of the group
    copies: Floats  # if the group is the middle of a repeat in which contigs stop; else 0


def find_leftovers(layout: Layout, cleaned: Cleaned, junk: Mask) -> Leftovers:
    lengths, placed, tolerances = layout.reads.lengths, layout.placements, cleaned.tolerances
    size, least = len(lengths), max(tolerances.unit // 2, AUDIT.min_leftover)
    inside = np.bincount(placed.read, placed.read_end - placed.read_start, size)
    loose = ~junk & (lengths - inside >= least)
    # The place of a read that fits only in part ends vaguely, so its overlaps must vouch for it.
    rows = placed.concatenate([placed.take(~loose[placed.read]), layout.tiles])
    held = rows.read, rows.read_start, rows.read_end
    hits = cleaned.unclipped(loose, ~junk)
    # A read may overlap no placed read, but only one that does.
    for _ in range(2):
        seen = _inside(hits, held)
        found = seen.query, seen.query_start, seen.query_end
        held = union(*(np.append(*columns) for columns in zip(held, found, strict=True)))
        gaps = _gaps(held, loose, lengths, least)
        loose = marked(gaps[0], size)
        hits = hits.take(loose[hits.query])
    hits = _inside(_inside(hits, gaps).swapped(), gaps).swapped()
    hits = hits.take(overlap_length(hits) >= least)

    bases = union_length(hits.query, hits.query_start, hits.query_end, size)
    partners = np.bincount(np.unique(pack(hits.query, hits.target)) >> 32, minlength=size)
    cover = np.bincount(hits.query, hits.query_end - hits.query_start, size) / bases.clip(1)
    depth = 1 + np.minimum(cover, partners)
    graph = csr_array((np.ones(len(hits), bool), (hits.query, hits.target)), shape=(size, size))
    read = np.flatnonzero(bases)
    group = np.unique(connected_components(graph, directed=False)[1][read], return_inverse=True)[1]
    # Only the reads that were compared with all others show the full depth.
    weight = (bases * cleaned.depth.complete)[read]
    depth = (np.bincount(group, depth[read] * weight) / np.bincount(group, weight).clip(1))[group]

    ambiguous = marked(layout.unplaced.read[layout.unplaced.reason == Reason.AMBIGUOUS], size)
    is_repeat = 2 * np.bincount(group, ambiguous[read]) > np.bincount(group)
    copies = depth / _depth_around(layout)
    copies *= is_repeat[group] & (copies >= CLEANING.inside_depth)
    leftovers = Leftovers(read, bases[read], group, depth, copies)
    return leftovers.take(depth >= AUDIT.many_reads)


def _depth_around(layout: Layout) -> float:
    """That of the contigs that stop in repeats; infinite if none does."""
    stuck = layout.contigs.take(layout.open_ends.contig[layout.open_ends.repeat_length > 0])
    return weighted_median(stuck.depth, stuck.length) or np.inf


def _inside(hits: Overlaps, stretches: Stretches) -> Overlaps:
    """The parts of the overlaps that lie in these stretches of their targets."""
    read, start, end = stretches
    hit, row = equal_pairs(hits.target, read)
    hits = hits.take(hit)
    low, high = np.maximum(hits.target_start, start[row]), np.minimum(hits.target_end, end[row])
    first, last = np.sort(facing_base(hits, np.stack([low, high])), axis=0)
    parts = replace(hits, query_start=first, query_end=last, target_start=low, target_end=high)
    return parts.take((high > low) & (last > first))


def _gaps(held: Stretches, reads: Mask, lengths: Ints, margin: int) -> Stretches:
    """What these reads have outside the stretches, which are apart, if longer than `margin`."""
    read, start, end = (column[reads[held[0]]] for column in held)
    every = np.flatnonzero(reads)
    low = np.sort(np.append(pack(read, end), pack(every, 0 * every)))
    high = np.sort(np.append(pack(read, start), pack(every, lengths[every])))
    low, high = low[high - low > margin], high[high - low > margin]
    return low >> 32, low & 0xFFFFFFFF, high & 0xFFFFFFFF


def leftover_warnings(leftovers: Leftovers) -> Iterator[Caution]:
    for is_repeat in (False, True):
        own = leftovers.take((leftovers.copies > 0) == is_repeat)
        if not len(own):
            continue
        sizes = np.bincount(own.group, own.bases / own.depth)
        main = own.take(own.group == sizes.argmax())
        text = f"about {sizes.max():,.0f} bases at a depth of {main.depth[0]:.0f}× are in no contig"
        if is_repeat:
            text += (
                ". They are the middle of a repeat that no read spans, which by its depth has "
                f"about {main.copies[0]:.0f} copies."
            )
        else:
            text += f", though {len(main):,} reads hold them."
        if others := np.count_nonzero(sizes) - 1:
            text += (
                f" So are {sizes.sum() - sizes.max():,.0f} bases in {others:,} more such place(s)."
            )
        yield Caution("collapsed_repeat" if is_repeat else "lost_sequence", text)
