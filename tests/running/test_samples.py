"""Which files are which sample, by their names and by a sheet."""

import re
from pathlib import Path

import pytest

from mdso_cli.errors import MdsoError
from mdso_cli.formats.reads.files import iterate_reads
from mdso_cli.running.samples import find_plate
from tests.files import TEXT_FORMS, Warnings, write

RUN_ID = "e4994c62-93f9-439a-bc8f-d20c95a137a5"
SHEET = "barcode,sample,reference\nbarcode01,Zoë 1,maps/a.gb\nbarcode02,pB,\n"
SHEETS = {
    "capitals": SHEET.replace("barcode,sample,reference", "Barcode, Sample Name ,REFERENCE"),
    "semicolons": SHEET.replace(",", ";"),
    "tabs": SHEET.replace(",", "\t"),
    "title": "Sample sheet, plate 3,\nmap and name of each\n,,\n" + SHEET,
    "numbers": SHEET.replace("barcode01", "1").replace("barcode02", "NB02"),
    "windows": SHEET.replace("/", "\\").replace("pB,", "pB,N/A"),
    "accent apart": SHEET.replace("ë", "e\u0308").replace(" 1", "/1"),
    "template": SHEET + "barcode03,,\n",
    "minknow": "flow_cell_id,sample_id,barcode,alias,type,map\n"
    "FAX1,run7,barcode01,Zoë 1,test_sample,maps/a.gb\nFAX1,run7,barcode02,pB,test_sample\n",
}


def make(folder, files):
    for number, file in enumerate(files.split()):
        (path := folder / file).parent.mkdir(parents=True, exist_ok=True)
        write(path, b">r%d\nACGT\n" % number)
    return folder


def plate_of(folder, sheet, run="barcode01/a.fq barcode02/b.fq barcode10/c.fq"):
    make(folder, "maps/a.gb maps/b.gb")
    inputs = [str(make(folder / "run", run))] if run else []
    samples = find_plate(inputs, str(write(folder / "sheet", sheet)), None, Warnings())
    return {
        name: (
            [Path(file).name for file in each.files],
            each.reference and Path(each.reference).name,
        )
        for name, each in samples.items()
    }


FORMS = {name: text.encode() for name, text in SHEETS.items()} | {"cp1252": SHEET.encode("cp1252")}
FORMS |= {
    name: TEXT_FORMS[name](SHEET.encode()) for name in ("bom", "powershell", "cr", "comments")
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_a_sheet(tmp_path, form):
    expected = {"Zoë_1": (["a.fq"], "a.gb"), "pB": (["b.fq"], None), "barcode10": (["c.fq"], None)}
    assert plate_of(tmp_path, FORMS[form]) == expected


def test_a_sheet_finds_folders_that_have_the_alias(tmp_path):
    found = plate_of(tmp_path, SHEET.encode(), "pB/b.fq")
    assert found == {"Zoë_1": ([], "a.gb"), "pB": (["b.fq"], None)}


def test_an_alias_that_is_a_number_is_not_that_barcode(tmp_path):
    found = plate_of(tmp_path, b"barcode,alias\nbarcode01,2\nbarcode02,1\n", "1/a.fq 2/b.fq")
    assert found == {"2": (["b.fq"], None), "1": (["a.fq"], None)}


def test_a_map_among_the_reads_is_no_read_and_splits_no_sample(tmp_path):
    run = make(tmp_path, "reads_0.fq reads_1.fq map.fa")
    (sample,) = find_plate([str(run)], None, str(run / "map.fa"), Warnings()).values()
    assert [Path(file).name for file in sample.files] == ["reads_0.fq", "reads_1.fq"]


def test_a_sheet_may_name_the_reads_itself(tmp_path):
    make(tmp_path, "x.fq more/y.fq")
    found = plate_of(tmp_path, b"sample\treads\n001\tx.fq\n001\tmore\n", run="")
    assert found == {"001": (["x.fq", "y.fq"], None)}


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("a,b\n1,2", "no line of the sample sheet names its columns"),
        ("PK\3\4", "Save it as CSV"),
        ("barcode,sample\n", "lists no sample"),
        ("barcode,sample\n1,../up", "line 2: the name '../up' starts with a dot"),
        ("barcode,sample\n1,a, b", "line 2: the row has 3 cells"),
        ("barcode,sample\n1,a\n01,b", "line 3: barcode01 is already the sample 'a'"),
        ("barcode,sample\n1,a b\n2,A_b", "two results would be called A_b"),
        ("barcode,sample\n1,index.html", "two results would be called index.html"),
        ("barcode,map\n1,c.gb", "c.gb does not exist"),
        ("sample,map\n,maps/a.gb", "line 2: the row names no sample"),
        ("sample,map\na,maps/a.gb\na,maps/b.gb", "line 3: sample 'a' has two references"),
        ("sample,preset\na,hifi", "line 2: the preset must be one of"),
    ],
)
def test_faults_of_a_sheet(tmp_path, sheet, message):
    with pytest.raises(MdsoError, match=re.escape(message)):
        plate_of(tmp_path, sheet.encode())


@pytest.mark.parametrize(
    ("files", "samples"),
    [
        ("KIT_barcode01.bam clone_1.bam clone_2.bam", "barcode01 clone_1 clone_2"),
        (f"{RUN_ID}_c1.bam {RUN_ID}_c2.bam {RUN_ID}_unclassified.bam", "c1 c2"),
        ("FAX1_pass_c_1_e4994c62_0a1b2c3d_0.fq FAX1_pass_c_2_e4994c62_0a1b2c3d_0.fq", "c_1 c_2"),
        ("pET28.fastq.gz pUC19.fastq.gz", "pET28 pUC19"),
        ("FAX1_pass_e4994c62_0a1b2c3d_0.fq FAX1_pass_e4994c62_0a1b2c3d_1.fq", "run"),
        ("part1.fq part2.fq", "run"),
    ],
)
def test_aliases_in_file_names_are_neither_dropped_nor_pooled_in_silence(tmp_path, files, samples):
    run, warnings = make(tmp_path / "run", files), Warnings()
    assert list(find_plate([str(run)], None, None, warnings)) == samples.split()
    list(iterate_reads([run], warnings))
    assert [warning.code for warning in warnings] == ["pooled_barcodes"] * (samples != "run")


def test_folders_of_aliases(tmp_path):
    make(tmp_path, "fastq_pass/pA/0.fq fastq_pass/pB/0.fq")
    folders, warnings = [str(tmp_path / "fastq_pass" / name) for name in ("pA", "pB")], Warnings()
    assert list(find_plate(folders, None, None, warnings)) == ["pA", "pB"]
    list(iterate_reads(folders, warnings))
    assert "pooled as one sample: pA, pB." in warnings[0]
