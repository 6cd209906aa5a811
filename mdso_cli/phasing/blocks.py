"""Cut haplotypes into blocks, within which reads show how their sites go together."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array

from mdso_cli.clustering.votes import FULL_VOTE, MIN_LEAD, Votes
from mdso_cli.eigen.indices import entry_rows
from mdso_cli.records.arrays import best_per_key, group_max, pack, run_starts
from mdso_cli.records.columns import Ints, Mask

# Log odds against a switch of two haplotypes: more than any one call can give.
MIN_LINK = FULL_VOTE + MIN_LEAD / 2


@dataclass(frozen=True)
class Blocks:
    block: Ints  # of each site, rising
    alleles: np.ndarray  # haplotypes by sites: 1 for the second allele, -1 for the first, or 0
    evidence: csr_array  # reads by sites; each read is left with one block's calls


def cut_into_blocks(evidence: csr_array, haplotype: Ints, ploidy: int) -> Blocks:
    """Cut wherever two haplotypes could be switched, the weakest links first."""
    votes = Votes.of(evidence)
    haplotype = votes.refined(haplotype, ploidy)
    alleles = _alleles(votes, haplotype, ploidy)
    pairs = list(combinations(range(ploidy), 2))
    differing = [np.flatnonzero(alleles[one] * alleles[other] < 0) for one, other in pairs]
    starts = _around_alike_stretches(evidence, differing)
    while True:
        before = starts.sum()
        for (one, other), sites in zip(pairs, differing, strict=True):
            pair = evidence[np.flatnonzero((haplotype == one) | (haplotype == other))][:, sites]
            weak = _weakest_links(
                pair, alleles[one, sites], np.cumsum(starts.astype(np.int64))[sites]
            )
            starts[sites[weak]] = True
        if starts.sum() == before:
            block = np.cumsum(starts.astype(np.int64))
            return Blocks(block, alleles, in_best_part(evidence, block[evidence.indices]))


def _alleles(votes: Votes, haplotype: Ints, ploidy: int) -> np.ndarray:
    """A site is mixed, so if all other haplotypes agree, one read is enough for the last."""
    alleles, (yes, no) = votes.profiles(haplotype, ploidy), votes.tally(haplotype, ploidy)
    others = alleles.sum(axis=0) - alleles
    leaning = np.sign(yes - no).astype(np.int8) * (2 * np.minimum(yes, no) < abs(yes - no))
    return np.where((alleles == 0) & (others * leaning == 1 - ploidy), leaning, alleles)


def _around_alike_stretches(evidence: csr_array, differing: list[Ints]) -> Mask:
    """Where two haplotypes do not differ for longer than any read, a block has one fewer."""
    read, size = entry_rows(evidence), evidence.shape[1]
    last = group_max(read, evidence.indices, evidence.shape[0])
    reach = np.maximum.accumulate(group_max(evidence.indices, last[read], size))
    starts = np.zeros(size + 1, bool)
    for sites in differing:
        left, right = np.append(-1, sites), np.append(sites, size)
        apart = reach[left.clip(0)] < right.clip(0, size - 1)
        starts[left[apart] + 1] = starts[right[apart]] = True
    return starts[:size]


def _weakest_links(evidence: csr_array, alleles: Ints, block: Ints) -> Mask:
    """The sites before which to cut, of those at which two haplotypes differ.

    One switch weakens the links around it too, so only the weakest of those is cut.
    """
    evidence.sort_indices()
    site = evidence.indices
    agreement = evidence.data.clip(-FULL_VOTE, FULL_VOTE) * alleles[site].astype(np.float64)
    first = run_starts(pack(entry_rows(evidence), block[site]))
    run, running = np.cumsum(first) - 1, np.cumsum(agreement) - agreement
    left = running - running[first][run]
    right = np.bincount(run, agreement)[run] - left
    # Each read's log odds that both sides are of one haplotype, before each of its later calls.
    odds = np.logaddexp(left + right, 0) - np.logaddexp(left, right)
    later, size = np.flatnonzero(~first), len(alleles)
    change = np.bincount(site[later - 1] + 1, odds[later], size + 1)
    change -= np.bincount(site[later] + 1, odds[later], size + 1)
    link = np.where(run_starts(block), np.inf, np.cumsum(change)[:size].round(3))
    return (link < MIN_LINK) & (link <= np.minimum(np.roll(link, 1), np.roll(link, -1)))


def in_best_part(evidence: csr_array, part: Ints) -> csr_array:
    """Of each read, keep the calls in the `part` where it has the most evidence."""
    read = entry_rows(evidence)
    first = run_starts(pack(read, part))
    run = np.cumsum(first) - 1
    best = best_per_key(read[first], np.bincount(run, abs(evidence.data)).astype(np.int64))
    kept = np.isin(run, best)
    return csr_array((evidence.data[kept], (read[kept], evidence.indices[kept])), evidence.shape)
