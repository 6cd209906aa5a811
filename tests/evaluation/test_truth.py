import numpy as np
import pytest

from benchmarks.simulator import Library, Replicon, random_genome, simulate
from mdso_cli.evaluation import evaluate, find_truth, read_truth
from mdso_cli.evaluation.mapping import map_reads


@pytest.fixture
def truth_from(tmp_path):
    """Rows are (read, start, end, strand, reference start, reference end, quality, type)."""

    def read(*rows, topology="auto"):
        lines = [
            f"{name}\t10000\t{start}\t{end}\t{strand}\tref\t100000\t{low}\t{high}\t"
            f"{end - start}\t{end - start}\t{quality}\ttp:A:{kind}\n"
            for name, start, end, strand, low, high, quality, kind in rows
        ]
        (tmp_path / "truth.paf").write_text("".join(lines))
        return read_truth(tmp_path / "truth.paf", topology)

    return read


def spans(truth):
    rows = truth.places
    names = [truth.reads.names[read] for read in rows.query]
    return dict(zip(names, zip(rows.target_start, rows.target_end, strict=True), strict=True))


def test_only_confident_reads_have_a_place(truth_from):
    truth = truth_from(
        ("sound", 0, 10_000, "+", 60_000, 70_000, 0, "S"),
        ("sound", 50, 10_000, "+", 20_000, 30_000, 60, "P"),
        ("in_repeat", 0, 10_000, "+", 40_000, 50_000, 3, "P"),
        ("chimera", 0, 6_000, "+", 10_000, 16_000, 60, "P"),
        ("chimera", 6_000, 10_000, "+", 70_000, 74_000, 60, "P"),
        ("fold_back", 0, 6_000, "+", 10_000, 16_000, 60, "P"),
        ("fold_back", 6_000, 10_000, "-", 12_000, 16_000, 60, "P"),
        ("split", 0, 4_000, "-", 56_000, 60_000, 60, "P"),
        ("split", 4_500, 10_000, "-", 50_000, 55_400, 60, "P"),
    )
    assert spans(truth) == {"sound": (20_000, 30_000), "split": (50_000, 60_000)}
    assert not truth.circular[0]


OVER_ORIGIN = (
    ("a", 0, 6_000, "+", 94_000, 100_000, 60, "P"),
    ("a", 6_000, 10_000, "+", 0, 4_000, 60, "P"),
)


def test_a_read_over_the_origin_shows_a_circle(truth_from):
    truth = truth_from(*OVER_ORIGIN)
    assert truth.circular[0]
    assert spans(truth) == {"a": (94_000, 104_000)}


def test_a_rare_chimera_of_two_ends_does_not(truth_from):
    ends = [(f"end{i}", 0, 10_000, "+", 0, 10_000, 60, "P") for i in range(9)]
    truth = truth_from(*OVER_ORIGIN, *ends)
    assert not truth.circular[0]
    assert "a" not in spans(truth)


def test_a_stated_topology_wins(truth_from):
    assert spans(truth_from(*OVER_ORIGIN, topology="linear")) == {}
    assert truth_from(OVER_ORIGIN[0], topology={"ref": "circular"}).circular[0]


def test_mapping_finds_what_was_simulated(tmp_path, ideal_table):
    genome = random_genome(Replicon(40_000), Replicon(20_000, circular=False), Replicon(3_000))
    sample = simulate(genome, Library(depth=12, mean_length=4_000, multi_pass=0.3, junk=0.03))
    sample.write(tmp_path)
    truth = find_truth(map_reads(tmp_path / "reference.fa", [tmp_path / "reads.fq"], threads=2))
    assert truth.circular.tolist() == [True, False, True]
    assert len(truth.places) > 0.97 * len(sample.truth().places)
    assert np.isin(truth.places.query, sample.truth().places.query).all()
    score = evaluate(ideal_table(sample.truth()), truth)
    assert (score.complete, score.placed, score.misplaced) == (3, 1, 0)
    assert score.error_bp < 10
