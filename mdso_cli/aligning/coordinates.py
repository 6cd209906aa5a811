"""Move the consensus to its final strand and origin, and a layout's positions onto it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.pileup.align import Target
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.layout import Difference, Layout, Placements, Variant
from mdso_cli.records.pileup import Consensus, Turn
from mdso_cli.records.reads import reverse_complement

# A position is found again by aligning so many bases of the draft that follow it.
PROBE = 400


@dataclass(frozen=True)
class Move:
    """From one contig's draft to its consensus, and from there through a `Turn`."""

    draft: Target
    consensus: Target
    landmarks: Ints
    turn: Turn

    def roughly(self, position: Ints) -> Ints:
        """On the consensus before it is turned. A circle's positions may lie on any turn."""
        turns = position // len(self.draft) * self.draft.circular
        found = np.interp(position - turns * len(self.draft), *self.landmarks)
        return found.astype(np.int64) + turns * len(self.consensus)

    def exactly(self, position: Ints) -> Ints:
        found, none = self.roughly(position), 0 * position
        if len(position):
            probes = [self.draft.stretch(at, at + PROBE) for at in position.tolist()]
            places = Placements(none, none, found, found + PROBE, none > 0, none, none + PROBE)
            rows = self.consensus.align_near(probes, places)
            rows = rows.take(rows.primary)
            found[rows.read] = rows.start - rows.read_start
        size = len(self.consensus)
        found = size - found if self.turn.flip else found
        return (found - self.turn.origin) % size if self.draft.circular else found.clip(0, size)

    def place(self, rows: Placements) -> Placements:
        size = len(self.consensus)
        start, end = self.roughly(rows.start), self.roughly(rows.end)
        start, end = (size - end, size - start) if self.turn.flip else (start, end)
        shift = (start - self.turn.origin) % size - start if self.draft.circular else 0
        return replace(
            rows, start=start + shift, end=end + shift, reverse=rows.reverse ^ self.turn.flip
        )


def turned(consensus: Consensus, circular: Mask, turns: Sequence[Turn]) -> Consensus:
    found = Consensus([], [])
    for contig, turn in enumerate(turns):
        bases, qualities = consensus.bases[contig], consensus.qualities[contig]
        if turn.flip:
            bases, qualities = reverse_complement(bases), qualities[::-1]
        origin = turn.origin % len(bases) * circular[contig]
        found.bases.append(bases[origin:] + bases[:origin])
        found.qualities.append(np.roll(qualities, -origin))
    return found


def moved(layout: Layout, moves: Sequence[Move]) -> Layout:
    """Its reads are then roughly in place, and all else exactly. The tiles stay the draft's."""
    joins, flip = layout.joins, np.array([move.turn.flip for move in moves])
    position = joins.position.astype(np.int64)
    for contig in np.unique(joins.contig).tolist():
        position[joins.contig == contig] = moves[contig].exactly(position[joins.contig == contig])
    ends, true_ends, links = layout.open_ends, layout.true_ends, layout.links
    return replace(
        layout,
        contigs=replace(layout.contigs, length=np.array([len(move.consensus) for move in moves])),
        placements=moved_reads(layout.placements, moves),
        joins=replace(joins, position=position),
        open_ends=replace(ends, at_end=ends.at_end ^ flip[ends.contig]),
        true_ends=replace(true_ends, at_end=true_ends.at_end ^ flip[true_ends.contig]),
        links=replace(
            links,
            at_end=links.at_end ^ flip[links.contig],
            other_at_end=links.other_at_end ^ flip[links.other],
        ),
        variants=tuple(
            tuple(_moved_variant(variant, moves[group[0].contig]) for variant in group)
            for group in layout.variants
        ),
    )


def moved_reads(placed: Placements, moves: Sequence[Move]) -> Placements:
    first_row = np.searchsorted(placed.contig, np.arange(len(moves) + 1))
    parts = map(placed.take, map(slice, first_row, first_row[1:]))
    return Placements.concatenate(list(map(Move.place, moves, parts)))


def _moved_variant(variant: Variant, move: Move) -> Variant:
    def at_new_place(difference: Difference) -> Difference:
        if difference.position is None:
            return difference
        start = difference.position + difference.removed * move.turn.flip
        return replace(difference, position=int(move.exactly(np.array([start]))[0]))

    differences = sorted(map(at_new_place, variant.differences), key=lambda d: d.position or 0)
    return replace(variant, differences=tuple(differences))
