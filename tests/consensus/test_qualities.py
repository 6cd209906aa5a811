"""What the consensus makes of base qualities and strands, and the qualities that it gives."""

from dataclasses import replace

import numpy as np
import pytest

from mdso_cli.consensus.polishing import polish_drafts
from mdso_cli.consensus.stage import call_consensus
from mdso_cli.pileup.align import Target
from mdso_cli.records.layout import Reason, Unplaced
from mdso_cli.records.pileup import DOUBTFUL_QUALITY, INSERTION, MATCH
from tests.consensus.molecules import Run
from tests.handmade import random_bases
from tests.pileup.reads import of_both_strands, substituted


def called(draft, reads, qualities):
    target = Target(draft)
    found = polish_drafts([target], target.align(reads), lambda n: (reads[n], qualities[n]))
    return found.bases[0].upper(), found.qualities[0]


def wrong_places(bases, truth):
    kinds, lengths = Target(bases).align([truth]).steps(0)
    columns = lengths * (kinds != INSERTION)
    return (np.cumsum(columns) - columns)[kinds != MATCH]


@pytest.fixture(scope="module")
def thin():
    truth = random_bases(40_000, 1)
    return truth, *of_both_strands([truth] * 2, [truth], error=0.05)


def test_qualities_settle_what_votes_cannot(thin):
    truth, reads, qualities = thin
    by_votes = wrong_places(called(reads[0], reads, [b""] * 3)[0], truth)
    assert len(wrong_places(called(reads[0], reads, qualities)[0], truth)) < 0.7 * len(by_votes)


def test_the_errors_are_as_many_as_promised_and_where_the_doubt_is(thin):
    truth, reads, qualities = thin
    bases, quality = called(reads[0], reads, qualities)
    wrong, doubtful = wrong_places(bases, truth), quality < DOUBTFUL_QUALITY
    assert len(wrong) / 3 <= (10 ** (quality / -10)).sum() <= 3 * len(wrong)
    assert np.mean([doubtful[max(at - 4, 0) : at + 5].any() for at in wrong]) > 0.8
    assert doubtful.mean() < 0.08  # one base in seven is wrong in some read


def test_a_deep_clean_sample_leaves_no_doubt():
    truth = random_bases(3000, 2)
    reads, qualities = of_both_strands([truth] * 20, [truth] * 20)
    bases, quality = called(reads[0], reads, qualities)
    assert bases == truth
    assert quality.min() >= 30


def test_an_error_of_one_strand_neither_wins_nor_passes_for_certain():
    """That strand is the deeper one, so most reads are wrong."""
    truth = random_bases(3000, 3)
    wrong = substituted(truth, 1500)
    bases, quality = called(wrong, *of_both_strands([wrong] * 24 + [truth] * 6, [truth] * 10))
    assert bases == truth
    assert np.flatnonzero(quality < DOUBTFUL_QUALITY).tolist() == [1500]


def test_a_repeat_that_only_ambiguous_reads_cover_is_corrected_in_both_copies():
    repeat, unique = random_bases(6000, 4), [random_bases(6000, seed) for seed in (5, 6, 7)]
    genome = repeat.join(unique)
    run = Run(0.04).contig(genome)
    for start in (0, 12_000, 24_000):
        for _ in range(30):
            run.read(max(start - 500, 0), min(start + 6500, len(genome)))
    ambiguous = len(run.sequences) + np.arange(20)
    run.sequences += [run.noisy(repeat) for _ in ambiguous]
    assert run.consensus()[0] != genome

    layout = replace(run.layout(), unplaced=Unplaced(ambiguous, np.full(20, Reason.AMBIGUOUS)))
    layout.contigs.depth[0] = 20
    assert call_consensus(layout, run.sequences)[0].bases == [genome]
