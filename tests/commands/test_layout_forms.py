"""Each form of an input gives `mdso layout` the same bytes as the clean file."""

import random
import shlex
import subprocess

import pytest
from click.testing import CliRunner

from mdso_cli.commands.main import cli
from tests.files import (
    ARCHIVES,
    FASTQ,
    ODD_NAMES,
    PAF,
    PAF_FORMS,
    READ_FORMS,
    TEXT_FORMS,
    as_fasta,
    as_fastq,
    change_lines,
    fastq_records,
    mirrored,
    write,
)
from tests.programs import MDSO, mdso

RECORDS = fastq_records(FASTQ)


def shuffled(data):
    lines = data.splitlines(keepends=True)
    return b"".join(random.Random(1).sample(lines, len(lines)))


REARRANGED = {
    "shuffled": shuffled,
    "mirrored": mirrored,
    "both directions": lambda data: data + mirrored(data),
    "repeated": lambda data: data + data,
}
FORMS = TEXT_FORMS | PAF_FORMS | REARRANGED


def lay_out(folder, *arguments):
    output = folder / "layout.tsv"
    result = CliRunner().invoke(cli, ["layout", "-qt2", "-o", *map(str, (output, *arguments))])
    assert result.exit_code == 0, result.output
    return output.read_bytes()


def full_layout(folder, data):
    table = lay_out(folder, write(folder / "x", data))
    assert table.count(b"\nctg1\t") > 0.9 * len(RECORDS)
    return table


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return full_layout(tmp_path_factory.mktemp("clean"), PAF)


@pytest.fixture(scope="module")
def from_reads(tmp_path_factory):
    return full_layout(tmp_path_factory.mktemp("reads"), FASTQ)


@pytest.mark.parametrize("form", FORMS)
def test_paf(tmp_path, clean, form):
    assert lay_out(tmp_path, write(tmp_path / "x.fq", FORMS[form](PAF))) == clean


def test_pipes_and_several_files(tmp_path, clean):
    lines = PAF.splitlines(keepends=True)
    piped, substituted, named = (b"".join(lines[part::3]) for part in range(3))
    write(tmp_path / "a", ARCHIVES["zstd"](substituted))
    write(tmp_path / "b", named)
    command = ["bash", "-c", f"{shlex.join(MDSO)} layout - <(cat a) <(true) b"]
    result = subprocess.run(command, input=ARCHIVES["xz"](piped), capture_output=True, cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, clean)


@pytest.mark.parametrize("form", ["wrapped fastq", "lower case", "bam"])
def test_reads(tmp_path, from_reads, form):
    assert lay_out(tmp_path, write(tmp_path / "x.paf", READ_FORMS[form](RECORDS))) == from_reads


def test_run_folder_with_a_repeated_and_an_empty_read(tmp_path, from_reads):
    (folder := tmp_path / "barcode01").mkdir()
    write(folder / "0.fastq.gz", ARCHIVES["gzip"](as_fastq(RECORDS[49:])))
    write(folder / "1.fasta", as_fasta([*RECORDS[:50], ("nothing", b"")]))
    assert lay_out(tmp_path, folder, "--unplaced", tmp_path / "unplaced") == from_reads
    assert b"\nnothing\tempty" in (tmp_path / "unplaced").read_bytes()


def test_overlap_piped_into_layout(tmp_path, from_reads):
    paf = mdso("overlap", "-", input=FASTQ).stdout
    piped = mdso("layout", "-", input=paf).stdout
    rows = [sorted(line.split()[3] for line in table.splitlines()) for table in (piped, from_reads)]
    assert rows[0] == rows[1]


@pytest.mark.parametrize("kind", ["paf", "reads"])
def test_odd_names_reach_the_table(tmp_path, clean, kind):
    placed = [row.split(b"\t")[3] for row in clean.splitlines()[30:]]
    odd = dict(zip(placed, map(str.encode, ODD_NAMES), strict=False))
    if kind == "paf":
        data = change_lines(lambda columns, _: [odd.get(c, c) for c in columns])(PAF)
    else:
        data = as_fastq((odd.get(n.encode(), n.encode()).decode(), bases) for n, bases in RECORDS)
    rows = lay_out(tmp_path, write(tmp_path / "x", data)).splitlines()
    assert set(odd.values()) <= {row.split(b"\t")[3] for row in rows}
