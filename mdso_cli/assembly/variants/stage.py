"""Give each variant of a plasmid, vector or amplicon a contig of its own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import lil_array
from scipy.sparse.csgraph import connected_components

from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.options import Topology
from mdso_cli.assembly.steps import StepLog
from mdso_cli.assembly.variants.contig import make_family
from mdso_cli.assembly.variants.lengths import held_whole
from mdso_cli.assembly.variants.molecules.differences import relatives
from mdso_cli.assembly.variants.molecules.fit import Fit, fit_reads
from mdso_cli.assembly.variants.molecules.molecule import Molecule
from mdso_cli.assembly.variants.molecules.polish import polish
from mdso_cli.assembly.variants.neighbours import UNPLACED, Neighbours
from mdso_cli.assembly.variants.rebuild import Finding, rebuild
from mdso_cli.assembly.variants.search import find_molecules, unexplained_reads
from mdso_cli.assembly.variants.seeds import draft_of, seeds_of
from mdso_cli.assembly.variants.spans import UNSEEN, by_spans
from mdso_cli.assembly.variants.thresholds import VARIANTS, is_notable
from mdso_cli.records.columns import Ints
from mdso_cli.records.layout import Layout, contig_name
from mdso_cli.records.reads import MAX_ADAPTER

UNSORTED = (
    "many reads depart from the contig at one place, but too few of them hold the same whole "
    "molecule to get a contig. The sample may be a library, or have variants that are rare or "
    "longer than the reads."
)


def split_variants(
    layout: Layout,
    cleaned: Cleaned,
    sequences: Sequence[bytes] | None,
    topology: Topology,
    threads: int,
    log: StepLog,
) -> Layout:
    examined = held_whole(layout)
    if not examined.any():
        return layout
    neighbours = Neighbours(layout, cleaned.overlaps, examined)
    if sequences is None:
        findings = list(by_spans(layout, cleaned, neighbours, examined, topology))
        if findings and not any(finding.doubt for finding in findings):
            log.progress.note(f"variants: {UNSEEN}")
    else:
        sample = Sample(layout, sequences, neighbours, topology)
        contigs = np.flatnonzero(examined).tolist()
        with ThreadPoolExecutor(threads) as pool:
            starts = [start for start in pool.map(sample.start, contigs) if start.seeds]
            findings = list(pool.map(sample.search, _related(starts, neighbours)))

    layout = rebuild(layout, [finding.family for finding in findings if finding.family])
    if layout.variants:
        log.done("variants", sum(map(len, layout.variants)), len(layout.contigs), "contigs")
    log.warn(_warnings(findings, layout))
    return replace(layout, steps=tuple(log.steps))


def _warnings(findings: Sequence[Finding], layout: Layout) -> Iterator[str]:
    """One for each kind of doubt, with the contigs that it concerns."""
    placed, concerned = layout.placements, defaultdict(set)
    for finding in findings:
        if finding.doubt and len(homes := placed.contig[np.isin(placed.read, finding.reads)]):
            concerned[finding.doubt].add(int(np.bincount(homes).argmax()))
    for doubt, contigs in concerned.items():
        yield f"{', '.join(map(contig_name, sorted(contigs)))}: {doubt}"


@dataclass(frozen=True)
class Start:
    contig: int
    draft: Molecule
    seeds: list[Molecule]


@dataclass(frozen=True)
class Sample:
    layout: Layout
    sequences: Sequence[bytes]
    neighbours: Neighbours
    topology: Topology

    def start(self, contig: int) -> Start:
        reads = self._bases(_some(self.neighbours.placed_on(np.array([contig]))))
        draft = polish(draft_of(self.layout, contig, self.sequences), reads)
        return Start(contig, draft, seeds_of(draft, reads, self.topology))

    def search(self, starts: Sequence[Start]) -> Finding:
        contigs, drafts = np.array([s.contig for s in starts]), [s.draft for s in starts]
        reads = self.neighbours.reads_of(contigs)
        some, seeds = _some(reads), [seed for start in starts for seed in start.seeds]
        fits = find_molecules(seeds, drafts, self._bases(some))
        depth = min(len(some), round(max(fit.depth for fit in fits)))
        # Reads of another replicon depart too, where a repeat that the two share ends.
        native = ~self.neighbours.fit_elsewhere(some, contigs)
        doubt = UNSORTED if is_notable(unexplained_reads(fits, native), depth) else ""
        molecules = [fit.molecule for fit in fits]
        # Sheared reads are equally long by chance, and large plasmids often share a module.
        if all(fit.whole.sum() < VARIANTS.min_whole_reads for fit in fits):
            return Finding(reads, None, doubt)
        # Overlaps can fail whole reads, as between inverted terminal repeats. Then the bases place.
        whole = some[fits[0].whole]
        missed = np.count_nonzero(self.neighbours.home[whole] == UNPLACED)
        if len(fits) == 1 and molecules == drafts and missed <= VARIANTS.min_share * len(whole):
            return Finding(reads, None, doubt)

        contigs = np.union1d(contigs, self._scraps(fits, reads))
        reads = np.union1d(reads, self.neighbours.placed_on(contigs))
        elsewhere = self.neighbours.fit_elsewhere(reads, contigs)
        family = make_family(contigs, molecules, reads, elsewhere, self.sequences)
        return Finding(reads, family, doubt)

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
            parts.append(near[runs.read[left <= MAX_ADAPTER]])
        return np.concatenate(parts)

    def _bases(self, reads: Ints) -> list[bytes]:
        return [self.sequences[read] for read in reads.tolist()]


def _some(reads: Ints) -> Ints:
    size = min(len(reads), VARIANTS.sample_size)
    return reads[np.arange(size) * len(reads) // size]


def _related(starts: Sequence[Start], neighbours: Neighbours) -> list[list[Start]]:
    """Group the contigs that share much of their sequence. Their reads overlap, then."""
    contigs, molecules = np.array([s.contig for s in starts], int), [s.seeds[0] for s in starts]
    kin = lil_array((len(starts), len(starts)), dtype=bool)
    for row, molecule in enumerate(molecules):
        near = np.isin(contigs, neighbours.contigs_near(neighbours.reads_of(contigs[[row]])))
        if len(others := np.flatnonzero(near)):
            close = relatives(molecule, [molecules[o] for o in others], VARIANTS.max_divergence)
            kin[row, others[close]] = True
    count, label = connected_components(kin, directed=False)
    return [
        [starts[row] for row in np.flatnonzero(label == group).tolist()] for group in range(count)
    ]
