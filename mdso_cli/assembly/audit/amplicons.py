"""Know the contigs that are PCR products, and where on each the insert lies."""

from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.adapters.ends import adapter_lengths
from mdso_cli.assembly.audit.splicing import Pieces, cut, keeping, splice
from mdso_cli.assembly.audit.thresholds import AUDIT
from mdso_cli.assembly.joining.draft import Frame
from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.assembly.placing.pileup import spanning_reads
from mdso_cli.consensus.polishing import polish_drafts
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.formats.results import draft
from mdso_cli.pileup.align import Target
from mdso_cli.pileup.windows import fetch_from
from mdso_cli.records.arrays import best_per_key, count_near, pack, unpack
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.layout import Layout
from mdso_cli.records.pileup import DELETION, INSERTION
from mdso_cli.records.reads import MAX_ADAPTER


@dataclass(frozen=True)
class Insert:
    """The consensus of an amplicon, without its adapters."""

    bases: bytes
    draft: bytes
    had_adapters: bool

    def on_draft(self, positions: list[int]) -> Ints:
        rows = Target(self.bases).align([self.draft], max_unrelated=len(self.draft))
        called, drafted = np.array([[0], [(len(self.draft) - len(self.bases)) // 2]])
        for row in np.flatnonzero(rows.primary).tolist():
            kinds, sizes = rows.steps(row)
            called = np.cumsum(np.append(rows.start[row], sizes * (kinds != INSERTION)))
            drafted = np.cumsum(np.append(rows.read_start[row], sizes * (kinds != DELETION)))
        shift = np.rint(np.interp(positions, called, drafted - called)).astype(np.int64)
        return (positions + shift).clip(0, len(self.draft))


def inserts_of(layout: Layout, contigs: Mask, sequences: Sequences, threads: int) -> list[Insert]:
    # Contigs are numbered by length, so those that are kept stay in their order.
    layout = keeping(layout, contigs)
    drafts = draft.splice(layout, sequences)
    called = polish_drafts(
        [*map(Target, drafts)], layout.placements, fetch_from(sequences), threads
    )
    rows = zip(called.bases, drafts, adapter_lengths(called.bases), strict=True)
    return [
        Insert(bases[head : len(bases) - tail].upper(), spliced, head + tail > 0)
        for bases, spliced, (head, tail) in rows
    ]


def trim_adapters(layout: Layout, sequences: Sequences, threads: int) -> Layout:
    """Barcodes at both ends of all reads confirm each other, so trimming the reads leaves them."""
    pieces, is_short = (
        Pieces.whole(layout),
        np.bincount(layout.tiles.contig) <= JOINING.max_dead_end_reads,
    )
    amplicon = amplicons(layout) & is_short
    if not amplicon.any():
        return layout
    inserts, start, end = (
        inserts_of(layout, amplicon, sequences, threads),
        0 * pieces.end,
        pieces.end + 0,
    )
    for contig, insert in zip(np.flatnonzero(amplicon), inserts, strict=True):
        if insert.had_adapters:
            start[contig], end[contig] = insert.on_draft([0, len(insert.bases)])
    high = np.where(amplicon, end, pieces.high)
    return splice(layout, replace(pieces, start=start, end=end, low=start, high=high))


def _stacks(layout: Layout) -> list[tuple[Ints, Ints]]:
    """For the reads' starts and for their ends: each place, and how many reads stop there."""
    rows = layout.placements
    places = [pack(rows.contig, side) for side in (rows.start, rows.end)]
    return [(place, count_near(place, place, AUDIT.primer)) for place in places]


def amplicons(layout: Layout) -> Mask:
    """The linear contigs on which a good share of the reads start or end in step."""
    rows, contigs = layout.placements, layout.contigs
    if contigs.circular.all():
        return np.zeros(len(contigs), bool)
    reads = np.bincount(rows.contig, minlength=len(contigs))
    by_chance = (reads * 2 * AUDIT.primer / contigs.length)[rows.contig]
    stacked = (
        np.maximum(*(count for _, count in _stacks(layout))) >= AUDIT.many_reads + 2 * by_chance
    )
    in_step = np.bincount(rows.contig, stacked, len(contigs)) > AUDIT.stray_share * reads
    return ~contigs.circular & (in_step | (contigs.length <= 2 * _tile_length(layout, stacked)))


def _tile_length(layout: Layout, stacked: Mask) -> int:
    """The longest of the reads in stacks, if those are most reads; else 0."""
    rows = layout.placements
    return int((rows.end - rows.start)[stacked].max()) if 2 * stacked.sum() > len(rows) else 0


def part_ligations(layout: Layout) -> Layout:
    """Cut where a stack of reads ends inside a contig, and only a few chimeras go on."""
    contigs, cuts = layout.contigs, []
    frame, amplicon = Frame(contigs.length, contigs.circular), amplicons(layout)
    stacks = _stacks(layout)
    for outward, (place, count), (facing, size) in zip((-1, 1), stacks, stacks[::-1], strict=True):
        place, first = np.unique(place, return_index=True)
        (contig, position), count = unpack(place), count[first]
        # The barcodes of a facing stack reach over the junction, and must not seem to cross it.
        is_faced = count_near(facing[size >= AUDIT.many_reads], place, MAX_ADAPTER) > 0
        margin = 3 * AUDIT.primer
        beyond, behind = (
            spanning_reads(layout.placements, frame, contig, position + outward * shift, reach)
            for shift, reach in [(2 * AUDIT.primer, margin), (-margin // 2, margin + margin // 2)]
        )
        crossing = np.where(is_faced, behind, beyond)
        inner = np.minimum(position, contigs.length[contig] - position) > MAX_ADAPTER
        thin = crossing < np.minimum(AUDIT.stray_share * count, AUDIT.many_reads)
        found = amplicon[contig] & inner & thin & (count >= AUDIT.many_reads)
        cuts.append(np.column_stack([place, count, np.full(len(place), outward)])[found])
    rows = np.concatenate(cuts)
    if not len(rows):
        return layout
    place, count, outward = rows[np.argsort(rows[:, 0], kind="stable")].T
    # Two tiles that overlap each keep the shared bases: one stack ends after the other starts.
    group = np.cumsum(np.diff(place, prepend=0) > MAX_ADAPTER)
    end, start = (place[best_per_key(group, count * (outward == side))] for side in (1, -1))
    return cut(layout, end >> 32, unpack(end)[1], unpack(start)[1], 0 * end)
