"""The workflow on a run's folder."""

import csv
import gzip
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.consensus import compare
from benchmarks.simulator import Library, Replicon, random_genome, simulate
from tests.files import as_fastq, write
from tests.programs import needs, run
from tests.workflow.running import files_of, snakemake

pytestmark = needs("snakemake")

PLASMID = random_genome(Replicon(6000, depth=60, full_length=1), seed=1)
SHORTENED = replace(
    PLASMID,
    replicons=[replace(PLASMID.replicons[0], length=5000, depth=30)],
    sequences=[np.delete(PLASMID.sequences[0], slice(2000, 3000))],
)


def reads_of(genome, seed):
    reads = simulate(genome, Library(error=0.03), seed=seed).sequences()
    return as_fastq([(name, bases.encode()) for name, bases in reads])


def make_run(folder, barcodes):
    for name, reads in barcodes.items():
        (home := folder / "run" / "fastq_pass" / name).mkdir(parents=True, exist_ok=True)
        write(home / "reads_0.fastq.gz", gzip.compress(reads, 1))


def table_of(folder):
    with open(folder / "results" / "plate.tsv") as table:
        rows = csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
        return {row.pop("sample"): row for row in rows}


@pytest.fixture(scope="module")
def plate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plate")
    pure = reads_of(PLASMID, 1)
    barcodes = {
        "barcode01": pure,
        "barcode02": pure + reads_of(SHORTENED, 2),
        "barcode03": b"".join(pure.splitlines(keepends=True)[:4]),
        "barcode04": b"",
        "my clone's": pure[:-100],
        "unclassified": pure,
    }
    make_run(folder, barcodes)
    write(folder / "run" / "fastq_pass" / "barcode01" / "reads_1.fastq", b"")
    polish = bool(shutil.which("racon"))
    assert "2 of 5 samples have a layout" in snakemake(
        folder, "--config", "run=run", report=False, polish=polish
    )
    return folder


def test_a_pure_plasmid(plate):
    row = table_of(plate)["barcode01"]
    assert (row["contigs"], row["topology"], row["reads"]) == ("1", "circular", "60")
    assert int(row["lengths"]) == pytest.approx(6000, rel=0.01)
    assert float(row["depth"]) == pytest.approx(60, rel=0.05)
    assert float(row["share_placed"]) > 0.95
    assert row["variants"] == row["failure"] == ""
    assert row["warnings"].endswith("reads_1.fastq is empty.")


def test_a_mixture(plate):
    row = table_of(plate)["barcode02"]
    assert list(map(int, row["lengths"].split(";"))) == pytest.approx([6000, 5000], rel=0.01)
    assert row["topology"] == "circular; circular"
    words = r"ctg1 (\d+)% \(the commonest\), ctg2 (\d+)% \(lacks ([\d,]+) bases at ctg1:[\d,]+\)"
    numbers = [int(n.replace(",", "")) for n in re.fullmatch(words, row["variants"]).groups()]
    assert numbers == pytest.approx([67, 33, 1000], rel=0.1)


def test_barcodes_without_a_layout_say_why_and_leave_no_empty_files(plate):
    table = table_of(plate)
    assert list(table) == ["barcode01", "barcode02", "barcode03", "barcode04", "my_clone_s"]
    for sample, cause in zip(list(table)[2:], ["no layout", "is empty", "cut off"], strict=True):
        assert cause in table[sample]["failure"]
        assert (table[sample]["contigs"], table[sample]["lengths"]) == ("0", "")
        assert files_of(plate, sample) == {"outcome.tsv"}


@pytest.mark.parametrize(
    "file", ["consensus.fa", pytest.param("polished.fa", marks=needs("racon"))]
)
def test_sequences(plate, tmp_path, file):
    PLASMID.write_reference(tmp_path / "plasmid.fa")
    covered, identity = compare(plate / "results" / "barcode01" / file, tmp_path / "plasmid.fa")
    assert covered > 0.98
    assert identity > 0.995


def test_a_barcode_that_fails_later_loses_its_old_results(tmp_path):
    make_run(tmp_path, {"barcode01": reads_of(PLASMID, 1)})
    snakemake(tmp_path, run="run")
    assert {"layout.tsv", "report.html"} < files_of(tmp_path, "barcode01")
    write(tmp_path / "run" / "fastq_pass" / "barcode01" / "reads_1.fastq", b"@cut\nAC")
    assert "0 of 1 samples" in snakemake(tmp_path, run="run")
    assert files_of(tmp_path, "barcode01") == {"outcome.tsv"}


def test_the_workflow_gives_the_files_of_the_command(tmp_path):
    make_run(tmp_path, {"barcode01": reads_of(PLASMID, 1)})
    PLASMID.write_reference(tmp_path / "map.fa")
    write(tmp_path / "sheet.csv", b"My plate\nBarcode;Alias;Map\n1;pA;map.fa\n2;lost;\n")
    snakemake(tmp_path, run="run", sample_sheet="sheet.csv")
    run("mdso", "layout", "run", "--sample-sheet", "sheet.csv", "--out-dir", "own", cwd=tmp_path)
    assert [row["verdict"] for row in table_of(tmp_path).values()] == ["identical", "failed"]
    files = [path.relative_to(tmp_path / "own") for path in (tmp_path / "own").rglob("*.*")]
    assert len(files) == 11
    for file in files:
        theirs = (tmp_path / "results" / file).read_bytes()
        # These two hold the times and the inputs' paths.
        if file.name not in ("summary.json", "report.html"):
            assert theirs == (tmp_path / "own" / file).read_bytes()


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"run": 20250101}, "20250101: cannot be read"),
        ({"run": "run", "shards": 2}, "needs a sample sheet"),
        ({"run": "run", "layout_options": "--topology round"}, "'round' is not one of"),
    ],
    ids=["folder", "shards", "option"],
)
def test_a_fault_that_is_not_a_barcodes_stops_the_run(tmp_path, config, message):
    make_run(tmp_path, {"barcode01": b""})
    assert message in snakemake(tmp_path, status=1, **config)
    assert not (tmp_path / "results" / "plate.tsv").exists()
