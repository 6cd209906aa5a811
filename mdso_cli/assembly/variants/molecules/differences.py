"""How one molecule differs from another."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mdso_cli.assembly.variants.molecules.molecule import Blocks, Molecule
from mdso_cli.assembly.variants.thresholds import VARIANTS
from mdso_cli.records.arrays import union_length
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.layout import Change, Difference
from mdso_cli.records.reads import MAX_ADAPTER


@dataclass(frozen=True)
class Comparison:
    differences: list[Difference]  # in the first molecule's coordinates
    edges: Ints  # the positions in the first molecule at which the second departs from it


def relatives(molecule: Molecule, others: Sequence[Molecule], max_divergence: float = 1) -> Mask:
    """Which of the `others` share enough with it to be its variants."""
    blocks = molecule.without_adapters(molecule.align([other.bases for other in others]))
    blocks = blocks.take(blocks.divergence <= max_divergence)
    shared = union_length(blocks.read, blocks.read_start, blocks.read_end, len(others))
    shared = np.minimum(shared, union_length(blocks.read, blocks.start, blocks.end, len(others)))
    lengths = np.array([len(other) for other in others])
    shorter, longer = np.minimum(lengths, len(molecule)), np.maximum(lengths, len(molecule))
    much = shared >= VARIANTS.min_shared_of_shorter * shorter
    much &= shared >= VARIANTS.min_shared_of_longer * longer
    return much | (shared >= VARIANTS.min_contained * shorter)


@lru_cache(maxsize=VARIANTS.max_molecules**2)
def compare(first: Molecule, second: Molecule) -> Comparison:
    second, origin = _from_shared_base(first, second)
    if first.circular:
        first = first.rotated(origin)
    blocks = Molecule(first.bases, False).align([second.bases])
    chain = _chain(blocks)
    # The molecules' own starts and ends bound the outer gaps.
    start, end = np.append(0, chain.end), np.append(chain.start, len(first))
    read_start, read_end = np.append(0, chain.read_end), np.append(chain.read_start, len(second))
    removed, added = end - start, read_end - read_start
    # Blocks overlap where both ends of a difference lie in copies of a repeat.
    overlap = np.minimum(np.minimum(removed, added), 0)
    removed, added = removed - overlap, added - overlap
    differs = np.maximum(removed, added) >= VARIANTS.min_difference
    for gap in np.flatnonzero(differs):
        changed = first.stretch(end[gap] - removed[gap], end[gap])
        changed += second.stretch(read_end[gap] - added[gap], read_end[gap])
        commonest = max(map(changed.count, b"ACGT"))
        differs[gap] = commonest < VARIANTS.homopolymer_share * len(changed)
    if not first.circular:  # a line that only goes on further is the same as far as it goes
        differs[[0, -1]] = np.minimum(removed, added)[[0, -1]] > MAX_ADAPTER

    inverted = blocks.take(blocks.reverse)
    differences = []
    for gap in np.flatnonzero(differs):
        inside = inverted.end.clip(start[gap], end[gap]) - inverted.start.clip(start[gap], end[gap])
        inside *= (inverted.read_end > read_start[gap]) & (inverted.read_start < read_end[gap])
        position = int(start[gap] + overlap[gap] + origin) % len(first)
        differences.append(_name(position, int(removed[gap]), int(added[gap]), int(inside.sum())))
    edges = np.concatenate([start[differs], end[differs]]) + origin
    return Comparison(sorted(differences, key=lambda d: d.position or 0), edges)


def aligned_with(first: Molecule, second: Molecule) -> Molecule:
    """`second` on the strand of `first`, and if both are circles starting where that does."""
    second, origin = _from_shared_base(first, second)
    if not (first.circular and second.circular):
        return second
    # The first block from the origin of `first` on, which may lie in a stretch that `second` lacks.
    chain = _chain(Molecule(first.rotated(origin).bases, False).align([second.bases]))
    target = -origin % len(first)
    chain = chain.take(chain.end > target)
    if not len(chain):
        return second
    path = first.trace(
        chain.bases(0, [second.bases]), origin + chain.start[0], origin + chain.end[0]
    )
    return second.rotated(chain.read_start[0] + path[max(target - chain.start[0], 0)])


def _from_shared_base(first: Molecule, second: Molecule) -> tuple[Molecule, int]:
    """Turn `second` to the strand of `first`, and open it in the middle of their best block.

    Also gives the position in `first` at which it then starts, or 0 if `first` is a line.
    """
    blocks = first.align([second.bases])
    if not len(blocks):
        return second, 0
    # The strand of a line is that of its ends, however much of its middle is inverted.
    ends_agree = not second.circular and blocks.reverse[0] == blocks.reverse[-1]
    best = 0 if ends_agree else int(blocks.score.argmax())
    piece, start = blocks.bases(best, [second.bases]), int(blocks.start[best])
    on_second = int(blocks.read_start[best])
    if blocks.reverse[best]:
        second, on_second = second.flipped(), len(second) - int(blocks.read_end[best])
    if not second.circular:
        return second, (start - on_second) * first.circular
    if not first.circular:
        return second.rotated(on_second - start), 0
    path = first.trace(piece, start, blocks.end[best])
    middle = len(path) // 2
    return second.rotated(on_second + int(path[middle])), start + middle


def _chain(blocks: Blocks) -> Blocks:
    """The best series of forward blocks that runs along both molecules."""
    blocks = blocks.take(~blocks.reverse)
    total, previous = blocks.score.copy(), np.full(len(blocks), -1)
    for row in range(1, len(blocks)):
        earlier = (blocks.start[:row] < blocks.start[row]) & (blocks.end[:row] < blocks.end[row])
        if earlier.any():
            previous[row] = (total[:row] * earlier).argmax()
            total[row] += total[previous[row]]
    rows = [int(total.argmax()) if len(blocks) else -1]
    while rows[-1] >= 0:
        rows.append(previous[rows[-1]])
    return blocks.take(np.array(rows[-2::-1], np.int64))


def _name(position: int, removed: int, added: int, inverted: int) -> Difference:
    if abs(removed - added) < VARIANTS.min_difference and 2 * inverted > removed:
        return Difference(Change.INVERSION, position, removed, removed)
    if min(removed, added) >= VARIANTS.blur:
        return Difference(Change.REPLACEMENT, position, removed, added)
    if removed > added:
        return Difference(Change.DELETION, position, removed - added, 0)
    return Difference(Change.INSERTION, position, 0, added - removed)
