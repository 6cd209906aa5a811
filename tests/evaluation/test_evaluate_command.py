import json
from functools import partial

import pandas as pd
import pytest

from mdso_cli.evaluation import evaluate
from mdso_cli.evaluation.text import describe
from mdso_cli.report.evaluation_plot import draw_evaluation
from tests.programs import mdso


@pytest.fixture
def run(folder):
    return partial(mdso, "evaluate", cwd=folder, text=True)


@pytest.fixture
def misjoined(sample, ideal_table):
    table = ideal_table(sample.truth())
    return evaluate(
        table.assign(topology="circular", contig=table.contig + "$\\<$"), sample.truth()
    )


def test_text_and_plot_from_standard_input(run, folder, tmp_path):
    table = (folder / "layout.tsv").read_text()
    done = run("-", "--truth", "truth.paf", "--plot", tmp_path / "plot.png", "-q", input=table)
    assert (done.returncode, done.stderr) == (0, "")
    assert "complete    2 of 2 replicons" in done.stdout
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "source", [["--truth", "truth.paf"], ["--reference", "reference.fa", "--reads", "reads.fq"]]
)
def test_json(source, run, folder):
    score = json.loads(run("layout.tsv", *source, "--json").stdout)
    assert (score["complete"], score["misjoins"], score["misplaced"]) == (2, [], 0)
    assert score["placed"] > 0.95  # mapping takes a lopsided chimera for an ordinary read
    assert score["reads"] == len(pd.read_csv(folder / "layout.tsv", sep="\t"))
    assert [(c["replicon"], c["length"]) for c in score["contigs"]] == [
        ("chr1", 30_000),
        ("chr2", 15_000),
    ]


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["--reference", "reference.fa"],
        ["--truth", "truth.paf", "--reads", "reads.fq"],
        ["--truth", "truth.paf", "--plot", "plot.docx"],
    ],
)
def test_bad_usage(arguments, run):
    assert run("layout.tsv", *arguments).returncode == 2


def test_a_failure_leaves_the_output_alone(run, tmp_path):
    output = tmp_path / "score.txt"
    output.write_text("before")
    done = run("truth.paf", "--truth", "truth.paf", "-o", output)
    assert done.returncode == 1
    assert "truth.paf, line 1: this is no header or row of a layout" in done.stderr
    assert output.read_text() == "before"


def test_text_lists_misjoins(misjoined):
    assert describe(misjoined).splitlines()[-1].startswith("chr2$\\<$:15000  false circle  chr2:")


@pytest.mark.parametrize(("image_format", "mark"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plots_are_repeatable_and_take_names_as_text(image_format, mark, misjoined):
    image = draw_evaluation(misjoined, image_format)
    assert image.startswith(mark)
    assert image == draw_evaluation(misjoined, image_format)
