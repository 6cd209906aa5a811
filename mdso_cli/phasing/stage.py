"""Give each read its phase block and haplotype, and each haplotype its alleles."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csc_array, csr_array

from mdso_cli.clustering.spectral import MIN_FEATURES
from mdso_cli.clustering.votes import NO_GROUP, Votes, only_fit
from mdso_cli.phasing.blocks import Blocks, cut_into_blocks, in_best_part
from mdso_cli.phasing.windows import fewest_reads, follow_haplotypes
from mdso_cli.records.arrays import group_quantile, pack, run_starts, weighted_median
from mdso_cli.records.columns import Floats, Ints
from mdso_cli.records.layout import Contigs
from mdso_cli.records.pileup import Alignments, Genotypes, PhasedReads, Phasing, Pileup

# Windows lie so close that most reads of one are in the next too.
WINDOWS_PER_READ = 3
# Haplotypes divide a contig's depth among them, but a repeat's copies each bring their own.
MAX_DEPTH_RATIO = 1.5
# A linear contig up to this long may be a collapsed repeat from end to end.
MAX_REPEAT_LENGTH = 100_000


def phase(pileup: Pileup, contigs: Contigs) -> Phasing:
    sites, calls, rows = pileup.sites, pileup.calls, pileup.alignments
    lengths = rows.end - rows.start
    step = max(int(weighted_median(lengths, lengths)) // WINDOWS_PER_READ, 1)
    max_depth = MAX_DEPTH_RATIO * _single_copy_depth(rows, contigs)

    none = np.zeros(0, np.int64)
    found = [Phasing(PhasedReads(none, none, none, none), Genotypes(none, none, none, none))]
    site_bounds = np.searchsorted(sites.contig, np.arange(len(contigs) + 1))
    call_bounds = np.searchsorted(calls.site, site_bounds)
    for contig in np.flatnonzero(np.diff(site_bounds) >= MIN_FEATURES):
        own = calls.take(slice(*call_bounds[contig : contig + 2]))
        site = np.arange(*site_bounds[contig : contig + 2])
        reads, row = np.unique(own.read, return_inverse=True)
        entries = own.evidence.astype(np.float32), (row, own.site - site[0])
        evidence = csr_array(entries, shape=(len(reads), len(site)))
        if contigs.circular[contig]:
            evidence, site = _opened(evidence, site)
        anchors = np.flatnonzero(run_starts(sites.position[site] // step))
        haplotype, ploidy = follow_haplotypes(evidence, anchors)
        if ploidy > 1:
            blocks = cut_into_blocks(evidence, haplotype, ploidy)
            found += _phased(blocks, reads, site, pileup, max_depth[contig])

    phased = PhasedReads.concatenate([part.reads for part in found])
    genotypes = Genotypes.concatenate([part.genotypes for part in found])
    # A read that is split between contigs counts on the one with its primary alignment.
    home = np.zeros(rows.read.max(initial=0) + 1, np.int64)
    home[rows.read[rows.primary]] = rows.contig[rows.primary]
    phased = phased.take(home[phased.read] == phased.contig)
    return Phasing(
        phased.take(np.lexsort([phased.read, phased.block, phased.contig])),
        genotypes.take(np.lexsort([genotypes.haplotype, genotypes.site])),
    )


def _single_copy_depth(rows: Alignments, contigs: Contigs) -> Floats:
    """The depth amid a typical read of each contig. Thin ends lower the mean, but not this."""
    middle = pack(rows.contig, (rows.start + rows.end) // 2)
    begun, ended = (
        np.sort(pack(rows.contig, at)).searchsorted(middle) for at in (rows.start, rows.end)
    )
    depth = np.maximum(group_quantile(rows.contig, begun - ended, len(contigs), 0.5), contigs.depth)
    may_be_repeat = ~contigs.circular & (contigs.length <= MAX_REPEAT_LENGTH)
    return np.where(may_be_repeat, np.minimum(depth, weighted_median(depth, contigs.length)), depth)


def _opened(evidence: csr_array, site: Ints) -> tuple[csr_array, Ints]:
    """Start a circle's sites where the fewest reads link them, and cut the reads that do."""
    order, called = np.arange(len(site)), evidence != 0
    order = np.roll(order, -int(called.multiply(called[:, order - 1]).sum(axis=0).argmin()))
    evidence = evidence[:, order].sorted_indices()
    goes_round = np.diff(evidence.indices, prepend=0) > len(site) / 2
    return in_best_part(evidence, np.cumsum(goes_round)), site[order]


def _phased(
    blocks: Blocks, reads: Ints, site: Ints, pileup: Pileup, max_depth: float
) -> Iterator[Phasing]:
    """Each block in which haplotypes with enough reads differ at linked sites."""
    sites, by_site = pileup.sites, blocks.evidence.tocsc()
    differ = (blocks.alleles.max(axis=0) > 0) & (blocks.alleles.min(axis=0) < 0)
    mixed = np.flatnonzero(differ)
    for columns in np.split(mixed, np.flatnonzero(run_starts(blocks.block[mixed]))[1:]):
        if len(columns) < MIN_FEATURES or np.median(sites.depth[site[columns]]) > max_depth:
            continue
        calls = by_site[:, columns]
        members, row = np.unique(calls.indices, return_inverse=True)
        votes = Votes.of(csc_array((calls.data, row, calls.indptr), (len(members), len(columns))))
        alleles, haplotype = _standing(votes, blocks.alleles[:, columns])
        if len(alleles) < 2:
            continue
        known, block = haplotype != NO_GROUP, sites.position[site[columns]].min() + 1
        read, one = reads[members[known]], np.ones(known.sum(), np.int64)
        number, column = np.indices(alleles.shape).reshape(2, -1)
        allele = np.where(alleles == 0, -1, alleles > 0).ravel()
        yield Phasing(
            PhasedReads(read, one * sites.contig[site[0]], one * block, haplotype[known] + 1),
            Genotypes(site[columns[column]], np.full(len(column), block), number + 1, allele),
        )


def _standing(votes: Votes, alleles: np.ndarray) -> tuple[np.ndarray, Ints]:
    """The haplotypes that enough reads fit alone, by falling depth, and each read's."""
    while True:
        haplotype = only_fit(votes.fits(alleles))
        counts = np.bincount(haplotype + 1, minlength=len(alleles) + 1)[1:]
        if counts.min() >= fewest_reads(len(haplotype)) or len(alleles) == 1:
            break
        alleles = np.delete(alleles, counts.argmin(), axis=0)
    depth = np.add(*votes.tally(haplotype, len(alleles))).sum(axis=1)
    alleles = alleles[np.argsort(-depth, kind="stable")]
    return alleles, only_fit(votes.fits(alleles))
