"""Runs the very blocks of docs/recipes.md."""

import json
import re
import shutil
from collections import Counter

import mappy
import pytest

from benchmarks.consensus import compare
from tests.handmade import cells
from tests.programs import ROOT, TEST_DATA, needs, run

SAMPLE = TEST_DATA / "circular"
PAGE = (ROOT / "docs" / "recipes.md").read_text()
RECIPES = dict(re.findall(r"^## ([^\n]+).*?^```\w+\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE))


def cook(title, folder):
    return run("bash", "-euo", "pipefail", "-c", RECIPES[title], cwd=folder).stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    shutil.copy(SAMPLE / "reads.fq.gz", folder)
    cook("Make the layout", folder)
    return folder


@pytest.fixture(scope="module")
def spans(folder):
    """Read, contig, start and end, cut at the seam."""
    lines = cells((folder / "layout.paf").read_text())
    return [(line[0], line[5], int(line[7]), int(line[8])) for line in lines]


def reads_over(spans, first, last):
    return {read for read, at, start, end in spans if at == "ctg1" and start < last and first < end}


def test_no_block_of_the_page_goes_untested():
    assert len(RECIPES) == PAGE.count("```") // 2
    with open(__file__) as source:
        tests = source.read()
    assert [title for title in RECIPES if f'"{title}"' not in tests] == []


def test_reads_over_a_position(folder, spans):
    names = set(cook("The reads over a position", folder).split())
    assert names == reads_over(spans, 1000, 1001)
    assert names & reads_over(spans, 97_000, 200_000), "some should come across the seam"


@needs("seqtk")
def test_plasmid_reads(folder):
    cook("A plasmid's reads into a new FASTQ", folder)
    found = {name for name, _, _ in mappy.fastx_read(str(folder / "plasmid.fq"))}
    truth = {line[0] for line in cells((SAMPLE / "truth.paf").read_text()) if line[5] == "plasmid"}
    assert found <= truth
    assert len(found) >= 0.9 * len(truth)


@needs("bedtools")
def test_reads_over_regions(folder):
    def covered(row):
        return {position % int(row[9]) for position in range(int(row[1]), int(row[2]))}

    regions = {*range(1000), *range(50_000, 51_000)}
    table = cells((folder / "layout.tsv").read_text())
    expected = [row for row in table if row[0] == "ctg1" and covered(row) & regions]
    assert cells(cook("The reads over regions, with bedtools", folder)) == expected
    assert any(int(row[1]) > 51_000 for row in expected), "some should come across the seam"


@needs("bedtools")
def test_depth(folder):
    bases = Counter()
    for contig, start, end, depth in cells(cook("Depth, with bedtools", folder)):
        bases[contig] += (int(end) - int(start)) * int(depth)
    for contig in json.loads((folder / "summary.json").read_text())["contigs"]:
        assert bases[contig["name"]] / contig["length"] == pytest.approx(contig["depth"], rel=0.05)


@needs("racon")
def test_polishing(folder):
    cook("Polish with racon", folder)
    covered, identity = compare(folder / "polished.fa", SAMPLE / "reference.fa.gz")
    assert covered > 0.99
    assert identity > 0.99


@needs("jq")
def test_every_contig_is_circular(folder):
    assert cook("Stop a script unless every contig is circular", folder) == "true\n"


@needs("snakemake")
def test_snakemake_rule(folder):
    (folder / "Snakefile").write_text(RECIPES["A rule for your own Snakefile"])
    run("snakemake", "--cores", 2, "layout/reads.tsv", cwd=folder)
    assert (folder / "layout" / "reads.tsv").read_text() == (folder / "layout.tsv").read_text()
    assert (folder / "layout" / "reads.fa").read_text() == (folder / "draft.fa").read_text()
