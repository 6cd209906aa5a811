"""Split a sample of reads into molecules, by clustering them on the sites of one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from mdso_cli.assembly.molecules.building import whole_molecule
from mdso_cli.assembly.molecules.fitting.batch import Batch
from mdso_cli.assembly.molecules.fitting.differences import are_same, relatives, turned_like
from mdso_cli.assembly.molecules.fitting.fit import Fit, fit_reads
from mdso_cli.assembly.molecules.fitting.sites import Markers, read_matrix
from mdso_cli.assembly.molecules.thresholds import MOLECULES
from mdso_cli.assembly.options import Topology
from mdso_cli.clustering.spectral import cluster
from mdso_cli.clustering.votes import Votes
from mdso_cli.pileup.align import Target
from mdso_cli.records.columns import Floats, Ints, Mask


class Branch(NamedTuple):
    profiles: np.ndarray  # of its groups
    reads: Ints
    chimeric: bool
    child: "Node | None"  # None for chimeras, and if the reads spell no whole molecule


@dataclass(frozen=True)
class Node:
    """A molecule, and the groups into which its sites divide the reads, if any."""

    reads: Ints
    fit: Fit
    markers: Markers
    divided: bool  # its reads were clustered on it
    branches: tuple[Branch, ...] = ()

    def leaves(self) -> Iterator["Node"]:
        if not self.branches:
            yield self
        for branch in self.branches:
            yield from branch.child.leaves() if branch.child else ()

    def dead_ends(self) -> Iterator[Branch]:
        for branch in self.branches:
            yield from branch.child.dead_ends() if branch.child else [branch]

    def candidates(self, reads: Batch, among: Mask) -> Iterator[Mask]:
        """For each leaf, which reads do not speak against it at any split."""
        if not self.branches:
            yield among
            return
        some, profiles = reads.take(among), [branch.profiles for branch in self.branches]
        _, evidence = read_matrix(fit_reads(self.fit.molecule, some.bases), some, self.markers)
        fits = np.zeros((len(reads), sum(map(len, profiles))), bool)
        fits[among] = Votes.of(evidence).fits(np.vstack(profiles))
        for own, _, _, child in self.branches:
            yield from child.candidates(reads, np.any(fits[:, : len(own)], axis=1)) if child else ()
            fits = fits[:, len(own) :]


def split(fit: Fit, reads: Batch, topology: Topology, least: float, divide: bool = True) -> Node:
    """`least` is the fewest reads that make a molecule."""
    markers, evidence = read_matrix(fit, reads)
    leaf = Node(reads.read, fit, markers, divide)
    if not divide or len(profiles := _believable(evidence, markers, fit, least)) < 2:
        return leaf
    fits = Votes.of(evidence).fits(profiles)
    sizes = fits[fits.sum(axis=1) == 1].sum(axis=0)
    along = profiles[:, np.argsort(markers.position, kind="stable")]
    # The reads of a distant group align poorly, or hold bases that were not compared at all.
    distant = (profiles[:, markers.decisive(fit.molecule)] >= 0).any(axis=1)
    distant |= (profiles > 0).sum(axis=1) > MOLECULES.max_divergence * len(fit.molecule)
    branches = []
    for groups in _branches(profiles, distant):
        own = reads.take(np.any(fits[:, groups], axis=1) & ~np.any(fits[:, ~groups], axis=1))
        parents = along[sizes >= MOLECULES.min_parent_ratio * len(own)]
        chimeric = not fit.molecule.circular and _is_crossover(along[groups][0], parents)
        far = distant[groups].any()
        child = None if chimeric else _child(fit.molecule, own, topology, least, far)
        branches.append(Branch(profiles[groups], own.read, chimeric, child))
    built = any(branch.child for branch in branches)
    return replace(leaf, branches=tuple(branches)) if built else leaf


def distinct_molecules(leaves: Sequence[Node]) -> tuple[list[Target], Ints]:
    """The molecules, all turned alike, and the number of each leaf's.

    Where alignments break for only some reads of a molecule, those make a leaf of their own.
    """
    kept: list[Node] = []
    number = np.zeros(len(leaves), np.int64)
    for row in sorted(range(len(leaves)), key=lambda row: -len(leaves[row].reads)):
        leaf = leaves[row]
        same = (
            at
            for at, other in enumerate(kept)
            if (leaf.divided or other.divided) and are_same(other.fit.molecule, leaf.fit.molecule)
        )
        number[row] = next(same, len(kept))
        kept += [leaf] * int(number[row] == len(kept))
    first, *others = (leaf.fit.molecule for leaf in kept)
    return [first, *(turned_like(first, other) for other in others)], number


def _branches(profiles: np.ndarray, distant: Mask) -> Mask:
    """Branches by groups. Distant groups that are alike stay together, to be compared anew."""
    departures = (profiles > 0).sum(axis=1)
    apart = (profiles[:, None] * profiles < 0).sum(axis=2)
    alike = apart <= np.maximum.outer(departures, departures)
    alike &= (np.minimum.outer(departures, departures) > 0) & (distant[:, None] | distant)
    count, branch = connected_components(alike, directed=False)
    return branch == np.arange(count)[:, None] if count > 1 else np.eye(len(profiles), dtype=bool)


def _believable(evidence: Floats, markers: Markers, fit: Fit, least: float) -> np.ndarray:
    """The profiles of the groups, but for those of few reads that differ in a few bases."""
    clusters = cluster(evidence, least, markers.decisive(fit.molecule))
    breaks = clusters.profiles[:, markers.is_break].astype(np.int64)
    alike = np.tril(~(breaks[:, None] * breaks < 0).any(axis=2), -1).any(axis=1)
    sizes = np.bincount(clusters.group + 1, minlength=len(clusters) + 1)[1:]
    return clusters.profiles[~alike | (sizes >= MOLECULES.min_reads_for_sites)]


def _is_crossover(profile: np.ndarray, parents: np.ndarray) -> bool:
    """Whether it follows one parent up to some place, and another from there on."""
    against = parents * profile < 0
    first, last = against.argmax(axis=1), len(profile) - 1 - against[:, ::-1].argmax(axis=1)
    return any(last[other] < first[one] for one, other in permutations(range(len(parents)), 2))


def _child(
    known: Target, own: Batch, topology: Topology, least: float, distant: bool
) -> Node | None:
    fit = fit_reads(known if distant else own.polish(known), own.bases)
    molecule = whole_molecule(fit, own, topology)
    if not molecule or molecule.circular != known.circular or not relatives(known, [molecule])[0]:
        return None
    if molecule is not fit.molecule or distant:
        fit = fit_reads(own.polish(molecule), own.bases)
    return split(fit, own, topology, least, divide=distant)
