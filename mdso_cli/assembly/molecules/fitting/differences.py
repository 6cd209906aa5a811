"""How one molecule differs from another."""

from collections.abc import Iterator, Sequence

import numpy as np

from mdso_cli.assembly.molecules.fitting.blocks import align_in_blocks, insert_of
from mdso_cli.assembly.molecules.thresholds import MOLECULES
from mdso_cli.clustering.spectral import MIN_FEATURES
from mdso_cli.pileup.align import Target
from mdso_cli.pileup.differences.events import Edits, Event, find_edits
from mdso_cli.pileup.differences.kmers import match_records, rotated
from mdso_cli.records.arrays import union_length
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.comparison import Record
from mdso_cli.records.layout import Change, Difference
from mdso_cli.records.reads import MAX_ADAPTER, reverse_complement


def relatives(molecule: Target, others: Sequence[Target]) -> Mask:
    """Which of the `others` share enough with it to be its variants."""
    blocks, (start, end) = align_in_blocks(molecule, [o.bases for o in others]), insert_of(molecule)
    blocks = blocks.take((blocks.end > start) & (blocks.start < end))

    def shared(rows: Mask) -> Ints:
        own = blocks.take(rows)
        on_other = union_length(own.read, own.read_start, own.read_end, len(others))
        return np.minimum(on_other, union_length(own.read, own.start, own.end, len(others)))

    lengths = np.array([len(other) for other in others])
    shorter, longer = np.minimum(lengths, len(molecule)), np.maximum(lengths, len(molecule))
    close = shared(blocks.edits <= MOLECULES.max_divergence * blocks.length)
    much = close >= MOLECULES.min_shared_of_shorter * shorter
    much &= close >= MOLECULES.min_shared_of_longer * longer
    # Or nearly all of the shorter: a vector's bare backbone, or one gene of two species.
    return much | (shared(blocks.length > 0) >= (1 - MOLECULES.max_missing_share) * shorter)


def turned_like(first: Target, second: Target) -> Target:
    """`second` on the strand of `first`, and if both are circles starting where that does."""
    second, edits = _compared(first, second)
    if not (edits and first.circular and second.circular):
        return second
    return Target(rotated(second.bases, edits.on_contig(0, len(first)) % len(second)), True)


def differences(first: Target, second: Target, shortest: int) -> list[Difference]:
    """Those of `shortest` bases or more, by their position on `first`."""
    (_, edits), (start, end) = _compared(first, second), insert_of(first)
    found: list[Difference] = []
    for event in edits.events if edits else ():
        position = event.box.start % len(first)
        long = max(len(event.expected), len(event.found))
        if long >= shortest and (start <= position < end or long >= MOLECULES.min_jump):
            found += _named(event, position, len(first))
    return sorted(found, key=lambda difference: difference.position or 0)


def are_same(first: Target, second: Target) -> bool:
    """But for one site, and for single lost or gained bases, as a thin consensus has them."""
    if abs(len(first) - len(second)) >= (MOLECULES.min_jump if first.circular else 2 * MAX_ADAPTER):
        return False
    sizes = [(d.removed, d.added) for d in differences(first, second, 1) if d.removed + d.added > 1]
    return len(sizes) < MIN_FEATURES and all(max(size) < MOLECULES.min_lone_indel for size in sizes)


def _compared(first: Target, second: Target) -> tuple[Target, Edits | None]:
    (match,) = match_records([second.bases], np.array([second.circular]), [first.bases], True)
    if match is None:
        return second, None
    if match.flip:
        second = Target(reverse_complement(second.bases), second.circular)
    record = Record("", first.bases, linear=not first.circular)
    return second, find_edits(record, second.bases, second.circular, match)


def _named(event: Event, position: int, size: int) -> Iterator[Difference]:
    removed, added = len(event.expected), len(event.found)
    if event.inverted:
        yield Difference(Change.INVERSION, position, removed, removed)
    elif removed == added < MOLECULES.min_jump:
        for offset, (old, new) in enumerate(zip(event.expected, event.found, strict=True)):
            if old != new:
                yield Difference(Change.SUBSTITUTION, (position + offset) % size, 1, 1)
    # An error of the consensus beside a long indel would make that a replacement.
    elif min(removed, added) >= min(abs(removed - added), MOLECULES.blur):
        yield Difference(Change.REPLACEMENT, position, removed, added)
    elif removed > added:
        yield Difference(Change.DELETION, position, removed - added, 0)
    else:
        yield Difference(Change.INSERTION, position, 0, added - removed)
