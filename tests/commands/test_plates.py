"""`mdso layout --out-dir`, for one sample and for a plate."""

import csv
import gzip
import json
import os
import signal
import subprocess

import pysam
import pytest

import mdso_cli
from mdso_cli.running import plate as plates
from mdso_cli.running.request import FOLDER_FILES, Request
from mdso_cli.running.samples import Sample
from tests.files import DATA, Warnings, write
from tests.handmade import cells, read_sequences
from tests.programs import MDSO, TEST_DATA, mdso

READS, MAP = TEST_DATA / "plasmid" / "reads.fq.gz", TEST_DATA / "plasmid" / "map.gb"
FILES = {*FOLDER_FILES.values(), "reads.bam.bai"}


def make_run(folder, **barcodes):
    for name, reads in barcodes.items():
        (home := folder / "run" / "fastq_pass" / name).mkdir(parents=True, exist_ok=True)
        write(home / "reads_0.fastq.gz", reads)
    return folder / "run"


def rows_of(folder):
    with open(folder / "plate.tsv") as table:
        return {row["sample"]: row for row in csv.DictReader(table, delimiter="\t")}


@pytest.fixture(scope="module")
def single(tmp_path_factory):
    folder = tmp_path_factory.mktemp("single")
    extra = [f"--{kind}={folder / kind}" for kind in ("fasta", "gfa", "paf")]
    empty = write(folder / "empty.fq", b"")
    done = mdso("layout", READS, empty, "--reference", MAP, "--out-dir", folder / "a/b", *extra)
    assert (done.returncode, done.stdout) == (0, b"")
    return folder / "a" / "b"


def test_every_output_is_in_the_consensus_coordinates(single):
    assert set(os.listdir(single)) == FILES
    ((_, bases, _),) = read_sequences(single / "consensus.fa")
    assert next(read_sequences(single / "consensus.fq"))[1] == bases
    assert (single / "../../fasta").read_text() == (single / "consensus.fa").read_text()
    assert cells((single / "../../gfa").read_text())[1][2] == bases
    summary = json.loads((single / "summary.json").read_text())
    assert [contig["length"] for contig in summary["contigs"]] == [len(bases)]
    assert [warning["code"] for warning in summary["warnings"]] == ["empty_file"]

    pieces = {}
    for record in pysam.AlignmentFile(single / "reads.bam").fetch("ctg1"):
        pieces.setdefault(record.query_name, set()).add(
            (record.reference_start, record.reference_end)
        )
    table = cells((single / "layout.tsv").read_text())[1:]
    assert {int(row[9]) for row in table} == {len(bases)}
    assert all(int(row[1]) in dict(pieces[row[3]]) for row in table)
    paf = cells((single / "../../paf").read_text())
    assert all((int(line[7]), int(line[8])) in pieces[line[0]] for line in paf)


def test_python_gives_the_same(single, tmp_path):
    empty = write(tmp_path / "empty.fq", b"")
    result = mdso_cli.layout([READS, empty], reference=MAP, bam=tmp_path / "x.bam", threads=1)
    assert (tmp_path / "x.bam").read_bytes() == (single / "reads.bam").read_bytes()
    name, bases, qualities = next(read_sequences(single / "consensus.fq"))
    assert result.consensus == {name: bases}
    assert (result.qualities[name] + 33).tobytes().decode() == qualities
    assert [row.verdict for row in result.comparison] == ["differs"]
    assert [warning.code for warning in result.warnings] == ["empty_file"]


def test_a_bam_can_go_to_a_pipe(single, tmp_path):
    done = mdso("layout", READS, "--reference", MAP, "--bam", "-", "-o", "table", cwd=tmp_path)
    assert done.stdout == (single / "reads.bam").read_bytes()
    assert os.listdir(tmp_path) == ["table"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_bam_that_cannot_be_written_names_the_cause(tmp_path):
    done = mdso("layout", READS, "-qt2", "--bam", "/dev/full", "-o", tmp_path / "table")
    assert done.stderr == b"Error: /dev/full: cannot be written (No space left on device).\n"
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("option", ["--align", "--bam=x", "--vcf=x", "--out-dir=x/y"])
def test_paf_alone_is_refused_and_leaves_nothing(tmp_path, option):
    done = mdso("layout", DATA / "overlaps.paf.gz", option, cwd=tmp_path)
    assert done.returncode == 1 and not os.listdir(tmp_path)
    assert done.stderr.decode().startswith(f"Error: {option.split('=')[0]} needs the reads' seq")


def test_a_plate(single, tmp_path):
    reads = READS.read_bytes()
    run = make_run(tmp_path, barcode01=reads, barcode02=reads[:-99], pUC=reads, unclassified=reads)
    write(run / "map.gb", MAP.read_bytes())
    sheet = write(run / "sheet.csv", b"Barcode;Sample;Map\n1;my <b>;map.gb\n2;cut;\n9;lost;\n")
    (old := tmp_path / "out" / "cut").mkdir(parents=True)
    write(old / "consensus.fa", b">old\n")
    options = "--sample-sheet", sheet, "--out-dir", tmp_path / "out", "--gfa", "graph.gfa"
    done = mdso("layout", run, *options, "-t2")

    assert done.returncode == 0 and b"2 of 4 samples have a layout" in done.stderr
    rows = rows_of(tmp_path / "out")
    verdicts = [("my__b_", "differs"), ("cut", "failed"), ("lost", "failed"), ("pUC", "assembled")]
    assert [(name, row["verdict"]) for name, row in rows.items()] == verdicts
    assert "cut off" in rows["cut"]["failure"] and "no reads" in rows["lost"]["failure"]
    assert set(os.listdir(tmp_path / "out")) == {"index.html", "plate.tsv", "my__b_", "pUC"}
    assert set(os.listdir(tmp_path / "out" / "pUC")) == {*FILES, "graph.gfa"}
    for file in FILES - {"summary.json", "report.html"}:
        assert (tmp_path / "out" / "my__b_" / file).read_bytes() == (single / file).read_bytes()
    assert "pUC/report.html" in (tmp_path / "out" / "index.html").read_text()


def test_a_run_of_one_sample_needs_no_plate(tmp_path):
    run = make_run(tmp_path, barcode01=READS.read_bytes())
    for folder in ("barcode01", "x", "x"):  # earlier results are neither reads nor a sample
        out = run / "fastq_pass" / folder
        assert mdso("layout", run, "--out-dir", out).returncode == 0
    assert set(os.listdir(out)) == FILES
    assert len(json.loads((out / "summary.json").read_text())["options"]["inputs"]) == 1


def test_a_plate_on_which_all_fail(tmp_path):
    run = make_run(tmp_path, a=b"", b=gzip.compress(b">r\nACGT\n"))
    done = mdso("layout", run, "--out-dir", tmp_path / "out")
    assert done.returncode == 1 and b"Error: 0 of 2 samples" in done.stderr
    assert [row["verdict"] for row in rows_of(tmp_path / "out").values()] == ["failed"] * 2


def test_a_killed_sample_stops_no_other(tmp_path, monkeypatch):
    def run_or_die(request, progress):
        if request.out_dir.endswith("a"):
            os.kill(os.getpid(), signal.SIGKILL)
        run_sample(request, progress)

    run_sample = plates.run_sample
    monkeypatch.setattr(plates, "run_sample", run_or_die)
    samples = {name: Sample([str(READS)]) for name in "ab"}
    with pytest.raises(
        mdso_cli.MdsoError, match=r"a failed for a cause other than its reads\. 1 of 2"
    ):
        plates.run_plate(Request((), out_dir=str(tmp_path)), samples, Warnings())
    assert "killed" in rows_of(tmp_path)["a"]["failure"]
    assert set(os.listdir(tmp_path / "b")) == FILES


def test_a_stopped_plate_leaves_only_whole_samples(tmp_path):
    run = make_run(tmp_path, **{f"barcode{n:02}": READS.read_bytes() for n in range(1, 30)})
    command = [*MDSO, "layout", run, "--out-dir", tmp_path / "out", "-t2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        assert b"assembled" in process.stderr.readline()
        process.terminate()
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == -signal.SIGTERM
    assert all(set(os.listdir(folder)) == FILES for folder in (tmp_path / "out").iterdir())
