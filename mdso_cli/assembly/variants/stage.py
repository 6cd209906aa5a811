"""Give each variant of a plasmid, vector or amplicon a contig of its own."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from mdso_cli.assembly.options import Topology
from mdso_cli.assembly.steps import StepLog
from mdso_cli.assembly.variants.contig import make_family
from mdso_cli.assembly.variants.differences import relatives
from mdso_cli.assembly.variants.fit import Fit, fit_reads
from mdso_cli.assembly.variants.lengths import held_whole
from mdso_cli.assembly.variants.molecule import Molecule
from mdso_cli.assembly.variants.neighbours import Neighbours
from mdso_cli.assembly.variants.polish import polish
from mdso_cli.assembly.variants.rebuild import Family, rebuild
from mdso_cli.assembly.variants.search import find_molecules
from mdso_cli.assembly.variants.seeds import draft_of, seeds_of
from mdso_cli.assembly.variants.thresholds import VARIANTS
from mdso_cli.records.columns import Ints
from mdso_cli.records.layout import Layout
from mdso_cli.records.reads import Overlaps


def split_variants(
    layout: Layout,
    overlaps: Overlaps,
    sequences: Sequence[bytes] | None,
    topology: Topology,
    threads: int,
    log: StepLog,
) -> Layout:
    examined = held_whole(layout)
    if not examined.any() or sequences is None:
        return layout
    sample = Sample(layout, sequences, Neighbours(layout, overlaps, examined), topology)
    with ThreadPoolExecutor(threads) as pool:
        contigs = np.flatnonzero(examined).tolist()
        seeds = {c: s for c, s in zip(contigs, pool.map(sample.seeds, contigs), strict=True) if s}
        families = list(filter(None, pool.map(sample.family, _related(seeds))))
    layout = rebuild(layout, families)
    if layout.variants:
        log.done("variants", sum(map(len, layout.variants)), len(layout.contigs), "contigs")
    return replace(layout, steps=tuple(log.steps))


Seeds = dict[int, list[Molecule]]  # by contig; the last is its own draft


@dataclass(frozen=True)
class Sample:
    layout: Layout
    sequences: Sequence[bytes]
    neighbours: Neighbours
    topology: Topology

    def seeds(self, contig: int) -> list[Molecule]:
        reads = self._bases(_some(self.neighbours.placed_on(np.array([contig]))))
        draft = polish(draft_of(self.layout, contig, self.sequences), reads)
        return seeds_of(draft, reads, self.topology)

    def family(self, seeds: Seeds) -> Family | None:
        """What should stand in place of these contigs; None if they are right as they are."""
        contigs, drafts = np.array(list(seeds)), [own[-1] for own in seeds.values()]
        reads = self.neighbours.reads_of(contigs)
        some = _some(reads)
        start = [molecule for own in seeds.values() for molecule in own[:-1]] + drafts
        fits = find_molecules(start, drafts, self._bases(some))
        if len(fits) == 1 and [fits[0].molecule] == drafts:
            return None
        contigs = np.union1d(contigs, self._scraps(fits, reads))
        reads = np.union1d(reads, self.neighbours.placed_on(contigs))
        elsewhere = self.neighbours.fit_elsewhere(reads, contigs)
        molecules = [fit.molecule for fit in fits]
        return make_family(contigs, molecules, reads, elsewhere, self.sequences)

    def _scraps(self, fits: Sequence[Fit], reads: Ints) -> Ints:
        """Linear contigs that are only a part of one of the molecules."""
        near, contigs = self.neighbours.contigs_near(reads), self.layout.contigs
        longest = max(len(fit.molecule) for fit in fits)
        near = near[~contigs.circular[near] & (contigs.length[near] < longest)]
        drafts = [draft_of(self.layout, contig, self.sequences).bases for contig in near]
        parts = [np.zeros(0, np.int64)]
        for fit in fits:
            runs = fit_reads(fit.molecule, drafts).runs
            left = contigs.length[near[runs.read]] - (runs.read_end - runs.read_start)
            parts.append(near[runs.read[left <= VARIANTS.max_adapter]])
        return np.concatenate(parts)

    def _bases(self, reads: Ints) -> list[bytes]:
        return [self.sequences[read] for read in reads.tolist()]


def _some(reads: Ints) -> Ints:
    size = min(len(reads), VARIANTS.sample_size)
    return reads[np.arange(size) * len(reads) // size]


def _related(seeds: Seeds) -> list[Seeds]:
    """Group the contigs that share much of their sequence."""
    if not seeds:
        return []
    molecules = [own[0] for own in seeds.values()]
    kin = np.array([relatives(molecule, molecules) for molecule in molecules])
    count, label = connected_components(kin, directed=False)
    contigs = np.array(list(seeds))
    return [{c: seeds[c] for c in contigs[label == group].tolist()} for group in range(count)]
