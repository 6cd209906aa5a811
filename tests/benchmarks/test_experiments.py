import pytest
from click.testing import CliRunner

from benchmarks import read_matrices, reproduce
from benchmarks.simulator import (
    Library,
    Repeat,
    Replicon,
    random_genome,
    simulate,
    write_true_overlaps,
)

# Mean tau of the authors' package at noise 4, with d = 10 and k = 15.
AUTHORS = dict(zip(reproduce.FAMILIES, (0.992, 0.984, 0.969, 0.988), strict=True))


@pytest.mark.parametrize("family", AUTHORS, ids=str)
def test_the_defaults_match_the_authors_package_and_beat_the_baseline(family):
    default, _ = reproduce.mean_and_error(family, 4, range(10), {})
    baseline, _ = reproduce.mean_and_error(family, 4, range(10), reproduce.BASELINE)
    assert default >= AUTHORS[family] - 0.005
    assert default > baseline + 0.03


def test_the_study_draws_its_figures_and_replaces_only_the_table(tmp_path, monkeypatch):
    monkeypatch.setattr(reproduce, "NOISES", (4,))
    monkeypatch.setattr(reproduce, "FIGURES", {"methods": reproduce.METHODS})
    page = tmp_path / "experiments.md"
    page.write_text("before\n<!-- table -->\nstale\n<!-- end of table -->\nafter\n")
    result = CliRunner().invoke(
        reproduce.main, ["--only=synthetic", "--seeds=2", "--table-seeds=3", f"--docs={tmp_path}"]
    )
    assert result.exit_code == 0
    tables = f"{reproduce.table(range(2))}\n{reproduce.table(range(3))}"
    assert page.read_text("utf-8") == (
        f"before\n<!-- table -->\n{tables}<!-- end of table -->\nafter\n"
    )
    assert (tmp_path / "experiment-methods.png").read_bytes().startswith(b"\x89PNG")


def test_the_genome_experiment_scores_a_cached_set_and_draws_it(tmp_path, monkeypatch):
    genome = random_genome(Replicon(500_000), repeats=[Repeat(2_000, 4)], seed=1)
    sample = simulate(genome, Library(depth=25, mean_length=6_000, chimeras=0.02), seed=1)
    folder = tmp_path / "repeats"
    folder.mkdir()
    sample.write_truth(folder / "truth.paf")
    genome.write_replicons(folder / "replicons.tsv")
    write_true_overlaps(sample, folder / "overlaps.paf")
    monkeypatch.setattr(read_matrices, "SETS", ("repeats",))
    page = tmp_path / "experiments.md"
    page.write_text("<!-- genome table -->\nstale\n<!-- end of genome table -->\n")
    options = ["--only=genomes", f"--cache={tmp_path}", f"--docs={tmp_path}"]
    assert CliRunner().invoke(reproduce.main, options).exit_code == 0

    paper, _, robust = (line.split("|")[2:-1] for line in page.read_text().splitlines()[3:-1])
    assert float(paper[2]) < 0.9
    assert robust[:2] == [" robust ", " 100.0% "]
    assert float(robust[3]) > 0.995
    assert (tmp_path / "experiment-genome.png").read_bytes().startswith(b"\x89PNG")
