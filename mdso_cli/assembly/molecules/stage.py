"""Give each variant of a plasmid, vector or amplicon a contig of its own."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from scipy.sparse import lil_array
from scipy.sparse.csgraph import connected_components

from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.molecules.building import whole_molecule
from mdso_cli.assembly.molecules.contig import make_family
from mdso_cli.assembly.molecules.fitting.batch import Batch, evenly
from mdso_cli.assembly.molecules.fitting.differences import relatives
from mdso_cli.assembly.molecules.fitting.fit import fit_reads
from mdso_cli.assembly.molecules.fitting.sites import unexplained_reads
from mdso_cli.assembly.molecules.lengths import held_whole
from mdso_cli.assembly.molecules.neighbours import UNPLACED, Neighbours
from mdso_cli.assembly.molecules.rebuild import Family, Finding, rebuild
from mdso_cli.assembly.molecules.sorting import sort_reads
from mdso_cli.assembly.molecules.spans import UNSEEN, by_spans
from mdso_cli.assembly.molecules.splitting import Node, distinct_molecules, split
from mdso_cli.assembly.molecules.thresholds import MOLECULES, is_notable
from mdso_cli.assembly.options import Topology
from mdso_cli.assembly.steps import StepLog
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.formats.results.draft import splice
from mdso_cli.pileup.align import Target
from mdso_cli.pileup.sites import SURE_QUALITY
from mdso_cli.progress import Caution
from mdso_cli.records.columns import Ints
from mdso_cli.records.layout import Layout, contig_name
from mdso_cli.threads import in_order

UNSORTED = Caution(
    "unsorted_variants",
    "many reads depart from the contig at one place, but too few of them hold the same whole "
    "molecule to get a contig. The sample may be a library, or have variants that are rare or "
    "longer than the reads.",
)
CHIMERAS = Caution(
    "pcr_chimeras",
    "many reads follow one variant up to some place and another from there, as PCR chimeras do. "
    "They get no contig, and are unplaced.",
)


def split_variants(
    layout: Layout,
    cleaned: Cleaned,
    sequences: Sequences | None,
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
        starts = [start for start in in_order(sample.start, contigs, threads) if start]
        findings = [*chain(*in_order(sample.search, _related(starts, neighbours), threads))]

    layout = rebuild(layout, [finding.family for finding in findings if finding.family])
    if layout.variants:
        log.done("variants", sum(map(len, layout.variants)), len(layout.contigs), "contigs")
    doubts = _doubts(findings, layout)
    for doubt, concerned in doubts.items():
        names = ", ".join(map(contig_name, sorted(concerned)))
        log.warn([Caution(doubt.code, f"{names}: {doubt}")])
    mixed = sorted(chain(*(doubts[doubt] for doubt in doubts if doubt.code == "mixed_sites")))
    return replace(layout, steps=tuple(log.steps), mixed=tuple(mixed))


def _doubts(findings: Sequence[Finding], layout: Layout) -> dict[Caution, set[int]]:
    """The contigs that each concerns."""
    placed, concerned = layout.placements, defaultdict(set)
    for finding in findings:
        if finding.doubt and len(homes := placed.contig[np.isin(placed.read, finding.reads)]):
            concerned[finding.doubt].add(int(np.bincount(homes).argmax()))
    return concerned


@dataclass(frozen=True)
class Start:
    contig: int
    molecule: Target
    is_draft: bool  # and not built from a read
    is_whole: bool  # in some reads


@dataclass(frozen=True)
class Sample:
    layout: Layout
    sequences: Sequences
    neighbours: Neighbours
    topology: Topology

    def start(self, contig: int) -> Start | None:
        reads = self._some(self.neighbours.placed_on(np.array([contig])))
        draft = reads.polish(self._draft(contig))
        molecule = whole_molecule(fit_reads(draft, reads.bases), reads, self.topology)
        if molecule:
            return Start(contig, molecule, molecule is draft, True)
        # A circle's fragments can still show that they disagree.
        return Start(contig, draft, True, False) if draft.circular else None

    def search(self, starts: Sequence[Start]) -> list[Finding]:
        contigs = np.array([start.contig for start in starts])
        first = max(starts, key=lambda start: self.layout.contigs.depth[start.contig])
        reads = self.neighbours.reads_of(contigs)
        some = self._some(reads)
        fit = fit_reads(first.molecule, some.bases)
        least = max(MOLECULES.min_reads, MOLECULES.min_share * fit.depth)
        tree = split(fit, some, self.topology, least, divide=first.is_whole)
        # Overlaps can fail whole reads, as between inverted terminal repeats. Then the bases place.
        whole = some.read[fit.whole]
        missed = np.count_nonzero(self.neighbours.home[whole] == UNPLACED)
        stands = first.is_draft and len(starts) == 1 and missed <= MOLECULES.min_share * len(whole)
        family = None
        if first.is_whole and (tree.branches or not stands):
            family = self._family(tree, contigs, reads)
        # If the contigs stay as they are, so do all their reads.
        tree = tree if family else replace(tree, branches=())
        findings = [Finding(reads, family, UNSORTED if self._is_unsorted(tree, contigs) else None)]
        findings += [Finding(reads, None, CHIMERAS) for end in tree.dead_ends() if end.chimeric]
        return findings + [Finding(leaf.reads, None, _mixed(leaf)) for leaf in tree.leaves()]

    def _family(self, tree: Node, contigs: Ints, reads: Ints) -> Family | None:
        """New contigs, in the place of those old ones that they make needless."""
        molecules, number = distinct_molecules([*tree.leaves()])
        near, old = self.neighbours.contigs_near(reads), self.layout.contigs
        scraps = near[~old.circular[near] & (old.length[near] < max(map(len, molecules)))]
        contigs = np.union1d(contigs, scraps)
        reads = np.union1d(reads, self.neighbours.placed_on(contigs))
        rows = sort_reads(tree, molecules, number, reads, self.sequences)

        # A contig is needless if most of its bases are in reads that a molecule explains in full.
        home, lengths = self.neighbours.home[reads], self.layout.reads.lengths[reads]
        sign = np.where(np.isin(reads, rows.read[rows.in_full]), 1, -1)
        needless = contigs[np.bincount(home + 1, sign * lengths, len(old) + 1)[contigs + 1] > 0]
        free = np.isin(self.neighbours.home[rows.read], [UNPLACED, *needless])
        free &= rows.whole | ~self.neighbours.fit_elsewhere(rows.read, needless)
        rows = rows.take(free)
        return make_family(needless, molecules, rows, self.sequences) if len(needless) else None

    def _is_unsorted(self, tree: Node, contigs: Ints) -> bool:
        """Whether many reads were left with no molecule, or depart from theirs at one place."""
        # Reads of another replicon depart too, where a repeat that the two share ends.
        own = tree.reads[~self.neighbours.fit_elsewhere(tree.reads, contigs)]
        count = sum(unexplained_reads(leaf.fit, np.isin(leaf.reads, own)) for leaf in tree.leaves())
        count += sum(np.isin(end.reads, own).sum() for end in tree.dead_ends() if not end.chimeric)
        return is_notable(count, round(tree.fit.depth))

    def _draft(self, contig: int) -> Target:
        tiles = self.layout.tiles.take(self.layout.tiles.contig == contig)
        bases = splice(replace(self.layout, tiles=tiles), self.sequences)[contig]
        return Target(bases, bool(self.layout.contigs.circular[contig]))

    def _some(self, reads: Ints) -> Batch:
        return Batch.of(self.sequences, evenly(reads, MOLECULES.sample_size))


def _mixed(leaf: Node) -> Caution | None:
    sites = leaf.markers.sites
    share = np.minimum(sites.share, 1 - sites.share)[sites.quality >= SURE_QUALITY]
    if not len(share := share[share >= MOLECULES.min_share]):
        return None
    where = "one site, where" if len(share) == 1 else f"{len(share):,} sites, where up to"
    return Caution(
        "mixed_sites",
        f"the reads disagree at {where} {share.max():.0%} of them have another allele. That "
        "makes no variant of its own, and the consensus has the commoner allele. --vcf lists such "
        "sites.",
    )


def _related(starts: Sequence[Start], neighbours: Neighbours) -> list[list[Start]]:
    """Group the contigs that share much of their sequence. Their reads overlap, then."""
    contigs, molecules = np.array([s.contig for s in starts], int), [s.molecule for s in starts]
    whole = np.array([start.is_whole for start in starts])
    kin = lil_array((len(starts), len(starts)), dtype=bool)
    for row, molecule in enumerate(molecules):
        near = np.isin(contigs, neighbours.contigs_near(neighbours.reads_of(contigs[[row]])))
        if whole[row] and len(others := np.flatnonzero(near & whole)):
            close = relatives(molecule, [molecules[o] for o in others])
            kin[row, others[close]] = True
    count, label = connected_components(kin, directed=False)
    return [
        [starts[row] for row in np.flatnonzero(label == group).tolist()] for group in range(count)
    ]
