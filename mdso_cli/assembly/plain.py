"""The paper's recipe alone: all reads, raw overlaps, one global threshold, no cleaning.

The order is final. Overlaps only add strands and coordinates, so a wrong order shows as such.
"""

from dataclasses import asdict, replace

import numpy as np
from scipy.sparse import csr_array

from mdso_cli.assembly.joining.draft import Frame, cut_tiles
from mdso_cli.assembly.options import Options
from mdso_cli.assembly.ordering.stage import seriation_settings, strongest_per_pair
from mdso_cli.assembly.placing import account
from mdso_cli.assembly.steps import StepLog
from mdso_cli.progress import Caution
from mdso_cli.records.arrays import best_rows, group_max, group_min, pack, run_starts, sum_to_root
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import Spans, between, flanks, overlapping_reads
from mdso_cli.records.layout import Joins, Layout, Links, OpenEnds, Placements, Reason, Spectrum
from mdso_cli.records.reads import Overlaps, Reads
from mdso_cli.seriation import Seriation, merge_pieces, order_pieces, seriate

# With --plain, overlaps give coordinates if their reads are this close in the order: a few times
# the reads that start within one read's length at ordinary depth.
PLAIN_WINDOW = 100


def lay_out_plainly(reads: Reads, overlaps: Overlaps, options: Options, log: StepLog) -> Layout:
    size = len(reads)
    upper = strongest_per_pair(overlaps.query, overlaps.target, overlaps.matches, size)
    circular = {"auto": None, "linear": False, "circular": True}[options.topology]
    order = _order_robustly if options.robust else _order_as_in_the_paper
    read, similarity, found = order(upper, options, circular, log)

    rows, closed_length = _coordinates(read[found.order], found.piece[found.order], reads, overlaps)
    count = len(closed_length)
    is_circle = closed_length > 0 if circular is None else np.full(count, circular)
    length = group_max(rows.contig, rows.end, count)
    length = np.where(is_circle & (closed_length > 0), np.minimum(closed_length, length), length)
    by_length = np.argsort(-length, kind="stable")
    frame = Frame(length[by_length], is_circle[by_length])
    rows = replace(rows, contig=np.argsort(by_length)[rows.contig])
    rows = rows.take(np.argsort(rows.contig, kind="stable"))
    tiles, placed = _tiles(rows, frame), frame.fit(rows)
    log.done("place", len(placed), size, "reads")

    end = frame.open_ends
    none = np.zeros(0, np.int64)
    return Layout(
        reads=reads,
        contigs=account.describe_contigs(frame, placed),
        placements=placed,
        tiles=tiles,
        unplaced=account.describe_unplaced(
            reads, placed, np.full(size, Reason.UNSUPPORTED), overlapping_reads(overlaps, size)
        ),
        joins=Joins(none, none, none, none > 0, none > 0),
        open_ends=OpenEnds(end // 2, end % 2 == 1, np.zeros_like(end)),
        links=Links(none, none > 0, none, none > 0, none),
        spectrum=Spectrum(
            read,
            similarity,
            found.component,
            found.embedding,
            found.order,
            tuple(found.set_aside.tolist()),
        ),
        steps=tuple(log.steps),
    )


def _order_as_in_the_paper(
    upper: csr_array, options: Options, circular: bool | None, log: StepLog
) -> tuple[Ints, csr_array, Seriation]:
    pairs = upper.nnz
    upper.data[upper.data < np.quantile(upper.data, options.quantile)] = 0
    upper.eliminate_zeros()
    read, similarity = _among_linked(upper)
    log.done("threshold", upper.nnz, pairs, "read pairs")

    settings = seriation_settings(options)
    pieces = order_pieces(similarity, settings, circular)
    found = merge_pieces(similarity, pieces, settings.merge_window)
    log.warn(Caution("seriation", text) for text in found.warnings)
    log.done("seriate", found.piece.max() + 1, pieces.piece.max() + 1, "pieces left after merging")
    return read, similarity, found


def _order_robustly(
    upper: csr_array, options: Options, circular: bool | None, log: StepLog
) -> tuple[Ints, csr_array, Seriation]:
    """The robust seriation finds its own threshold, and needs the weak links to put reads back."""
    read, similarity = _among_linked(upper)
    found = seriate(similarity, circular, robust=True, **asdict(seriation_settings(options)))
    log.warn(Caution("seriation", text) for text in found.warnings)
    log.done("seriate", len(found.set_aside), len(read), "reads set aside, and put back")
    return read, similarity, found


def _among_linked(upper: csr_array) -> tuple[Ints, csr_array]:
    """The reads that have a link, and the symmetric matrix of those."""
    similarity = upper + upper.T
    read = np.flatnonzero(np.diff(similarity.indptr))
    return read, similarity[read][:, read]


def _coordinates(
    read: Ints, contig: Ints, reads: Reads, overlaps: Overlaps
) -> tuple[Placements, Ints]:
    """Hang each read on its best overlap among the reads just before it in the order.

    Also gives each contig's length as a circle: 0 unless its last reads overlap its first.
    """
    size, count = len(read), int(contig[-1]) + 1
    rank = np.full(len(reads), -1)
    rank[read] = np.arange(size)
    hits = between(overlaps, rank >= 0, rank >= 0)
    later, earlier = rank[hits.query], rank[hits.target]
    backward = (later > earlier) & (contig[later] == contig[earlier])
    hits, later, earlier = hits.take(backward), later[backward], earlier[backward]
    length = reads.lengths[read].astype(np.int64)
    # Twice the step from the earlier read's middle to the later one's, along the later read.
    outside = flanks(hits, Spans.whole(reads.lengths))
    step = (outside.target_before - outside.query_before).astype(np.int64)
    step += outside.query_after - outside.target_after

    near = np.flatnonzero(later - earlier <= PLAIN_WINDOW)
    best = best_rows(later[near], hits.matches[near], size)
    hung = np.flatnonzero(best >= 0)
    hit = near[best[hung]]
    parent = np.arange(size)
    parent[hung] = earlier[hit]
    flips = np.zeros(size, np.int64)
    flips[hung] = hits.reverse[hit]
    root, flips = sum_to_root(parent, flips)
    sign = 1 - 2 * (flips % 2)
    steps = np.zeros(size, np.int64)
    steps[hung] = step[hit] * sign[hung]
    middle = sum_to_root(parent, steps)[1] // 2

    # Each tree of reads runs the way that the order does, and follows the tree before it.
    way = np.where(np.bincount(root, middle, size) < 0, -1, 1)[root]
    sign, start = sign * way, middle * way - length // 2
    start -= group_min(root, start, size, empty=0)[root]
    extent = group_max(root, start + length, size)
    before = np.cumsum(extent) - extent
    start += before[root] - before[np.flatnonzero(run_starts(contig))][contig]
    rows = Placements(read, contig, start, start + length, sign < 0, np.zeros_like(length), length)

    middle = start + length // 2
    turn = middle[later] - middle[earlier] - step * sign[later] // 2
    closes = _joins_ends(later, earlier, contig) & (turn > length[later] // 2)
    closes &= (sign[later] != sign[earlier]) == hits.reverse
    best = best_rows(contig[later[closes]], hits.matches[closes], count)
    return rows, np.append(turn[closes], 0)[best]


def _joins_ends(later: Ints, earlier: Ints, contig: Ints) -> Mask:
    first = np.searchsorted(contig, contig, side="left")
    last = np.searchsorted(contig, contig, side="right") - 1
    return (last[later] - later < PLAIN_WINDOW) & (earlier - first[earlier] < PLAIN_WINDOW)


def _tiles(rows: Placements, frame: Frame) -> Placements:
    rows = rows.take(np.argsort(pack(rows.contig, rows.start), kind="stable"))
    seam = np.minimum(rows.end, frame.length[rows.contig])
    return cut_tiles(rows, seam)
