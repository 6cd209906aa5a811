"""The matrix of reads by sites on one molecule. A place where reads break off is one more site."""

from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.molecules.fitting.batch import Batch
from mdso_cli.assembly.molecules.fitting.blocks import insert_of
from mdso_cli.assembly.molecules.fitting.fit import Fit
from mdso_cli.assembly.molecules.thresholds import MOLECULES
from mdso_cli.clustering.votes import FULL_VOTE, MIN_LEAD
from mdso_cli.pileup.align import Target
from mdso_cli.pileup.sites import SURE_QUALITY, pile_up
from mdso_cli.records.arrays import around, count_near, marked
from mdso_cli.records.columns import Floats, Ints, Mask
from mdso_cli.records.pileup import Sites


@dataclass(frozen=True)
class Markers:
    """The columns of the matrix: first the breaks, and then the mixed sites."""

    breaks: Ints
    sites: Sites

    @property
    def position(self) -> Ints:
        return np.append(self.breaks, self.sites.position)

    @property
    def is_break(self) -> Mask:
        return np.arange(len(self.position)) < len(self.breaks)

    def decisive(self, molecule: Target) -> Mask:
        """Breaks and long indels; but base callers miscount long runs of one base."""
        sites, long = self.sites, []
        for position, removed, added in zip(
            sites.position, sites.removed, sites.added, strict=True
        ):
            changed = molecule.stretch(position, position + removed) + added
            long.append(
                abs(len(added) - removed) >= MOLECULES.min_lone_indel and len({*changed}) > 1
            )
        sure = np.array(long, bool) & (sites.quality >= SURE_QUALITY)
        return np.append(np.ones(len(self.breaks), bool), sure)


def read_matrix(fit: Fit, reads: Batch, known: Markers | None = None) -> tuple[Markers, Floats]:
    """The log odds that each read departs from the molecule at each marker, found or `known`."""
    pileup = pile_up(
        fit.molecule,
        fit.blocks,
        reads.bases.tolist(),
        reads.qualities.tolist(),
        MOLECULES.min_site_quality,
    )
    sites, calls, (start, end) = pileup.sites, pileup.calls, insert_of(fit.molecule)
    common = np.minimum(sites.share, 1 - sites.share) >= MOLECULES.min_share / 2
    inside = (sites.position >= start) & (sites.position < end)
    markers = known or Markers(shared_breaks(fit), sites.take(common & inside))
    columns = {allele: column for column, allele in enumerate(_alleles(markers.sites))}
    column = np.array([columns.get(allele, -1) for allele in _alleles(sites)], np.int64)[calls.site]
    evidence = np.zeros((len(reads), len(markers.sites)), np.float32)
    calls, column = calls.take(column >= 0), column[column >= 0]
    # Even a poor read shows a long indel. One that shows neither allele has a third.
    is_long = markers.decisive(fit.molecule)[len(markers.breaks) + column]
    lacks = is_long & (calls.evidence < MIN_LEAD)
    evidence[calls.read, column] = np.where(lacks, -FULL_VOTE, calls.evidence)
    return markers, np.hstack([FULL_VOTE * break_calls(fit, markers.breaks), evidence])


def _alleles(sites: Sites) -> list[tuple[int, int, int, bytes]]:
    """What stays the same from one batch of reads to the next; a long insertion's bases may not."""
    rows = zip(sites.position.tolist(), sites.removed.tolist(), sites.added, strict=True)
    return [(position, removed, len(added), added[:1]) for position, removed, added in rows]


def shared_breaks(fit: Fit) -> Ints:
    """The places at which too many reads leave the molecule for errors or chimeras to explain."""
    period, found = fit.molecule.period, []
    position = fit.edges.position % period if period else fit.edges.position
    needed = max(MOLECULES.min_whole_reads, MOLECULES.min_share / 2 * fit.depth)
    while len(position):
        busiest = position[count_near(position, position, MOLECULES.blur // 2).argmax()]
        apart = around(position - busiest, np.array(period))
        near = np.abs(apart) <= MOLECULES.blur
        if near.sum() < needed:
            break
        found.append(busiest + int(np.median(apart[near])))
        position = position[~near]
    breaks = np.array(sorted(found), np.int64)
    return breaks[~_on_one_strand(break_calls(fit, breaks), fit)]


def _on_one_strand(calls: Floats, fit: Fit) -> Mask:
    """The breaks that go with the reads' strand, as bad base calls after a hairpin do."""
    reverse = marked(fit.runs.read[fit.runs.reverse], len(calls))
    (a, b), (c, d) = (
        [(calls[on] == call).sum(axis=0) for on in (reverse, ~reverse)] for call in (1, -1)
    )
    spread = np.sqrt((a + b) * (c + d) * (a + c) * (b + d) / np.maximum(a + b + c + d, 1))
    return np.abs(a * d - b * c) > MOLECULES.sigmas * spread


def break_calls(fit: Fit, breaks: Ints) -> Floats:
    """Reads by breaks: 1 if the read leaves there, -1 if it goes through, and 0 if neither."""
    blocks, edges, period, size = fit.blocks, fit.edges, fit.molecule.period, len(fit.lengths)
    calls = np.zeros((size, len(breaks)), np.float32)
    for column, position in enumerate(breaks):
        ahead = position - MOLECULES.blur - blocks.start
        ahead = ahead % period if period else ahead
        through = (ahead >= 0) & (ahead + 2 * MOLECULES.blur <= blocks.length)
        # An alignment can force its way through a short unrelated stretch, which says nothing.
        rows, ahead = blocks.take(through), ahead[through]
        usual = 2 * MOLECULES.blur * rows.edits / rows.length
        excess = rows.edits_between(ahead, ahead + 2 * MOLECULES.blur) - usual
        leaves = np.abs(around(edges.position - position, np.array(period))) <= MOLECULES.blur
        calls[rows.read[excess < MOLECULES.sigmas * np.sqrt(usual + 1)], column] = -1
        calls[edges.read[leaves], column] = 1
    return calls


def intact_reads(fit: Fit) -> Mask:
    """Those that hold the whole molecule, with nothing else in the place of a part of it."""
    return fit.whole & ~(break_calls(fit, shared_breaks(fit)) > 0).any(axis=1)


def unexplained_reads(fit: Fit, counted: Mask) -> int:
    """How many reads clearly leave the molecule at its most contested place."""
    clear = marked(fit.edges.read[fit.edges.clear], len(counted))
    leaving = break_calls(fit, shared_breaks(fit))[clear & counted] > 0
    return int(leaving.sum(axis=0).max(initial=0))
