"""Mixed sites, in samples whose molecules are known."""

import numpy as np
import pytest

from mdso_cli.pileup.align import Target
from mdso_cli.pileup.sites import pile_up
from mdso_cli.pileup.windows import WINDOW
from tests.handmade import random_bases
from tests.pileup.reads import of_both_strands, substituted

LEFT, RIGHT = random_bases(1000, 1) + b"C", b"G" + random_bases(1000, 2)
USUAL = LEFT + RIGHT


def piled(target, reads, qualities):
    return pile_up(target, target.align(reads), reads, qualities)


def found(sites):
    return list(zip(sites.position.tolist(), sites.removed.tolist(), sites.added, strict=True))


@pytest.mark.parametrize("with_qualities", [True, False])
@pytest.mark.parametrize(("depth", "error"), [(8, 0.03), (60, 0.1), (1000, 0.03)])
def test_a_pure_sample_has_none(depth, error, with_qualities):
    half = [USUAL] * (depth // 2)
    reads, qualities = of_both_strands(half, half, error=error)
    assert not len(
        piled(Target(USUAL), reads, qualities if with_qualities else [b""] * depth).sites
    )


@pytest.mark.parametrize(
    ("removed", "added"),
    [(b"A", b"T"), (b"A", b""), (b"", b"TA"), (b"ATTACA", b""), (b"A" + b"ACGGT" * 60, b"")],
)
def test_a_second_allele_is_one_site_with_its_share_and_its_reads(removed, added):
    usual, other = LEFT + removed + RIGHT, LEFT + added + RIGHT
    molecules = [other] * 15 + [usual] * 35
    pileup = piled(Target(usual), *of_both_strands(molecules, molecules))
    assert found(pileup.sites) == [(len(LEFT), len(removed), added)]
    assert pileup.sites.share[0] == pytest.approx(0.3, abs=0.04)
    assert pileup.sites.depth[0] == 100
    assert pileup.sites.forward[0] == pytest.approx([35, 15], abs=4)
    clear = pileup.calls.take(np.abs(pileup.calls.evidence) > 3)
    assert len(clear) >= 80
    assert np.count_nonzero((clear.evidence > 0) != (clear.read % 50 < 15)) <= 3


def test_ten_reads_in_two_hundred_are_enough():
    molecules = [substituted(USUAL, 700)] * 5 + [USUAL] * 95
    sites = piled(Target(USUAL), *of_both_strands(molecules, molecules)).sites
    assert sites.position.tolist() == [700]


@pytest.mark.parametrize("wrong", [20, 45, 60])
def test_an_error_of_one_strand_is_no_site(wrong):
    forward = [substituted(USUAL, 700)] * wrong + [USUAL] * (60 - wrong)
    assert not len(piled(Target(USUAL), *of_both_strands(forward, [USUAL] * 60)).sites)


def test_homopolymers_that_many_reads_shorten_are_no_sites():
    rng, parts = np.random.default_rng(3), [b"C" + random_bases(200, n) + b"G" for n in range(12)]
    molecules = [
        b"".join(part + b"A" * (8 - (rng.random() < 0.25)) for part in parts) + RIGHT
        for _ in range(200)
    ]
    target = Target(b"".join(part + b"A" * 8 for part in parts) + RIGHT)
    assert not len(piled(target, *of_both_strands(molecules[:100], molecules[100:])).sites)


def test_sites_at_a_circles_origin_and_between_windows_are_found_once():
    usual = other = random_bases(WINDOW + 2000, 4)
    places = [0, len(usual) // 2 - 1, len(usual) // 2 + 30, len(usual) - 20]
    for place in places:
        other = substituted(other, place)
    molecules = [(2 * bases)[3000 : 3000 + len(usual)] for bases in [usual, other] * 8]
    pileup = piled(Target(usual, circular=True), *of_both_strands(molecules, molecules))
    assert pileup.sites.position.tolist() == places
    assert np.bincount(pileup.calls.site).tolist() == [32] * 4
