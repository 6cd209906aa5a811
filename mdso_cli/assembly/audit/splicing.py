"""Make new contigs from pieces of a layout's, and keep all of its tables in step."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from mdso_cli.assembly.joining.draft import Frame, equal_pairs
from mdso_cli.assembly.placing.account import describe_contigs
from mdso_cli.assembly.placing.thresholds import PLACING
from mdso_cli.records.arrays import best_rows, marked, run_starts
from mdso_cli.records.columns import Columns, Ints, Mask
from mdso_cli.records.layout import (
    Joins,
    Layout,
    Links,
    OpenEnds,
    Placements,
    Reason,
    Unplaced,
    Variant,
)

Table = TypeVar("Table", Placements, Joins, OpenEnds, Links)


@dataclass(frozen=True)
class Pieces(Columns):
    """Stretches of contigs, in their new order. On a circle, one may reach into the next turn."""

    contig: Ints
    start: Ints
    end: Ints
    low: Ints  # its reads are cut to these bounds, which may reach into the neighbouring pieces
    high: Ints
    reverse: Mask
    new: Ints  # the pieces of one new contig have the same number, and stand together
    circular: Mask  # of the new contig
    repeat: Ints  # bases of repeat in which it stops, where it was cut

    @classmethod
    def whole(cls, layout: Layout) -> "Pieces":
        length, circular = layout.contigs.length.astype(np.int64), layout.contigs.circular
        contig, zero = np.arange(len(length)), 0 * length
        high = np.where(circular, np.iinfo(np.int32).max, length)
        return cls(contig, zero, length, zero, high, zero > 0, contig, circular, zero)


def splice(layout: Layout, pieces: Pieces) -> Layout:
    """A read goes to the piece that holds most of it, and is `inconsistent` if none does."""
    first = run_starts(pieces.new)
    size, chain, last = pieces.end - pieces.start, np.cumsum(first) - 1, np.roll(first, -1)
    offset = np.cumsum(size) - size
    offset -= offset[first][chain]
    order = np.argsort(-(offset + size)[last], kind="stable")
    frame = Frame((offset + size)[last][order], pieces.circular[last][order])
    pieces = replace(pieces, new=np.argsort(order)[chain])
    period = layout.contigs.length * layout.contigs.circular
    period *= marked(pieces.contig[~pieces.circular], len(period))

    def moved(piece: Ints, position: Ints) -> Ints:
        own = pieces.take(piece)
        return offset[piece] + np.where(own.reverse, own.end - position, position - own.start)

    def carried(rows: Placements, low: Ints, high: Ints) -> Placements:
        opened = rows.take(period[rows.contig] > 0)
        shifts = (period[opened.contig], -period[opened.contig])
        turns = [replace(opened, start=opened.start + by, end=opened.end + by) for by in shifts]
        rows = Placements.concatenate([rows, *turns])
        row, piece = equal_pairs(rows.contig, pieces.contig)
        start, end = np.maximum(rows.start[row], low[piece]), np.minimum(rows.end[row], high[piece])
        row, piece, start, end = (column[end > start] for column in (row, piece, start, end))
        rows = rows.take(row).narrowed(start, end)
        start, end = np.sort([moved(piece, start), moved(piece, end)], axis=0)
        reverse = rows.reverse ^ pieces.reverse[piece]
        rows = replace(rows, contig=pieces.new[piece], start=start, end=end, reverse=reverse)
        rows = frame.fit(rows)
        rows = rows.take((rows.end > rows.start) & (rows.read_end > rows.read_start))
        return rows.take(np.lexsort([rows.read, rows.end, rows.start, rows.contig]))

    placed = carried(layout.placements, pieces.low, pieces.high)
    best = best_rows(placed.read, placed.end - placed.start, len(layout.reads))
    placed = placed.take(np.sort(best[best >= 0]))

    row, piece = equal_pairs(layout.joins.contig, pieces.contig)
    joins, own = layout.joins.take(row), pieces.take(piece)
    turns = -((joins.position - own.start) // np.maximum(period[joins.contig], 1))
    position = joins.position + turns * period[joins.contig]
    inside = (position > own.start) & (position < own.end) | (own.low == own.start) & own.circular
    joins = replace(joins, contig=own.new, position=moved(piece, position)).take(inside)
    seam = np.flatnonzero((~first | pieces.circular) & ~layout.contigs.circular[pieces.contig])
    shared = 2 * np.where(pieces.reverse, pieces.high - pieces.end, pieces.start - pieces.low)
    seams = Joins(pieces.new[seam], offset[seam], shared[seam], seam < 0, seam < 0)
    joins = Joins.concatenate([joins, seams])

    open_ends, links = _ends(layout, pieces, frame)
    return replace(
        with_placements(layout, placed, Reason.INCONSISTENT),
        contigs=describe_contigs(frame, placed),
        tiles=carried(layout.tiles, pieces.start, pieces.end),
        joins=joins.take(np.lexsort([joins.position, joins.contig])),
        open_ends=open_ends,
        links=links,
        mixed=tuple(np.unique(pieces.new[np.isin(pieces.contig, layout.mixed)]).tolist()),
        variants=_variants(layout, pieces),
    )


def _ends(layout: Layout, pieces: Pieces, frame: Frame) -> tuple[OpenEnds, Links]:
    """What is known of an old end holds where it is an end still."""
    first, old = run_starts(pieces.new), layout.contigs.take(pieces.contig)
    now = np.full(2 * len(layout.contigs), -1)
    for at_end, intact in enumerate([pieces.start == 0, pieces.end == old.length]):
        side = pieces.reverse ^ bool(at_end)
        kept = intact & np.where(side, np.roll(first, -1), first) & ~pieces.circular
        now[2 * pieces.contig[kept] + at_end] = (2 * pieces.new + side)[kept]
    repeat, end = np.zeros(2 * len(frame.length) + 1, np.int64), frame.open_ends
    repeat[2 * pieces.new], repeat[2 * pieces.new + 1] = pieces.repeat, pieces.repeat
    ends, links = layout.open_ends, layout.links
    repeat[now[2 * ends.contig + ends.at_end]] = ends.repeat_length
    one, other = now[2 * links.contig + links.at_end], now[2 * links.other + links.other_at_end]
    links = Links(one // 2, one % 2 == 1, other // 2, other % 2 == 1, links.overlap)
    return OpenEnds(end // 2, end % 2 == 1, repeat[end]), links.take((one >= 0) & (other >= 0))


def _variants(layout: Layout, pieces: Pieces) -> tuple[tuple[Variant, ...], ...]:
    """Their differences are told from the first of each group, so a group goes with its first."""
    row, groups = {contig: row for row, contig in enumerate(pieces.contig.tolist())}, []
    for group in layout.variants:
        if group[0].contig not in row:
            continue
        cut_off = int(pieces.start[row[group[0].contig]])
        kept = tuple(
            replace(
                variant,
                contig=int(pieces.new[row[variant.contig]]),
                differences=tuple(
                    replace(one, position=one.position and max(one.position - cut_off, 0))
                    for one in variant.differences
                ),
            )
            for variant in group
            if variant.contig in row
        )
        groups += [kept] if len(kept) > 1 else []
    return tuple(groups)


def with_placements(layout: Layout, placed: Placements, otherwise: Reason) -> Layout:
    """`otherwise` is the reason of the reads that lose their place."""
    reason = np.full(len(layout.reads), otherwise)
    reason[layout.unplaced.read] = layout.unplaced.reason
    read = np.flatnonzero(~marked(placed.read, len(layout.reads)))
    return replace(layout, placements=placed, unplaced=Unplaced(read, reason[read]))


def keeping(layout: Layout, contigs: Mask) -> Layout:
    return splice(layout, Pieces.whole(layout).take(contigs))


def adding(layout: Layout, other: Layout) -> Layout:
    """With the contigs of another layout of the same reads, whose places take precedence."""
    count = len(layout.contigs)

    def both(old: Table, new: Table) -> Table:
        return old.concatenate([old, replace(new, contig=new.contig + count)])

    stays = ~np.isin(layout.placements.read, other.placements.read)
    layout = replace(
        layout,
        contigs=layout.contigs.concatenate([layout.contigs, other.contigs]),
        placements=both(layout.placements.take(stays), other.placements),
        tiles=both(layout.tiles, other.tiles),
        joins=both(layout.joins, other.joins),
        open_ends=both(layout.open_ends, other.open_ends),
        links=both(layout.links, replace(other.links, other=other.links.other + count)),
    )
    return _supported(layout)


def _supported(layout: Layout) -> Layout:
    reads = np.bincount(layout.placements.contig, minlength=len(layout.contigs))
    return keeping(layout, reads >= PLACING.min_contig_reads)


def cut(layout: Layout, contig: Ints, end: Ints, start: Ints, repeat: Ints) -> Layout:
    """At each cut, the piece before it stops at `end`, and the one after it begins at `start`."""
    whole, order = Pieces.whole(layout), np.lexsort([start, contig])
    contig, end, start, repeat = contig[order], end[order], start[order], repeat[order]
    parts = [whole.take(~marked(contig, len(whole)))]
    for number in np.unique(contig).tolist():
        ends, starts, length = end[contig == number], start[contig == number], whole.end[number]
        if whole.circular[number]:
            ends = np.append(ends[1:], ends[0] + length)
        else:
            starts, ends = np.append(0, starts), np.append(ends, length)
        own = whole.take(np.full(len(starts), number))
        own = replace(own, start=starts, end=ends, low=starts, high=ends, circular=own.reverse)
        parts.append(replace(own, repeat=own.repeat + repeat[contig == number].min()))
    pieces = Pieces.concatenate(parts)
    layout = splice(layout, replace(pieces, new=np.arange(len(pieces))))
    return _supported(layout)
