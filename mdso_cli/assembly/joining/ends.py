"""Why linear contigs stop where they do. End 2c is the start of contig c, and 2c + 1 its end."""

import numpy as np
from scipy.sparse import csr_array

from mdso_cli.assembly.joining.draft import Draft
from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.records.arrays import best_per_key, group_max, marked, pack
from mdso_cli.records.columns import Ints
from mdso_cli.records.layout import Links, OpenEnds


def end_vertices(draft: Draft) -> Ints:
    """For each end, its outermost read, pointing out of the contig."""
    vertex = draft.path.vertex
    return np.column_stack([vertex[draft.first_row] ^ 1, vertex[draft.last_row]]).ravel()


def end_of_vertex(draft: Draft, backbone: Backbone) -> Ints:
    """The open end that each vertex points to, if that is only a few reads away; else -1."""
    path = draft.path
    row = np.arange(len(path))
    end = np.full(len(backbone.length), -1)
    for at_end, end_row in enumerate([draft.first_row, draft.last_row]):
        near = np.abs(row - end_row[path.contig]) <= JOINING.max_dead_end_reads
        near &= ~draft.circular[path.contig]
        end[path.vertex[near] ^ (1 - at_end)] = 2 * path.contig[near] + at_end
    return end


def end_of_outermost(draft: Draft, backbone: Backbone) -> Ints:
    """As `end_of_vertex`, for the outermost read of each open end alone."""
    end = np.full(len(backbone.length), -1)
    end[end_vertices(draft)[draft.open_ends]] = draft.open_ends
    return end


def open_ends(draft: Draft, backbone: Backbone) -> OpenEnds:
    vertex, arcs = end_vertices(draft), backbone.arcs
    drafted = marked(draft.path.vertex // 2, len(backbone.read))
    # A fork that was cut, or left open on request, has overlaps onward but no repeat edge.
    onward = group_max(arcs.source, arcs.length * drafted[arcs.target // 2], len(backbone.length))
    end = draft.open_ends
    repeat = backbone.repeat_ahead[vertex[end]]
    return OpenEnds(end // 2, end % 2 == 1, np.where(repeat > 0, repeat, onward[vertex[end]]))


def links(draft: Draft, repeats: Draft, backbone: Backbone) -> Links:
    """The pairs of open ends that overlap, or that lead into the two ends of one of `repeats`."""
    arcs, ends = backbone.arcs, 2 * len(draft.length)
    outermost = end_of_outermost(draft, backbone)
    one, other = outermost[arcs.source], outermost[arcs.target ^ 1]
    direct = (one >= 0) & (other >= 0)
    overlap = (backbone.length[arcs.source] - arcs.advance)[direct]

    near = end_of_vertex(draft, backbone)[arcs.source]
    into = end_of_vertex(repeats, backbone)[arcs.target ^ 1]
    leads = (near >= 0) & (into >= 0)
    shape = (ends, 2 * len(repeats.length))
    entries = csr_array((np.ones(leads.sum()), (near[leads], into[leads])), shape=shape).tocsc()
    few = (np.diff(entries.indptr).reshape(-1, 2) <= JOINING.max_links).all(axis=1)
    side = np.flatnonzero(np.repeat(few, 2))
    through = (entries[:, side] @ entries[:, side ^ 1].T).tocoo()

    one, other = np.append(one[direct], through.row), np.append(other[direct], through.col)
    overlap = np.append(overlap, np.zeros(through.nnz, overlap.dtype))
    rows = best_per_key(pack(one, other), overlap)
    rows = rows[one[rows] <= other[rows]]
    one, other = one[rows], other[rows]
    return Links(one // 2, one % 2 == 1, other // 2, other % 2 == 1, overlap[rows])
