"""Give chains coordinates: those of the sequence spliced from their reads."""

from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.assembly.ordering.chains import NO_ARC, Chains, walk
from mdso_cli.records.arrays import marked, pack, run_starts, unpack
from mdso_cli.records.columns import Columns, Floats, Ints, Mask
from mdso_cli.records.geometry import Spans, between
from mdso_cli.records.layout import Placements
from mdso_cli.records.reads import Overlaps


@dataclass(frozen=True)
class Path(Columns):
    """The backbone reads of all contigs, by contig and then in order."""

    vertex: Ints
    contig: Ints
    start: Ints  # of the trimmed read; a ring's first read starts just before 0
    arc: Ints  # to the next read, also from the last of a ring; else NO_ARC


@dataclass(frozen=True)
class Frame:
    """Contigs, numbered by falling length."""

    length: Ints
    circular: Mask

    @property
    def period(self) -> Ints:
        """The length of each circle, and 0 for a linear contig."""
        return self.length * self.circular

    @property
    def open_ends(self) -> Ints:
        """Both ends of each linear contig c: 2c is its start, and 2c + 1 its end."""
        return np.flatnonzero(np.repeat(~self.circular, 2))

    def fit(self, rows: Placements) -> Placements:
        """Start each row inside its circle, or cut off what hangs over its linear contig."""
        length, circular = self.length[rows.contig], self.circular[rows.contig]
        turns = np.where(circular, rows.start // length * length, 0)
        start = np.where(circular, rows.start, rows.start.clip(0, length))
        end = np.where(circular, rows.end, rows.end.clip(0, length))
        rows = rows.narrowed(start, end)
        return replace(rows, start=start - turns, end=end - turns)


@dataclass(frozen=True)
class Draft(Frame):
    """Contigs with the reads that they are spliced from."""

    path: Path

    @property
    def first_row(self) -> Ints:
        return np.flatnonzero(run_starts(self.path.contig))

    @property
    def last_row(self) -> Ints:
        return np.searchsorted(self.path.contig, np.arange(len(self.length)), side="right") - 1

    @property
    def read_count(self) -> Ints:
        return np.bincount(self.path.contig, minlength=len(self.length))

    def keeping(self, contigs: Mask) -> "Draft":
        path = self.path.take(contigs[self.path.contig])
        path = Path(path.vertex, (np.cumsum(contigs) - 1)[path.contig], path.start, path.arc)
        return Draft(self.length[contigs], self.circular[contigs], path)


def build_draft(chains: Chains, closing: Ints, backbone: Backbone) -> Draft:
    ahead = walk(chains, backbone)
    vertex = np.flatnonzero(chains.alive & (ahead.tip == ahead.chain))
    vertex = vertex[np.argsort(pack(ahead.tip[vertex], -ahead.reads_ahead[vertex]))]
    arc = chains.joined(closing, backbone).arc[vertex]
    return draft_along(Path(vertex, ahead.tip[vertex], 0 * vertex, arc), backbone)


def draft_along(path: Path, backbone: Backbone) -> Draft:
    """Number and measure the contigs of a path. One ends at each row without an arc, too."""
    arcs, joined = backbone.arcs, path.arc != NO_ARC
    first = run_starts(path.contig) | ~np.roll(joined, 1)
    chain, last = np.cumsum(first) - 1, np.roll(first, -1)
    advance = backbone.length[path.vertex].astype(np.int64)
    advance[joined] = arcs.advance[path.arc[joined]]
    start = np.cumsum(advance) - advance
    start -= start[first][chain]
    length, circular = (start + advance)[last], joined[last]
    origin = np.zeros_like(length)
    origin[circular] = arcs.enter[path.arc[last & joined]]

    by_length = np.argsort(-length, kind="stable")
    path = replace(path, contig=np.argsort(by_length)[chain], start=start - origin[chain])
    path = path.take(np.argsort(path.contig, kind="stable"))
    return Draft(length[by_length], circular[by_length], path)


def whole_reads(draft: Draft, backbone: Backbone, spans: Spans) -> Placements:
    """Where each trimmed read of the path lies."""
    path = draft.path
    read = backbone.read[path.vertex // 2]
    return Placements(
        read=read,
        contig=path.contig,
        start=path.start,
        end=path.start + backbone.length[path.vertex],
        reverse=path.vertex % 2 == 1,
        read_start=spans.start[read],
        read_end=spans.end[read],
    )


def equal_pairs(one: Ints, other: Ints) -> tuple[Ints, Ints]:
    """Every pair of rows at which two columns of small numbers are equal, by the first's row."""
    counts = np.bincount(other, minlength=one.max(initial=0) + 1)
    row = np.repeat(np.arange(len(one)), own := counts[one])
    skipped = (np.cumsum(counts) - counts)[one] - (np.cumsum(own) - own)
    return row, np.argsort(other, kind="stable")[skipped[row] + np.arange(len(row))]


def votes_of(hits: Overlaps, partners: Placements) -> tuple[Ints, Placements]:
    """The row of each overlap, and where it says that its part of the query lies.

    Every target is among the partners. On a plastid's path, one may stand twice.
    """
    hit, row = equal_pairs(hits.target, partners.read)
    hits, partners = hits if len(hit) == len(hits) else hits.take(hit), partners.take(row)
    start, end = partners.on_contig(hits.target_start, hits.target_end)
    reverse = hits.reverse ^ partners.reverse
    return hit, Placements(
        hits.query, partners.contig, start, end, reverse, hits.query_start, hits.query_end
    )


def self_overlaps(rows: Placements) -> Overlaps:
    """Each row's stretch of its read, as an overlap with itself."""
    own = rows.read, rows.read_start, rows.read_end
    return Overlaps(*own, *own, np.zeros(len(rows), bool), np.zeros_like(rows.read))


def copies_of(rows: Placements, overlaps: Overlaps) -> tuple[Placements, Placements]:
    """Pairs of places that hold the same sequence, by the overlaps among these rows' reads."""
    size = max(reads.max(initial=0) for reads in (rows.read, overlaps.query, overlaps.target)) + 1
    present = marked(rows.read, size)
    hits = Overlaps.concatenate([between(overlaps, present, present), self_overlaps(rows)])
    _, there = votes_of(hits, rows)
    entry, row = equal_pairs(there.read, rows.read)
    there, here = there.take(entry), rows.take(row)
    start, end = here.on_contig(there.read_start, there.read_end)
    return replace(there, contig=here.contig, start=start, end=end, reverse=here.reverse), there


def seam_positions(draft: Draft, backbone: Backbone) -> Ints:
    """Where the draft leaves each read of the path for the next one, or ends.

    It changes reads on the first base of their overlap, which the two are known to share.
    """
    path = draft.path
    seam = draft.length[path.contig]
    joined = path.arc != NO_ARC
    seam[joined] = np.clip(
        path.start[joined] + backbone.arcs.leave[path.arc[joined]], 0, seam[joined]
    )
    return seam


def cut_tiles(reads: Placements, seam: Ints) -> Placements:
    """The stretch that each read gives to the draft, which leaves it at `seam`."""
    _, seam = unpack(np.maximum.accumulate(pack(reads.contig, seam)))
    start = np.where(run_starts(reads.contig), 0, np.roll(seam, 1))
    return reads.narrowed(start, seam).take(seam > start)


def overlap_depth(draft: Draft, backbone: Backbone) -> Floats:
    """Each contig's depth by the reads that overlap it, wherever those are placed."""
    path, count = draft.path, len(draft.length)
    length = backbone.length[path.vertex]
    bases = np.bincount(path.contig, length * backbone.depth[path.vertex], count)
    return bases / np.bincount(path.contig, length, count)
