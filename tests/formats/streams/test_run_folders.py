"""The folders that MinKNOW, Dorado, Guppy and Revio write."""

import re
from pathlib import Path

import pytest

from mdso_cli.errors import InputError
from mdso_cli.formats.reads.files import iterate_reads
from mdso_cli.formats.streams.folders import find_samples
from tests.files import DATA, Warnings, as_fasta, as_fastq, bam_content, bgzip, write
from tests.programs import mdso

MINKNOW = """
    bam_fail/barcode01/F_fail_barcode01_0.bam bam_pass/barcode01/F_pass_barcode01_0.bam
    fastq_fail/barcode01/F_fail_barcode01_0.fastq fastq_pass/barcode01/F_pass_barcode01_0.fastq
    fastq_pass/barcode01/F_pass_barcode01_1.fastq fastq_pass/pUC19/F_pass_pUC19_0.fastq
    fastq_pass/unclassified/F_pass_unclassified_0.fastq pod5/F_0.pod5 report.html
"""
REVIO = """
    1_A01/fail_reads/m84_s1.fail_reads.bc2001.bam 1_A01/hifi_reads/m84_s1.hifi_reads.bc2001.bam
    1_A01/hifi_reads/m84_s1.hifi_reads.bc2001.bam.pbi 1_A01/hifi_reads/m84_s1.hifi_reads.bc2002.bam
    1_A01/hifi_reads/m84_s1.hifi_reads.unassigned.bam 1_A01/metadata/m84_s1.xml
"""
DEMUX = "SQK-RBK114-96_barcode01.bam SQK-RBK114-96_barcode10.bam unclassified.bam summary.txt"


@pytest.fixture
def make(tmp_path):
    def make(files, under=""):
        for number, file in enumerate(files.split()):
            (path := tmp_path / "run" / under / file).parent.mkdir(parents=True, exist_ok=True)
            write(path, as_fasta([(f"r{number}", b"ACGT")]))
        return tmp_path / "run"

    return make


def warnings_of(*paths):
    warnings = Warnings()
    list(iterate_reads(paths, warnings))
    return warnings


def test_a_folder_gives_the_reads_directly_in_it(make):
    run = make("a_0.fastq.gz a_1.bam report.html a_1.bam.bai ._a_0.fastq.gz below/b.fastq")
    assert [name for name, _ in iterate_reads([run])] == ["r0", "r1"]


@pytest.mark.parametrize(
    ("files", "under", "example"),
    [
        (MINKNOW, "", "fastq_pass/barcode01"),
        (MINKNOW, "sample/20240101_X1", "sample/20240101_X1/fastq_pass/barcode01"),
        (REVIO, "", "1_A01/hifi_reads/m84_s1.hifi_reads.bc2001.bam"),
        ("bam_fail/a.bam bam_pass/a.bam fastq_pass/notes.txt", "", "bam_pass"),
        ("fail/a.fastq pass/a.fastq", "", "pass"),
        ("bam_fail/a.bam logs/a.txt mine/a.fq", "", "mine"),
    ],
)
def test_the_hint_leads_to_passed_reads(make, files, under, example):
    run = make(files, under)
    with pytest.raises(InputError, match=re.escape(f"such as {run / example}.") + "$"):
        warnings_of(run)
    assert warnings_of(run / example) == []


@pytest.mark.parametrize(
    ("files", "samples"),
    [
        (MINKNOW, {"barcode01": 2, "pUC19": 1}),
        (REVIO, {"bc2001": 1, "bc2002": 1}),
        (DEMUX, {"barcode01": 1, "barcode10": 1}),
        ("barcode01/a.fq barcode02/a.fq", {"barcode01": 1, "barcode02": 1}),
        ("x.bc1002--bc1050.bam x.bc1002--bc1051.bam", {"bc1002--bc1050": 1, "bc1002--bc1051": 1}),
        ("fastq_pass/F_pass_1bc20015_0.fq fastq_pass/F_pass_bc2002af_1.fq", {"run": 2}),
    ],
)
def test_each_barcode_is_a_sample(make, files, samples):
    found = find_samples(make(files))
    assert {name: len(paths) for name, paths in found.items()} == samples
    assert not any("fail" in Path(path).name for paths in found.values() for path in paths)


def test_two_runs_are_not_pooled(make):
    make(MINKNOW, "monday")
    with pytest.raises(InputError, match=r"several runs.*monday.*tuesday"):
        find_samples(make(MINKNOW, "tuesday"))


@pytest.mark.parametrize(
    ("files", "folders", "named"),
    [
        (DEMUX, [""], "barcode01, barcode10, unclassified."),
        (REVIO, ["1_A01/hifi_reads"], "bc2001, bc2002, unassigned."),
        ("barcode01/a.fq barcode02/a.fq", ["barcode01", "barcode02"], "barcode01, barcode02."),
        (" ".join(f"barcode{n:02}.fq" for n in range(1, 97)), [""], "barcode06 and 90 more."),
    ],
)
def test_barcodes_in_file_names_get_a_warning(make, files, folders, named):
    run = make(files)
    (warning,) = warnings_of(*(run / folder for folder in folders))
    assert named in warning


def bam_with(tag):
    return lambda name, label: bgzip(bam_content([(name, b"ACGT")], tags=tag % label))


def fastq_with(comment):
    return lambda name, label: as_fastq([(name, b"ACGT")], comment=comment % label)


@pytest.mark.parametrize(
    ("writer", "one", "other"),
    [
        (bam_with(b"RGZe4994c62_sup@v5.0.0_SQK-NBD114-24_%b\0"), b"barcode01", b"barcode02"),
        (bam_with(b"RGZe4994c62_sup@v5.0.0\0BCZSQK-NBD114-24_%b\0"), b"barcode01", b"barcode02"),
        (bam_with(b"RGZf5b4ffb6/%b\0"), b"0--0", b"1--1"),
        (fastq_with(b" sample_id=barcode96 barcode=%b ch=1"), b"barcode01", b"barcode02"),
        (fastq_with(b"\tRG:Z:e4994c62_sup@v5.0.0_%b"), b"barcode01", b"barcode02"),
    ],
)
def test_barcodes_beside_the_reads_get_a_warning(tmp_path, writer, one, other):
    (warning,) = warnings_of(write(tmp_path / "x", writer("a", one) + writer("b", other)))
    assert f": {one.decode()}, {other.decode()}." in warning
    alone = tmp_path / ("x.bc2001.bam" if b"--" in one else "x_barcode01.bam")
    assert warnings_of(write(alone, writer("a", one) + writer("b", one))) == []


def test_a_quiet_run_warns_of_barcodes_too(make):
    run = make("barcode01.fa")
    write(run / "barcode02.fq.gz", (DATA / "reads.fq.gz").read_bytes())
    done = mdso("layout", "-q", DATA / "overlaps.paf.gz", "--reads", run)
    assert done.returncode == 0
    assert b"pooled as one sample: barcode01, barcode02" in done.stderr
