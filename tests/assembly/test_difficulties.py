"""One small genome for each kind of difficulty."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulator import Kind, Repeat, Replicon, as_input
from mdso_cli.assembly.pipeline import lay_out
from mdso_cli.evaluation import evaluate
from mdso_cli.records.geometry import overlap_length
from mdso_cli.records.layout import Reason
from mdso_cli.records.reads import Overlaps
from tests.assembly.cases import assert_finished, run, sample_of, tiling, unplaced_for

SEEDS = pytest.mark.parametrize("seed", [1, 2, 3])


@SEEDS
@pytest.mark.parametrize("circular", [True, False])
def test_a_replicon_keeps_its_topology_and_length(circular, seed):
    layout, score = run(sample_of(Replicon(150_000, circular), seed=seed))
    assert_finished(layout, score, placed=0.995)
    assert layout.contigs.circular.tolist() == [circular]
    assert layout.contigs.length[0] == pytest.approx(150_000, rel=0.005)
    assert score.tau > 0.999
    assert score.error_bp <= 10


@SEEDS
@pytest.mark.parametrize("inverted", [True, False])
def test_repeats_that_reads_span_are_crossed(inverted, seed):
    repeats = [Repeat(5_000, copies=4, inverted=inverted), Repeat(1_300, copies=10)]
    sample = sample_of(Replicon(400_000), repeats=repeats, mean_length=10_000, seed=seed)
    assert_finished(*run(sample))


@SEEDS
@pytest.mark.parametrize("inverted", [True, False])
def test_a_repeat_that_no_read_spans_breaks_the_contigs_and_makes_none(inverted, seed):
    starts, length = [40_000, 200_000], 30_000
    repeat = Repeat(length, inverted=inverted, starts=starts)
    sample = sample_of(Replicon(300_000), repeats=[repeat], length_spread=0.3, seed=seed)
    layout, score = run(sample)
    assert score.misjoins == []
    assert score.misplaced == 0
    assert layout.contigs.circular.tolist() == [False, False]
    assert (layout.open_ends.repeat_length > 1_000).tolist() == [True] * 4
    assert len(layout.links) == 4  # either way in to either way out

    place = sample.segments
    inside = np.any([(place.start > s) & (place.end < s + length) for s in starts], axis=0)
    assert inside.sum() > 100
    assert {sample.names[r] for r in place.read[inside]} <= unplaced_for(layout, Reason.AMBIGUOUS)


@pytest.mark.parametrize("seed", range(8))
def test_a_long_tandem_duplication_is_not_collapsed(seed):
    tandem = Repeat(40_000, starts=[100_000, 140_000])
    library = {"depth": 16, "mean_length": 9_000, "length_spread": 0.7}
    _, score = run(sample_of(Replicon(400_000), repeats=[tandem], seed=seed, **library))
    assert score.misjoins == []


@SEEDS
def test_plasmids_that_share_an_element_stay_apart(seed):
    replicons = Replicon(200_000), Replicon(60_000, depth=90), Replicon(40_000, depth=60)
    shared = Repeat(6_000, copies=3, replicons=(0, 1, 2))
    sample = sample_of(*replicons, repeats=[shared], mean_length=10_000, seed=seed)
    assert_finished(*run(sample), placed=0.95)


@SEEDS
@pytest.mark.parametrize("artefact", ["chimeras", "fold_backs", "junk"])
def test_artefacts_neither_join_nor_break(artefact, seed):
    sample = sample_of(Replicon(150_000), Replicon(90_000, False), seed=seed, **{artefact: 0.08})
    assert_finished(*run(sample))


def test_a_chimera_is_cut_at_its_junction():
    sample = sample_of(Replicon(1_000_000), chimeras=0.01)
    table = run(sample)[0].table.set_index("read")
    parts = sample.segments.take(sample.kinds[sample.segments.read] == Kind.CHIMERA)
    longest = np.zeros(len(sample.names), int)
    np.maximum.at(longest, parts.read, parts.read_end - parts.read_start)
    rows = table.reindex([sample.names[read] for read in np.unique(parts.read)])
    assert rows.start.notna().sum() > 30
    assert np.nanmax((rows.read_end - rows.read_start) - longest[np.unique(parts.read)]) < 300


@pytest.mark.parametrize("depths", [(14, 14), (300, 300), (14, 300)])
def test_any_depth_needs_no_option(depths):
    replicons = Replicon(120_000, depth=depths[0]), Replicon(40_000, depth=depths[1])
    layout, score = run(sample_of(*replicons, mean_length=10_000, chimeras=0.02))
    assert_finished(layout, score)
    assert layout.contigs.depth == pytest.approx(depths, rel=0.1)


@SEEDS
@pytest.mark.parametrize("length", [1_400, 4_300, 9_000])
@pytest.mark.parametrize("multi_pass", [0, 0.5])
def test_a_small_circle_comes_out_once(length, multi_pass, seed):
    replicons = Replicon(60_000), Replicon(length, depth=100)
    sample = sample_of(*replicons, mean_length=8_000, multi_pass=multi_pass, seed=seed)
    layout, score = run(sample)
    assert_finished(layout, score)
    assert layout.contigs.length[1] == pytest.approx(length, rel=0.02)


@SEEDS
@pytest.mark.parametrize("length", [900, 3_500])
def test_an_amplicon_is_one_linear_contig(length, seed):
    amplicon = Replicon(length, circular=False, full_length=0.9)
    layout, score = run(sample_of(amplicon, depth=200, chimeras=0.02, seed=seed))
    assert layout.contigs.circular.tolist() == [False]
    assert layout.contigs.length[0] == pytest.approx(length, rel=0.07)
    assert score.misplaced == 0
    assert len(layout.placements) >= 0.97 * len(layout.reads)


@SEEDS
@pytest.mark.parametrize("artefact", ["chimeras", "fold_backs"])
def test_amplicons_ligated_to_each_other_do_not_double_the_contig(artefact, seed):
    amplicon = Replicon(3_000, circular=False, full_length=0.9)
    layout, _ = run(sample_of(amplicon, depth=120, seed=seed, **{artefact: 0.25}))
    assert layout.contigs.circular.tolist() == [False]
    assert layout.contigs.length[0] == pytest.approx(3_000, rel=0.07)
    assert len(layout.placements) >= 0.97 * len(layout.reads)


@SEEDS
@pytest.mark.parametrize("length", [3_000, 12_000])
def test_terminal_repeats_do_not_close_a_linear_molecule(length, seed):
    ends = Repeat(length, starts=[0, 150_000 - length])
    library = {"depth": 40, "length_spread": 0.3, "seed": seed}
    layout, score = run(sample_of(Replicon(150_000, circular=False), repeats=[ends], **library))
    assert (score.misjoins, layout.contigs.circular.tolist()) == ([], [False])
    assert layout.contigs.length[0] >= 150_000 - length


@SEEDS
def test_a_terminal_repeat_does_not_join_two_linear_molecules(seed):
    shared = Repeat(12_000, replicons=(0, 1), starts=[138_000, 0])
    lines = [Replicon(150_000, circular=False)] * 2
    layout, score = run(sample_of(*lines, repeats=[shared], length_spread=0.3, seed=seed))
    assert (score.misjoins, len(layout.contigs)) == ([], 2)


@SEEDS
def test_a_contig_is_kept_although_it_ends_in_a_repeat_without_an_edge(seed):
    """The other copy ends its replicon, so no read leaves the repeat on that side."""
    shared = Repeat(20_000, replicons=(0, 1), starts=[130_000, 60_000])
    lines = [Replicon(150_000, circular=False)] * 2
    layout, score = run(sample_of(*lines, repeats=[shared], seed=seed))
    assert score.misjoins == []
    assert layout.contigs.length.sum() > 280_000


def test_a_faint_match_between_the_ends_does_not_close_a_linear_molecule():
    """Related sequences overlap end to end, with a fraction of the matches of true neighbours."""
    ends = Repeat(20_000, starts=[0, 130_000])
    sample = sample_of(Replicon(150_000, circular=False), repeats=[ends], mean_length=4_000)
    reads, overlaps = as_input(sample)
    start = sample.segments.start[np.argsort(sample.names)]
    related = np.abs(start[overlaps.query] - start[overlaps.target]) > 100_000
    assert np.count_nonzero(related & (overlap_length(overlaps) > 3_000)) > 100
    faint = replace(overlaps, matches=np.where(related, overlaps.matches // 5, overlaps.matches))
    layout = lay_out(reads, faint)
    assert evaluate(layout, sample.truth()).misjoins == []
    assert layout.contigs.circular.tolist() == [False]


def test_overlaps_split_at_a_stretch_without_matches_still_join():
    reads, overlaps = tiling(60, 20_000, 4_000)
    overlaps = overlaps.take((overlaps.query % 3 > 0) & (overlaps.target % 3 > 0))  # forward reads
    gap = 120_000, 126_000
    parts = []
    for low, high in [(0, gap[0]), (gap[1], 10**6)]:
        start = np.maximum(overlaps.query * 4_000 + overlaps.query_start, low)
        end = np.minimum(overlaps.query * 4_000 + overlaps.query_end, high)
        sides = [
            (read, start - read * 4_000, end - read * 4_000)
            for read in (overlaps.query, overlaps.target)
        ]
        parts.append(
            Overlaps(*sides[0], *sides[1], overlaps.reverse, end - start).take(end > start)
        )
    assert len(lay_out(reads, Overlaps.concatenate(parts)).contigs) == 1


def test_many_small_contigs_stay_apart():
    sample = sample_of(*[Replicon(15_000, circular=False)] * 60, depth=20)
    assert_finished(*run(sample))
