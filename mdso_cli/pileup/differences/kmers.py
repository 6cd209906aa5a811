"""What k-mers tell without an alignment: a contig's record and strand, and a circle's start."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mdso_cli.records.columns import Columns, Ints, Mask
from mdso_cli.records.pileup import Turn
from mdso_cli.records.reads import reverse_complement

K = 24  # three 8-byte integers; unique in a genome, and most survive a poor consensus
_MAX_KMERS = 1_000_000  # of a larger reference, a sample is enough
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # any odd number with well-spread bits
# A circle with an inversion can be read either way. It takes the strand that it has at the record's
# start, unless that strand holds so little that the start itself lies in the inversion.
_MIN_CIRCLE_SHARE = 0.25
# The flanks of an inverted insert give a linear contig its strand, but stray repeats must not.
_MIN_FLANK_SHARE = 0.05


@dataclass(frozen=True)
class Kmers(Columns):
    """Distinct k-mers of either strand, sorted by hash, each at its first position."""

    hash: NDArray[np.uint64]
    position: Ints
    reverse: Mask
    copies: Ints


@dataclass(frozen=True)
class Match:
    """The record and the contig, flipped if need be, share the k-mer at these positions."""

    record: int
    flip: bool
    record_position: int
    contig_position: int


def own_turn(circle: bytes) -> Turn:
    """Start at the k-mer of least hash. An error elsewhere in the circle does not move that."""
    strands = circle, reverse_complement(circle)
    hashes = np.array([_hashes(strand) for strand in strands])
    ties = np.argwhere(hashes == hashes.min()).tolist()
    flip, origin = min(ties, key=lambda tie: rotated(strands[tie[0]], tie[1]))
    return Turn(bool(flip), origin)


def rotated(circle: bytes, origin: int) -> bytes:
    return circle[origin:] + circle[:origin]


def match_records(
    contigs: Sequence[bytes], circular: Mask, records: Sequence[bytes], may_flip: bool
) -> list[Match | None]:
    """For each contig, the record with most of its k-mers; of equal ones, the shortest."""
    stride = 1 + sum(map(len, records)) // _MAX_KMERS
    by_length = sorted(range(len(records)), key=lambda record: len(records[record]))
    tables = {record: _kmers(records[record], stride) for record in by_length}
    matches: list[Match | None] = []
    for contig, is_circle in zip(contigs, circular, strict=True):
        own = _kmers(contig, stride)
        record = max(tables, key=lambda record: len(_shared(tables[record], own)[0]))
        theirs, ours = _shared(tables[record], own)
        if (unique := (theirs.copies == 1) & (ours.copies == 1)).any():
            theirs, ours = theirs.take(unique), ours.take(unique)
        opposite = theirs.reverse != ours.reverse
        flip = may_flip and len(ours) > 0 and _flips(opposite, theirs.position, is_circle)
        there, here = theirs.position[opposite == flip], ours.position[opposite == flip]
        here = (len(contig) - K - here) % len(contig) if flip else here
        matches.append(Match(record, flip, *_typical(there, here)) if len(here) else None)
    return matches


def _flips(opposite: Mask, position: Ints, is_circle: bool) -> bool:
    at_start, at_end = opposite[position.argmin()], opposite[position.argmax()]
    needed = _MIN_CIRCLE_SHARE if is_circle else _MIN_FLANK_SHARE if at_start == at_end else 0.5
    keeps = np.mean(opposite == at_start) >= needed
    return bool(at_start == keeps)


def _typical(there: Ints, here: Ints) -> tuple[int, int]:
    """The middle of the commonest diagonal among those of the middle half."""
    diagonal = there - here
    low, high = np.quantile(diagonal, [0.25, 0.75], method="nearest")
    values, counts = np.unique(diagonal[(low <= diagonal) & (diagonal <= high)], return_counts=True)
    best = values[counts.argmax()]
    middle = int(np.quantile(here[diagonal == best], 0.5, method="nearest"))
    return middle + int(best), middle


def _shared(one: Kmers, other: Kmers) -> tuple[Kmers, Kmers]:
    if len(one) < len(other):  # search for the few among the many
        return _shared(other, one)[::-1]
    rows = np.minimum(np.searchsorted(one.hash, other.hash), len(one) - 1)
    found = one.hash[rows] == other.hash
    return one.take(rows[found]), other.take(found)


def _kmers(bases: bytes, stride: int) -> Kmers:
    forward = _hashes(bases)
    backward = np.roll(_hashes(reverse_complement(bases))[::-1], 1 - K)
    either = np.minimum(forward, backward)
    sample = np.flatnonzero(either % np.uint64(stride) == 0)
    hashes, first, copies = np.unique(either[sample], return_index=True, return_counts=True)
    position = sample[first]
    return Kmers(hashes, position, backward[position] < forward[position], copies)


def _hashes(circle: bytes) -> NDArray[np.uint64]:
    """Of the k-mer at each position. The last ones go on at the start."""
    text = circle + (circle[:K] * K)[:K]
    hashes = np.zeros(len(circle), np.uint64)
    for offset in range(0, K, 8):
        hashes += np.ndarray(len(circle), "<u8", text, offset, strides=(1,))
        hashes *= _MIXER
        hashes ^= hashes >> np.uint64(32)
    return hashes
