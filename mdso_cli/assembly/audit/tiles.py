"""Join tiled amplicons, which share too few bases for their reads to overlap."""

from collections import defaultdict
from dataclasses import replace
from itertools import permutations

import numpy as np

from mdso_cli.assembly.audit.amplicons import amplicons, inserts_of, part_ligations
from mdso_cli.assembly.audit.splicing import Pieces, splice
from mdso_cli.assembly.audit.thresholds import AUDIT
from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.joining.draft import Frame
from mdso_cli.assembly.options import Topology
from mdso_cli.assembly.placing.placer import Placer
from mdso_cli.assembly.steps import StepLog
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.pileup.align import SLACK, Target
from mdso_cli.records.arrays import best_per_key, marked, pack, union_length
from mdso_cli.records.columns import Floats, Ints, Mask
from mdso_cli.records.geometry import Spans, between, flanks, overlap_length
from mdso_cli.records.layout import Layout
from mdso_cli.records.reads import MAX_ADAPTER, Overlaps, reverse_complement


def join_tiles(
    layout: Layout,
    cleaned: Cleaned,
    sequences: Sequences,
    topology: Topology,
    threads: int,
    log: StepLog,
) -> Layout | None:
    """None unless two amplicons overlap end to end."""
    parted = part_ligations(layout)
    contig = np.flatnonzero(amplicon := amplicons(parted))
    if len(contig) < 2:
        return None
    tiles = inserts_of(parted, amplicon, sequences, threads)
    inserts = [tile.bases for tile in tiles]
    hits = _matches(inserts)
    stray = _strays(hits, inserts, parted.contigs.depth[contig])
    hits = Overlaps.concatenate([hits, _tip_matches(inserts)])
    onward = _neighbours(hits.take(~stray[hits.query] & ~stray[hits.target]), inserts)
    if not onward:
        return None

    rows = []
    for number, (ends, is_ring) in enumerate(
        _chains(onward, np.flatnonzero(~stray), topology != "linear")
    ):
        for step, end in enumerate(ends):
            tile, bounds = end // 2, [0, len(inserts[end // 2])]
            seams = bounds.copy()
            for side, is_outer in [(end, step == 0), (end ^ 1, step == len(ends) - 1)]:
                if is_ring or not is_outer:
                    seams[side % 2] = onward[side][1]
            places = tiles[tile].on_draft(seams + bounds)
            rows.append([contig[tile], *places, end % 2, len(amplicon) + number, is_ring])
    *columns, reverse, new, circular = np.array(rows, np.int64).T
    joined = Pieces(*columns, reverse > 0, new, circular > 0, 0 * new)  # type: ignore[call-arg]
    layout = splice(parted, Pieces.concatenate([Pieces.whole(parted).take(~amplicon), joined]))
    log.done("tiles", len(layout.contigs), len(amplicon), "contigs left")
    return _with_more_reads(layout, cleaned)


def _with_more_reads(layout: Layout, cleaned: Cleaned) -> Layout:
    """A tile's reads were ambiguous while a chimera's contig held the tile too."""
    frame, placed = Frame(layout.contigs.length, layout.contigs.circular), layout.placements
    placer = Placer(
        frame, layout.tiles, cleaned.spans, cleaned.repeats, cleaned.quality, cleaned.tolerances
    )
    is_placed = marked(placed.read, len(layout.reads))
    late, _ = placer.place_by(between(cleaned.overlaps, ~is_placed, is_placed), placed)
    layout = replace(layout, placements=placed.concatenate([placed, late]))
    return splice(layout, Pieces.whole(layout))


def _matches(inserts: list[bytes]) -> Overlaps:
    """Of the inserts with each other. They are halved so that every pair is apart at least once."""
    number, parts = np.arange(len(inserts)), []
    lengths, spacer = np.array([len(bases) for bases in inserts]), b"N" * 2 * SLACK
    for bit in range((len(inserts) - 1).bit_length()):
        for half in (0, 1):
            targets, queries = (number[(number >> bit) % 2 == side] for side in (half, 1 - half))
            target = Target(spacer.join(inserts[tile] for tile in targets))
            rows = target.align([inserts[tile] for tile in queries])
            origins = np.cumsum(size := lengths[targets] + len(spacer)) - size
            home = np.searchsorted(origins, (rows.start + rows.end) // 2, side="right") - 1
            on_query = queries[rows.read], rows.read_start, rows.read_end
            on_target = targets[home], rows.start - origins[home], rows.end - origins[home]
            matches = rows.end - rows.start - rows.edits
            parts.append(Overlaps(*on_query, *on_target, rows.reverse, matches))
    return Overlaps.concatenate(parts + [part.swapped() for part in parts])


def _tip_matches(inserts: list[bytes]) -> Overlaps:
    """The k-mers that stand near two ends and no third. Tiles may share too little to align."""
    k, places = AUDIT.min_shared, defaultdict(set)
    for tile, bases in enumerate(inserts):
        starts = range(len(bases) - k + 1)
        for at in (*starts[: AUDIT.primer], *starts[-AUDIT.primer :]):
            back = reverse_complement(kmer := bases[at : at + k])
            places[min(kmer, back)].add((tile, at, back < kmer))
    rows = [
        (one, at, at + k, other, to, to + k, back != turned, k)
        for found in places.values()
        if len(found) == 2
        for (one, at, back), (other, to, turned) in permutations(sorted(found))
        if one != other
    ]
    hits = Overlaps(*np.array(rows, np.int64).reshape(-1, 8).T)
    return replace(hits, reverse=hits.reverse > 0)


def _strays(hits: Overlaps, inserts: list[bytes], depth: Floats) -> Mask:
    """The contigs of a few chimeras or poor reads, which only repeat much deeper tiles."""
    lengths = np.array([len(bases) for bases in inserts])
    nested = 2 * overlap_length(hits) > np.minimum(lengths[hits.query], lengths[hits.target])
    nested &= ~_dovetails(hits, lengths) & (_alike(hits) | (depth[hits.query] < AUDIT.many_reads))
    hits = hits.take(nested & (depth[hits.query] < depth[hits.target]))
    new = lengths - union_length(hits.query, hits.query_start, hits.query_end, len(lengths))
    return (new < MAX_ADAPTER) & (marked(hits.query, len(lengths)) | (depth < AUDIT.many_reads))


def _alike(hits: Overlaps) -> Mask:
    return hits.matches >= AUDIT.min_tile_identity * overlap_length(hits)


def _dovetails(hits: Overlaps, lengths: Ints) -> Mask:
    """The matches that run to an end of each insert, from which the other goes on."""
    outside = flanks(hits, Spans.whole(lengths))
    sticks_out = np.minimum(
        np.maximum(outside.query_before, outside.query_after),
        np.maximum(outside.target_before, outside.target_after),
    )
    before = outside.query_before > outside.target_before
    staggered = before != (outside.query_after > outside.target_after)
    return (outside.unmatched <= AUDIT.primer) & (sticks_out > AUDIT.primer) & staggered


def _neighbours(hits: Overlaps, inserts: list[bytes]) -> dict[int, tuple[int, int]]:
    """For each end that has one partner: that end, and its own position in what the two share.

    End 2t is the start of tile t, and 2t + 1 its end.
    """
    lengths = np.array([len(bases) for bases in inserts])
    hits = hits.take(_dovetails(hits, lengths) & _alike(hits))
    outside = flanks(hits, Spans.whole(lengths))
    at_end = outside.query_before > outside.target_before
    one, other = 2 * hits.query + at_end, 2 * hits.target + (at_end == hits.reverse)
    # Both directions of a pair choose the same match, so that they agree on its middle.
    lower = np.where(one < other, hits.query_start, hits.target_start)
    rows = best_per_key(pack(one, other), pack(hits.matches, lower))
    size, exact = 2 * len(inserts), hits.matches >= overlap_length(hits)

    def unless_outdone(rows: Ints, better: Mask, combine: np.ufunc) -> Ints:
        has_better = marked(one[rows[better[rows]]], size)
        return rows[better[rows] | ~combine(has_better[one[rows]], has_better[other[rows]])]

    # Neighbours agree in every base. Beside such a one, a partner that differs is a repeat's copy.
    rows = unless_outdone(rows, exact, np.logical_or)
    # So is one between two ends that each have a partner with no other.
    alone = np.bincount(one[rows], minlength=size) == 1
    rows = unless_outdone(rows, alone[one] | alone[other], np.logical_and)
    alone = np.bincount(one[rows], minlength=size) == 1
    found = {}
    for row in rows.tolist():
        bases, start, end = inserts[hits.query[row]], hits.query_start[row], hits.query_end[row]
        # What stands at a molecule's other end too is a terminal repeat.
        again = Target(bases[:start] + bases[end:]).align([bases[start:end]])
        whole = again.end - again.start - again.edits >= hits.matches[row] - 1
        if alone[one[row]] and not whole.any():
            found[int(one[row])] = int(other[row]), int(start + end) // 2
    return {end: link for end, link in found.items() if link[0] in found}


def _chains(
    onward: dict[int, tuple[int, int]], tiles: Ints, may_close: bool
) -> list[tuple[list[int], bool]]:
    """The end at which each tile of a chain is entered, and whether the chain is a ring."""
    ends = [2 * tile + side for tile in tiles.tolist() for side in (0, 1)]
    chains, seen = [], set()
    for end in sorted(ends, key=onward.__contains__):
        chain, is_ring = [], end in onward and may_close
        while end // 2 not in seen:
            seen.add(end // 2)
            chain.append(end)
            end = onward.get(end ^ 1, (end,))[0]
        chains += [(chain, is_ring)] if chain else []
    return chains
