"""Cluster the reads at points along a contig, and follow the groups from point to point."""

import numpy as np
from scipy.sparse import csr_array

from mdso_cli.clustering.spectral import cluster
from mdso_cli.clustering.votes import NO_GROUP
from mdso_cli.records.columns import Ints

# Two reads may share their errors by chance. In a deep pile, more may.
MIN_READS = 3
MIN_SHARE = 0.04
# A contig has as many haplotypes as this share of its mixed windows show. Fewer show where two
# haplotypes are alike or one is thin, and more in a collapsed repeat.
MIN_WINDOW_SHARE = 0.25
# A window that shows too few groups has lumped some, so it only decides where no other does.
LUMPED_WEIGHT = 0.01


def fewest_reads(among: int) -> float:
    """That make a haplotype."""
    return max(MIN_READS, MIN_SHARE * among)


def follow_haplotypes(evidence: csr_array, anchors: Ints) -> tuple[Ints, int]:
    """Each read's haplotype, or `NO_GROUP`, and their number. `evidence` is reads by sites.

    A window is the reads that cross one of the `anchors`. Where no reads link two windows, the
    numbers carry over at random.
    """
    by_site = evidence[:, anchors].tocsc()
    windows = [
        _window(evidence, reads) for reads in np.split(by_site.indices, by_site.indptr[1:-1])
    ]
    counts = np.array([count for _, _, count in windows if count > 1])
    haplotype, weight = np.full(evidence.shape[0], NO_GROUP), np.zeros(evidence.shape[0])
    if not len(counts):
        return haplotype, 1
    ploidy = int(np.quantile(counts, 1 - MIN_WINDOW_SHARE, method="lower"))
    for reads, group, count in windows:
        shared = np.zeros((count, ploidy))
        np.add.at(shared, (group, haplotype[reads]), weight[reads])
        own = LUMPED_WEIGHT if count < ploidy else 1
        free = weight[reads] <= own
        haplotype[reads[free]] = _matched(shared)[group[free]]
        weight[reads[free]] = own * (haplotype[reads[free]] != NO_GROUP)
    return haplotype, ploidy


def _window(evidence: csr_array, reads: Ints) -> tuple[Ints, Ints, int]:
    """The reads that have a group, their groups, and the number of groups."""
    rows = evidence[reads]
    sites, column = np.unique(rows.indices, return_inverse=True)
    dense = csr_array((rows.data, column, rows.indptr), shape=(len(reads), len(sites))).toarray()
    clusters = cluster(dense, fewest_reads(len(reads)))
    known = clusters.group != NO_GROUP
    return reads[known], clusters.group[known], len(clusters)


def _matched(shared: np.ndarray) -> Ints:
    """A haplotype for each group: first the pair that shares most reads, and so on."""
    match, left = np.full(len(shared), NO_GROUP), shared.copy()
    for _ in range(min(shared.shape)):
        group, haplotype = np.unravel_index(left.argmax(), left.shape)
        match[group] = haplotype
        left[group], left[:, haplotype] = -1, -1
    return match
