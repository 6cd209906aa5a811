"""Find the chains that are no sequence of their own: leftovers, chimeras and repeats."""

import numpy as np

from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.joining.draft import Draft, overlap_depth, whole_reads
from mdso_cli.assembly.joining.ends import end_of_vertex, end_vertices
from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.records.arrays import group_max, marked, union_length
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import between


def redundant_contigs(draft: Draft, backbone: Backbone, cleaned: Cleaned) -> Mask:
    """Lone chimeras, chains of poor reads, and contigs that add little to better ones."""
    count, spans, tolerances = len(draft.length), cleaned.spans, cleaned.tolerances
    first = draft.path.vertex[draft.first_row]
    in_repeats = backbone.repeat_ahead[first] + backbone.repeat_ahead[first ^ 1]
    unsound = (draft.read_count == 1) & (in_repeats + tolerances.overhang >= draft.length)
    unsound |= np.bincount(draft.path.contig, ~backbone.poor[draft.path.vertex], count) == 0

    reads = whole_reads(draft, backbone, spans)
    reads = reads.take(~unsound[reads.contig])
    row = np.zeros(len(spans), np.int64)
    row[reads.read] = np.arange(len(reads))
    present = marked(reads.read, len(spans))
    hits = between(backbone.overlaps, present, present)
    own, other = reads.take(row[hits.query]), reads.contig[row[hits.target]]
    outranked = _outranks(other, own.contig, draft)
    # Poor copies match badly too, but two related plasmids are not copies.
    counts = outranked & (~draft.circular[own.contig] | cleaned.alike(hits))
    hits, own = hits.take(counts), own.take(counts)
    start, end = own.on_contig(hits.query_start, hits.query_end)
    length = draft.length[own.contig]
    covered = union_length(own.contig, start.clip(0, length), end.clip(0, length), count)

    new = draft.length - covered
    needed = np.where(
        draft.circular,
        JOINING.min_new_share_circular * draft.length,
        np.clip(
            JOINING.min_new_share_linear * draft.length,
            2 * tolerances.overhang,
            JOINING.ample_new_units * tolerances.unit,
        ),
    )
    return unsound | (new < np.minimum(needed, covered))


def _outranks(one: Ints, other: Ints, draft: Draft) -> Mask:
    """Which of two contigs keeps the sequence that they share: the one made of more reads.

    A ring, though, outranks an open chain that may be its own reads going round again.
    """
    standing = np.argsort(np.argsort(-draft.read_count, kind="stable"))
    size = draft.length * np.where(draft.circular, JOINING.max_open_turns, 1)
    return np.where(
        draft.circular[one] == draft.circular[other],
        standing[one] < standing[other],
        size[one] > size[other],
    )


def repeat_contigs(draft: Draft, backbone: Backbone) -> Mask:
    """Contigs that are the middle of a repeat longer than the reads.

    Several contigs run into each end of such a one, or in a tandem one far shallower contig, and
    it has no repeat edge of its own there. One of them must be shallower than it, and one longer:
    between two variants of a site lies a whole chromosome.
    """
    end = end_of_vertex(draft, backbone)
    arcs = backbone.arcs
    pairs = np.column_stack([end[arcs.source], end[arcs.target ^ 1]])
    pairs = np.unique(pairs[(pairs >= 0).all(axis=1) & ~arcs.anchored], axis=0)
    pairs = pairs[pairs[:, 0] // 2 != pairs[:, 1] // 2]
    count = len(draft.length)
    branches = np.bincount(pairs[:, 0], minlength=2 * count)
    depth, (own, other) = overlap_depth(draft, backbone), (pairs // 2).T
    doubles = marked(pairs[depth[own] > JOINING.doubled_depth * depth[other], 0], 2 * count)
    edgeless = backbone.repeat_ahead[end_vertices(draft)] == 0
    forks = (edgeless & (branches > 1)).reshape(-1, 2)
    dead_end = (branches == 0).reshape(-1, 2)
    is_middle = (forks | (edgeless & doubles).reshape(-1, 2)).all(axis=1)
    is_middle |= forks.any(axis=1) & dead_end.any(axis=1)  # at the end of a linear replicon
    is_middle &= doubles.reshape(-1, 2).any(axis=1)
    return is_middle & (group_max(own, draft.length[other], count) > draft.length)
