"""Find the molecules that explain a set of reads.

Where several reads depart from a known molecule at one place, one of them that holds a whole
molecule suggests a new one. A molecule stays if enough reads fit it and no other.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.variants.lengths import equally_long
from mdso_cli.assembly.variants.molecules.differences import compare, relatives
from mdso_cli.assembly.variants.molecules.fit import Departures, Fit, fit_reads
from mdso_cli.assembly.variants.molecules.molecule import Molecule
from mdso_cli.assembly.variants.molecules.polish import polish
from mdso_cli.assembly.variants.sorting import Choices, sort_reads
from mdso_cli.assembly.variants.thresholds import VARIANTS
from mdso_cli.records.arrays import around, marked
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.reads import MAX_ADAPTER, reverse_complement


@dataclass(frozen=True)
class Suggestion:
    molecule: Molecule
    read: int  # that it was built from
    witnesses: Ints  # the reads that depart where this one does
    weight: int  # how many of them it is likely to explain


def find_molecules(
    seeds: Sequence[Molecule], known: Sequence[Molecule], reads: Sequence[bytes]
) -> list[Fit]:
    """Those of `seeds` and of the `known` contigs that the reads bear out, and new molecules."""
    fits = [fit_reads(molecule, reads) for molecule in seeds]
    tried, failures = np.zeros(len(reads), bool), 0
    while len(fits) < VARIANTS.max_molecules and failures < VARIANTS.max_failures:
        best = sort_reads(fits).best
        offers = (_suggest(fit, best == number, tried, reads) for number, fit in enumerate(fits))
        offer = max(filter(None, offers), key=lambda offer: offer.weight, default=None)
        if offer is None:
            break
        fit = fit_reads(polish(offer.molecule, [reads[read] for read in offer.witnesses]), reads)
        own = sort_reads([*fits, fit]).own(len(fits))
        tried[offer.read] = True
        # A generous test: the reads of a molecule that is close to right show what it still lacks.
        related = relatives(fit.molecule, [other.molecule for other in fits]).any()
        if related and own.sum() >= VARIANTS.min_witnesses:
            fits.append(fit)
        else:
            failures += 1
    # A contig that no read holds whole comes last, as it may be a tangle that hides variants.
    fits += [fit_reads(molecule, reads) for molecule in known if molecule not in seeds]
    return _prune(fits, known)


def unexplained_reads(fits: Sequence[Fit], counted: Mask) -> int:
    """How many reads leave each molecule at its most contested place, as errors do not."""
    best, count = sort_reads(fits).best, 0
    for number, fit in enumerate(fits):
        away = fit.departures
        clear = marked(away.read[away.jumps | (away.unmatched > VARIANTS.max_noise)], len(best))
        shared = _shared_departures(fit, clear & counted & (best == number))
        edges = _edges(fit, shared)
        count += int(fit.count_near(edges, edges).max(initial=0))
    return count


def _prune(fits: list[Fit], known: Sequence[Molecule]) -> list[Fit]:
    """Drop the weakest while it is too weak. Reads that it shared then count for the others."""
    while len(fits) > 1:
        choices = sort_reads(fits)
        support = [_support(fits, number, choices, known) for number in range(len(fits))]
        weakest = min(reversed(range(len(fits))), key=support.__getitem__)
        if support[weakest] >= 1:
            break
        del fits[weakest]
    return fits


def _support(fits: list[Fit], number: int, choices: Choices, known: Sequence[Molecule]) -> float:
    """The molecule's own reads, over the number that it needs."""
    fit, own = fits[number], choices.own(number)
    needed = float(VARIANTS.min_reads)
    # A contig that was laid out beside its relatives is a replicon, however rare.
    if fit.molecule not in known or len(known) == 1:
        needed = max(
            needed, VARIANTS.min_share * np.count_nonzero(~choices.tied & ~choices.foreign)
        )
    doubtful = fit.molecule not in known and (own & fit.whole).sum() < VARIANTS.min_whole_reads
    if any(_are_alike(other.molecule, fit.molecule) for other in fits if other is not fit):
        doubtful, own = True, own | fit.whole  # a whole read may tie between the two
    # Of two doubtful ones, the better supported outlasts the other and is then judged anew.
    return own.sum() / (needed + doubtful * own.sum())


def _are_alike(one: Molecule, other: Molecule) -> bool:
    return not (compare(one, other).differences and compare(other, one).differences)


def _suggest(fit: Fit, closest: Mask, tried: Mask, reads: Sequence[bytes]) -> Suggestion | None:
    """A molecule for the reads that are `closest` to this one, and yet depart from it."""
    shared, size = _shared_departures(fit, closest), len(reads)
    read = np.flatnonzero(marked(shared.read, size) & _closes(fit, shared) & ~tried)
    if not len(read):
        return None
    # Whole reads of one molecule are equally long. Of the commonest length, take the most accurate.
    lengths = fit.lengths[read]
    alike = equally_long(lengths)
    accuracy = np.bincount(fit.blocks.read, fit.blocks.score, size)[read] / lengths
    seed = int(read[np.argmax(accuracy * (2 * alike > alike.max()))])

    own = shared.take(shared.read == seed)
    edges = np.concatenate([own.leaves, own.returns])
    there = fit.count_near(edges, shared.leaves) + fit.count_near(edges, shared.returns) > 0
    witnesses = np.unique(shared.read[there])
    return Suggestion(_patch(fit, own, reads[seed]), seed, witnesses, int(alike.max()))


def _shared_departures(fit: Fit, closest: Mask) -> Departures:
    """The departures that too many reads share for them to be errors or chimeras."""
    away, size = fit.departures, len(fit.molecule)
    other_end = (away.unmatched > MAX_ADAPTER) & ~fit.repeated[away.read]
    if not fit.molecule.circular:  # what follows a line's end was ligated to it
        other_end &= np.minimum(away.leaves, size - away.leaves) > MAX_ADAPTER
    away = away.take(closest[away.read] & (away.is_inner | other_end))
    edges = _edges(fit, away)
    needed = max(VARIANTS.min_witnesses, VARIANTS.min_witness_share * fit.depth)
    witnesses = np.minimum(fit.count_near(edges, away.leaves), fit.count_near(edges, away.returns))
    return away.take(witnesses >= needed)


def _edges(fit: Fit, away: Departures) -> Ints:
    """Where the reads leave, and where they return if that is another place."""
    apart = np.abs(around(away.returns - away.leaves, np.array(fit.molecule.period)))
    return np.concatenate([away.leaves, away.returns[apart > VARIANTS.blur]])


def _closes(fit: Fit, shared: Departures) -> Mask:
    """The reads that seem to hold one whole molecule, with no jumps but the shared ones."""
    blocks, (first, last), size = fit.blocks, fit.outer_rows, len(fit.lengths)
    read, entry, exit = blocks.read[first], blocks.entry[first], blocks.exit[last]
    adapter, length = MAX_ADAPTER, len(fit.molecule)
    head = blocks.read_start[first] > adapter
    tail = fit.lengths[read] - blocks.read_end[last] > adapter
    if fit.molecule.circular:
        missing = np.abs(around(exit - entry, np.array(length)))
        closes = (missing <= VARIANTS.max_missing_share * fit.lengths[read]) & ~head & ~tail
        closes &= blocks.reverse[first] == blocks.reverse[last]
    else:
        ends = np.concatenate([entry, exit])
        closes = np.ones(len(read), bool)
        for at, unmatched, rows, side in [
            (entry, head, first, shared.after),
            (exit, tail, last, shared.before),
        ]:
            in_step = fit.count_near(ends, at) >= VARIANTS.min_witnesses
            closes &= np.where(unmatched, np.isin(rows, side[~shared.is_inner]), in_step)

    private = fit.gaps.jumps & ~marked(shared.before[shared.is_inner], len(blocks))
    return marked(read[closes], size) & ~marked(blocks.read[private], size) & ~fit.repeated


def _patch(fit: Fit, shared: Departures, read: bytes) -> Molecule:
    """The molecule that a read spells: its own bases at `shared` departures, else known ones."""
    molecule, blocks, gaps = fit.molecule, fit.blocks, fit.gaps
    rows = np.flatnonzero(blocks.read == shared.read[0])
    first, last = rows[0], rows[-1]
    pieces = [read[: blocks.read_start[first]]] if first in shared.after else []
    entry, length, skip = blocks.entry[first], 0, 0
    for row in rows:
        length += blocks.length[row]
        if row not in shared.before and row != last:
            length += gaps.on_molecule[row]
            continue
        if row == last and molecule.circular:  # close it with the bases that the read lacks
            ahead = around(blocks.entry[first] - blocks.exit[last], np.array(len(molecule)))
            length += -ahead if blocks.reverse[row] else ahead
        if blocks.reverse[row]:
            pieces.append(reverse_complement(molecule.stretch(entry - length, entry - skip)))
        else:
            pieces.append(molecule.stretch(entry + skip, entry + length))
        if row != last:
            pieces.append(read[blocks.read_end[row] : blocks.read_start[row + 1]])
            entry, length, skip = blocks.entry[row + 1], 0, max(-gaps.on_read[row], 0)
    if last in shared.before:
        pieces.append(read[blocks.read_end[last] :])
    return Molecule(b"".join(pieces), molecule.circular)
