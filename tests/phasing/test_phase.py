"""Calls drawn from known haplotypes are phased into the right blocks."""

import numpy as np
import pytest

from mdso_cli.phasing.stage import phase
from mdso_cli.records.layout import Contigs
from mdso_cli.records.pileup import Alignments, Calls, Pileup, Sites

LENGTH, READ_LENGTH = 80_000, 8000
EVERYWHERE = np.arange(200, LENGTH, 400)


def private_alleles(ploidy, sites):
    """Each site's second allele belongs to one haplotype."""
    return np.random.default_rng(0).integers(ploidy, size=sites) == np.arange(ploidy)[:, None]


def phased(position, alleles, depths, circular=False, repeat=False, seed=1):
    """The phasing, and each read's true haplotype."""
    rng = np.random.default_rng(seed)
    truth = np.repeat(np.arange(len(depths)), np.array(depths) * LENGTH // READ_LENGTH)
    start = rng.integers(0 if circular else -READ_LENGTH // 2, LENGTH, len(truth))
    if repeat:  # the second haplotype's reads lie only where there are sites
        keep = (truth == 0) | (start > position[0] - READ_LENGTH) & (start < position[-1])
        truth, start = truth[keep], start[keep]
    offset = position[:, None] - start
    offset = offset % LENGTH if circular else offset
    site, read = np.nonzero((offset >= 0) & (offset < READ_LENGTH))
    shown = alleles[truth[read], site] ^ (rng.random(len(read)) < 0.02)
    zero, number = 0 * position, np.arange(len(truth))
    sites = Sites(zero, position, zero + 1, zero, zero, zero, np.bincount(site), zero)
    span = start, start + READ_LENGTH
    rows = Alignments(number, 0 * number, *span, number < 0, *span, 0 * number, number >= 0, number)
    pileup = Pileup(rows, sites, Calls(read, site, np.where(shown, 4.0, -4.0)))
    contig = [LENGTH], [circular], [len(truth) * READ_LENGTH / LENGTH]
    return phase(pileup, Contigs(*map(np.array, contig))), truth


def assert_pure(reads, truth):
    """Within a block, each haplotype has the reads of one true haplotype."""
    labels = set(zip(reads.block, reads.haplotype, strict=True))
    for block, haplotype in labels:
        sources = truth[reads.read[(reads.block == block) & (reads.haplotype == haplotype)]]
        assert np.bincount(sources).max() >= 0.97 * len(sources)


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("depths", [[20, 12], [30, 18, 10], [32, 24, 17, 11]])
def test_haplotypes_are_numbered_by_depth_and_get_their_alleles(depths, circular):
    alleles = private_alleles(len(depths), len(EVERYWHERE))
    found, truth = phased(EVERYWHERE, alleles, depths, circular)
    reads, genotypes = found.reads, found.genotypes
    assert set(reads.block) == {201}
    assert len(reads) >= 0.95 * len(truth)
    assert np.mean(reads.haplotype - 1 == truth[reads.read]) >= 0.99
    assert np.mean(genotypes.allele == alleles[genotypes.haplotype - 1, genotypes.site]) >= 0.99
    assert len(set(genotypes.site)) >= 0.97 * len(EVERYWHERE)


@pytest.mark.parametrize(("circular", "blocks"), [(False, {201, 45_001}), (True, {201})])
def test_a_stretch_that_no_read_spans_ends_a_block_unless_a_circle_goes_round(circular, blocks):
    position = EVERYWHERE[(EVERYWHERE < 30_000) | (EVERYWHERE >= 45_000)]
    found, truth = phased(position, private_alleles(2, len(position)), [15, 15], circular)
    assert set(found.reads.block) == blocks
    assert_pure(found.reads, truth)


@pytest.mark.parametrize("seed", range(4))
def test_a_block_ends_where_two_of_three_haplotypes_are_alike_for_longer_than_a_read(seed):
    alleles = private_alleles(3, len(EVERYWHERE))
    alleles[:, 75:115] = [[True], [False], [False]]
    found, truth = phased(EVERYWHERE, alleles, [15, 15, 15], seed=seed)
    reads = found.reads
    first, middle, last = np.unique(reads.block)
    assert [reads.haplotype[reads.block == block].max() for block in (first, middle, last)] == [
        3,
        2,
        3,
    ]
    assert_pure(reads.take(reads.block != middle), truth)
    assert_pure(reads, truth.clip(0, 1))


def test_sites_that_are_only_errors_make_no_block():
    found, _ = phased(EVERYWHERE, np.zeros((1, len(EVERYWHERE)), bool), [60])
    assert len(found.reads) == len(found.genotypes) == 0


def test_the_copies_of_a_collapsed_repeat_make_no_block():
    position = EVERYWHERE[50:60]
    alleles = private_alleles(2, len(position))
    assert len(phased(position, alleles, [20, 20], repeat=True)[0].reads) == 0
    assert len(phased(position, alleles, [20, 20])[0].reads) > 50
