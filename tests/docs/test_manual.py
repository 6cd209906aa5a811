"""Runs the examples of the README and of the manual, and checks what they are said to give."""

import json
import re
import shutil
import sys

import pytest

from benchmarks.consensus import compare
from benchmarks.plasmid_demo import DELETED, SUBSTITUTED
from tests.handmade import cells
from tests.programs import ROOT, TEST_DATA, needs, run

PAGES = {path.stem: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
SET_UP = ("make ", "source ", "pip ")


def blocks(page, language):
    text = PAGES[page].read_text()
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE))


@pytest.fixture
def follow(tmp_path):
    """Run a page's commands and then its Python, as in a clone that `make demo` has set up."""
    (tmp_path / "test_data").symlink_to(TEST_DATA)

    def follow(page):
        script = [line for line in blocks(page, "sh").splitlines() if not line.startswith(SET_UP)]
        shell = run("bash", "-euo", "pipefail", "-c", "\n".join(script), cwd=tmp_path)
        return shell, run(sys.executable, "-c", blocks(page, "python"), cwd=tmp_path).stdout

    return follow


def assert_is_the_circular_sample(table):
    """Both replicons, and nine reads in ten on the one that they came from."""
    rows = cells(table.read_text())[1:]
    contigs = {row[0]: (int(row[9]), row[10]) for row in rows}
    assert contigs == {
        "ctg1": (pytest.approx(100_000, rel=0.01), "circular"),
        "ctg2": (pytest.approx(8000, rel=0.01), "circular"),
    }
    names = {"chromosome": "ctg1", "plasmid": "ctg2"}
    truth = {row[0]: names[row[5]] for row in cells((TEST_DATA / "circular/truth.paf").read_text())}
    placed = {row[3]: row[0] for row in rows if row[3] in truth}
    assert placed.items() <= truth.items()
    assert len(placed) > 0.9 * len(truth)


@needs("minimap2")
def test_readme(follow, tmp_path):
    shell, printed = follow("README")
    (row,) = json.loads((tmp_path / "results/plasmid/summary.json").read_text())["comparison"]
    assert [(d["position"], d["kind"], d["feature"]) for d in row["differences"]] == [
        (SUBSTITUTED, "substitution", "payload"),
        (DELETED[0], "deletion", None),
    ]
    assert blocks("README", "text") in shell.stderr
    for table in ("native.tsv", "mappy.tsv", "piped.tsv"):
        assert_is_the_circular_sample(tmp_path / table)
    assert printed in ("[0 2 1]\n", "[1 2 0]\n")


def test_mdso_is_on_the_path_before_its_first_use():
    commands = blocks("README", "sh")
    assert commands.index("source .venv/bin/activate") < commands.index("\nmdso ")


def test_plasmids(follow, tmp_path):
    follow("plasmids")
    (row,) = json.loads((tmp_path / "clone/summary.json").read_text())["comparison"]
    assert (row["record"], row["verdict"]) == ("pDemo", "differs")


def test_genomes(follow, tmp_path):
    follow("genomes")
    assert_is_the_circular_sample(tmp_path / "layout.tsv")
    assert (tmp_path / "sharded.tsv").read_text() == (tmp_path / "layout.tsv").read_text()
    assert min(compare(tmp_path / "contigs.fa", TEST_DATA / "circular/reference.fa.gz")) > 0.9995
    assert cells((tmp_path / "haplotypes.tsv").read_text()) == [
        ["read", "contig", "block", "haplotype"]  # the sample is haploid
    ]


def test_plates(follow, tmp_path):
    for barcode, sample in [("barcode01", "plasmid"), ("barcode02", "linear")]:
        (folder := tmp_path / "run" / "fastq_pass" / barcode).mkdir(parents=True)
        shutil.copy(TEST_DATA / sample / "reads.fq.gz", folder)
    (tmp_path / "samples.csv").write_text(blocks("plates", "csv"))
    follow("plates")
    header, *rows = cells((tmp_path / "plate/plate.tsv").read_text())
    verdicts = {row[0]: row[header.index("verdict")] for row in rows}
    assert verdicts == {"clone_A": "differs", "phage": "assembled"}
    assert [name for name in header if f"`{name}`" not in PAGES["plates"].read_text()] == []


def test_seriation(follow, tmp_path):
    follow("seriation")
    assert "".join(row[2] for row in cells((tmp_path / "order.tsv").read_text())[1:]) in "abcba"


def test_evaluate(follow):
    shell, printed = follow("evaluate")
    assert (json.loads(shell.stdout)["complete"], printed) == (2, "2\n")


def test_outputs(follow):
    assert follow("outputs")[1].endswith(" differs\n")


def test_every_warning_code_is_listed():
    source = "".join(path.read_text() for path in ROOT.glob("mdso_cli/**/*.py"))
    codes = set(re.findall(r'Caution\(\s*"(\w+)"', source))
    assert {code for code in codes if f"`{code}`" not in PAGES["outputs"].read_text()} == set()


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", PAGES[page].read_text()):
        target = PAGES[page].parent / file if file else PAGES[page]
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
