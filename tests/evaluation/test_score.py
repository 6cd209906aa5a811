"""Layouts that copy the truth, damaged in known ways."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

from benchmarks.simulator import Library, Replicon, random_genome, simulate
from mdso_cli.errors import MdsoError
from mdso_cli.evaluation import evaluate

LENGTH = 400_000


def truth_of(*replicons, **library):
    return simulate(random_genome(*replicons), Library(**library), seed=3).truth()


RING = truth_of(Replicon(LENGTH))
LINE = truth_of(Replicon(LENGTH, circular=False))


def middle(table):
    return (table.start + table.end) / 2


def moved(table, rows, distance):
    return table.assign(start=table.start + rows * distance, end=table.end + rows * distance)


def flipped(table, low, high):
    inside = middle(table).between(low, high)
    return table.assign(
        start=table.start.mask(inside, low + high - table.end),
        end=table.end.mask(inside, low + high - table.start),
        strand=table.strand.mask(inside, table.strand.map({"+": "-", "-": "+"})),
    )


def rotated(table, distance):
    return moved(table, 1, (table.start + distance) % table.contig_length - table.start)


def assert_perfect(score):
    assert (score.complete, score.misjoins, score.incomplete) == (score.replicons, [], [])
    assert (score.placed, score.misplaced) == (1, 0)
    assert score.tau == pytest.approx(1)


@pytest.mark.parametrize("truth", [RING, LINE])
def test_the_truth_is_perfect_in_either_direction(truth, ideal_table):
    table = ideal_table(truth)
    for layout in (table, flipped(table, -LENGTH, 2 * LENGTH)):
        score = evaluate(layout, truth)
        assert_perfect(score)
        assert (score.error_bp, score.nga50) == (0, LENGTH)


def test_a_circle_may_start_anywhere(ideal_table):
    assert_perfect(evaluate(rotated(ideal_table(RING), 123_456), RING))


def test_an_open_circle_has_no_misjoin_but_is_not_complete(ideal_table):
    table = rotated(ideal_table(RING), 123_456)
    score = evaluate(table.assign(topology="linear", contig_length=table.end.max()), RING)
    assert (score.complete, score.misjoins, score.placed) == (0, [], 1)
    assert score.tau == pytest.approx(1)


@pytest.mark.parametrize("length", [3_000, LENGTH])
def test_closing_a_linear_replicon_is_a_misjoin(length, ideal_table):
    truth = truth_of(Replicon(length, circular=False))
    score = evaluate(ideal_table(truth).assign(topology="circular"), truth)
    assert [(m.kind, m.position) for m in score.misjoins] == [("false circle", length)]
    assert score.complete == 0


def test_closing_part_of_a_circle_is_a_misjoin(ideal_table):
    table = ideal_table(RING)
    score = evaluate(table[middle(table) < 300_000].assign(contig_length=300_000), RING)
    assert [misjoin.kind for misjoin in score.misjoins] == ["false circle"]


@pytest.mark.parametrize(("gap", "misjoins"), [(4_000, 0), (6_000, 1), (50_000, 1)])
def test_a_jump_counts_from_five_kilobases(gap, misjoins, ideal_table):
    table = ideal_table(LINE)
    table = table[~middle(table).between(100_000, 100_000 + gap)]
    table = moved(table, middle(table) > 100_000, -gap).assign(contig_length=LENGTH - gap)
    score = evaluate(table, LINE)
    assert (len(score.misjoins), score.misplaced_reads) == (misjoins, 0)
    for misjoin in score.misjoins:
        assert misjoin.kind == "jump"
        assert misjoin.position == pytest.approx(100_000, abs=1_000)
        assert misjoin.to_position - misjoin.from_position == pytest.approx(gap, abs=1_500)
        assert score.nga50 == pytest.approx(300_000 - gap, abs=1_000)


def test_an_inversion_is_two_misjoins_and_a_sound_seam_is_no_break(ideal_table):
    score = evaluate(flipped(ideal_table(RING), 150_000, 200_000), RING)
    assert [misjoin.kind for misjoin in score.misjoins] == ["inversion"] * 2
    assert [m.position for m in score.misjoins] == pytest.approx([150_000, 200_000], abs=1_000)
    assert score.nga50 == pytest.approx(350_000, abs=2_000)


def test_two_replicons_in_one_contig(ideal_table):
    truth = truth_of(Replicon(90_000, circular=False), Replicon(40_000, circular=False))
    table = ideal_table(truth)
    table = moved(table, table.contig == "chr2", 90_000).assign(contig="a", contig_length=130_000)
    score = evaluate(table, truth)
    (misjoin,) = score.misjoins
    assert misjoin.kind == "other replicon"
    assert (misjoin.from_replicon, misjoin.to_replicon) == ("chr1", "chr2")
    assert (score.complete, score.contigs[0].replicon) == (0, "chr1")


def test_stacked_stretches_give_misjoins_in_order(ideal_table):
    table = ideal_table(LINE)
    score = evaluate(moved(table, middle(table) > 200_000, -100_000), LINE)
    positions = [misjoin.position for misjoin in score.misjoins]
    assert positions == sorted(positions)
    assert 99_000 < positions[0] <= positions[-1] < 201_000


def test_stray_reads_are_misplaced_and_lower_tau(ideal_table):
    table = ideal_table(LINE)
    stray = (table.index % 100 == 50) & (table.start < 300_000)
    damaged = moved(table, stray, 60_000)
    score = evaluate(damaged, LINE)
    assert (score.misplaced_reads, score.misjoins) == (stray.sum(), [])
    assert score.expected_reads - score.placed_reads == (table.read_length[stray] >= 2_000).sum()
    assert score.tau == pytest.approx(kendalltau(middle(table), middle(damaged))[0], abs=1e-5)


def test_a_read_on_the_wrong_strand_is_misplaced(ideal_table):
    table = ideal_table(LINE)
    table.loc[500, "strand"] = {"+": "-", "-": "+"}[table.strand[500]]
    assert evaluate(table, LINE).misplaced_reads == 1


def test_a_heap_of_reads_from_another_repeat_copy_is_no_misjoin(ideal_table):
    truth = truth_of(Replicon(100_000, circular=False), depth=300, mean_length=2_000)
    table = ideal_table(truth)
    table = table[~middle(table).between(70_000, 72_000)]
    heap = middle(table).between(20_000, 22_000)
    score = evaluate(moved(table, heap, 50_000), truth)
    assert heap.sum() > 200
    assert (score.misplaced_reads, score.misjoins) == (heap.sum(), [])


def test_a_sparse_layout_of_stretched_reads_has_no_misjoin(ideal_table):
    table = ideal_table(RING)[::400]
    lengths = ["start", "end", "contig_length"]
    score = evaluate(table.assign(**(table[lengths] * 1.06).astype(int)), RING)
    assert (score.complete, score.misjoins, score.misplaced_reads) == (1, [], 0)
    assert score.nga50 == pytest.approx(LENGTH, rel=1e-3)


def test_a_doubled_plasmid_is_not_complete(ideal_table):
    truth = truth_of(Replicon(4_000), depth=100, multi_pass=0.2)
    table = ideal_table(truth)
    assert_perfect(evaluate(table, truth))
    doubled = moved(table, table.index % 2, 4_000).assign(contig_length=8_000)
    assert evaluate(doubled, truth).complete == 0


def test_trimming_reads_moves_nothing(ideal_table):
    table = ideal_table(LINE)
    forward = table.strand == "+"
    table = table.assign(
        read_start=table.read_start + 300,
        start=table.start + 300 * forward,
        end=table.end - 300 * ~forward,
    )
    score = evaluate(table, LINE)
    assert (score.placed, score.misplaced) == (1, 0)
    assert score.error_bp <= 1


def test_error_is_the_median_over_neighbours(ideal_table):
    table = ideal_table(LINE)
    table = table.loc[middle(table).sort_values().index[::10]].reset_index(drop=True)
    assert evaluate(moved(table, table.index % 2, 40), LINE).error_bp == 40


def test_a_shuffled_layout_places_next_to_nothing(ideal_table):
    table = ideal_table(LINE)
    starts = np.random.default_rng(0).permutation(table.start)
    score = evaluate(moved(table, 1, starts - table.start), LINE)
    assert score.misplaced > 0.8
    assert score.tau < 0.1


def test_too_little_of_the_genome_gives_no_nga50(ideal_table):
    table = ideal_table(LINE)
    table = table[table.end < 100_000].assign(contig_length=100_000)
    score = evaluate(table, LINE)
    assert (score.nga50, score.complete) == (0, 0)
    assert score.placed_reads == (table.read_length >= 2_000).sum()


def test_reads_without_a_truth_are_not_scored(ideal_table):
    table = ideal_table(LINE)
    junk = table[:1].assign(read="junk", contig="other", contig_length=9_000)
    score = evaluate(pd.concat([junk, table]), LINE)
    assert (score.reads, score.scored_reads) == (len(table) + 1, len(table))
    assert [(c.name, c.replicon) for c in score.contigs] == [("chr1", "chr1"), ("other", None)]


def test_one_read_has_no_order(ideal_table):
    score = evaluate(ideal_table(LINE)[:1], LINE)
    assert (score.tau, score.error_bp, score.misjoins) == (None, None, [])


def test_a_truth_of_other_reads_is_refused(ideal_table):
    table = ideal_table(LINE)
    with pytest.raises(MdsoError, match="none of the layout's reads"):
        evaluate(table.assign(read="x" + table.read), LINE)
    with pytest.raises(MdsoError, match=f"read {table.read[0]} has"):
        evaluate(table.assign(read_length=table.read_length + 1), LINE)
