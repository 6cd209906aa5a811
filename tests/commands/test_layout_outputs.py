"""The output options of `mdso layout`, end to end."""

import json

import gfapy
import pytest

from benchmarks.consensus import compare
from tests.handmade import cells, read_sequences
from tests.programs import TEST_DATA, run

SAMPLE = TEST_DATA / "circular"
LAYOUT = ("mdso", "layout", SAMPLE / "overlaps.paf.gz")
OUTPUTS = ("output", "unplaced", "fasta", "paf", "gfa", "summary", "report")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outputs")
    options = [f"--{name}={name}" for name in OUTPUTS]
    done = run(*LAYOUT, "--reads", SAMPLE / "reads.fq.gz", *options, cwd=folder)
    (folder / "log").write_text(done.stderr)
    return folder


def test_all_outputs_agree(folder):
    summary = json.loads((folder / "summary").read_text())
    lengths = {contig["name"]: contig["length"] for contig in summary["contigs"]}
    table, paf = cells((folder / "output").read_text())[1:], cells((folder / "paf").read_text())
    draft = {name: bases for name, bases, _ in read_sequences(folder / "fasta")}

    assert {name: len(bases) for name, bases in draft.items()} == lengths
    assert {s.name: s.sequence for s in gfapy.Gfa.from_file(folder / "gfa").segments} == draft
    assert {row[0]: int(row[9]) for row in table} == lengths
    assert {(line[0], line[5]) for line in paf} == {(row[3], row[0]) for row in table}
    assert all(0 <= int(line[7]) < int(line[8]) <= lengths[line[5]] for line in paf)
    assert f"2 contigs, {sum(lengths.values()):,} bp" in (folder / "log").read_text()
    assert all(f"{length:,} bp" in (folder / "report").read_text() for length in lengths.values())


def test_every_read_is_placed_or_explained(folder):
    placed = [row[3] for row in cells((folder / "output").read_text())[1:]]
    unplaced = [row[0] for row in cells((folder / "unplaced").read_text())[1:]]
    assert sorted(placed + unplaced) == sorted(
        name for name, _, _ in read_sequences(SAMPLE / "reads.fq.gz")
    )


def test_draft_holds_each_circle_once(folder):
    covered, _ = compare(folder / "fasta", SAMPLE / "reference.fa.gz")
    assert covered > 0.99
    lengths = [len(bases) for _, bases, _ in read_sequences(folder / "fasta")]
    assert lengths == pytest.approx([100_000, 8000], rel=0.02)


def test_gfa_without_reads_has_no_sequences(tmp_path):
    lines = cells(run(*LAYOUT, "-o", tmp_path / "table", "--gfa", "-").stdout)
    assert [line[2] for line in lines if line[0] == "S"] == ["*", "*"]


def test_fasta_without_reads_is_refused_before_the_layout(tmp_path):
    done = run(*LAYOUT, "-o", "table", "--fasta", "draft.fa", cwd=tmp_path, status=1)
    assert "Add --reads" in done.stderr
    assert len(done.stderr.splitlines()) == 1
    assert not list(tmp_path.iterdir())
