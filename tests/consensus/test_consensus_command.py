"""`mdso layout --consensus` and its Python form, end to end."""

import json
from pathlib import Path

import pytest

import mdso_cli
from benchmarks.consensus import compare
from tests.handmade import read_sequences
from tests.programs import TEST_DATA, run

SAMPLE = TEST_DATA / "circular"
OVERLAPS, READS = SAMPLE / "overlaps.paf.gz", SAMPLE / "reads.fq.gz"
LAMBDA = Path("/usr/share/doc/racon/examples/data")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("consensus")
    outputs = [f"--{name}={name}" for name in ("output", "fasta", "consensus", "summary")]
    run("mdso", "layout", OVERLAPS, "--reads", READS, "-t2", *outputs, cwd=folder)
    return folder


def test_it_matches_the_reference(folder):
    covered, identity = compare(folder / "consensus", SAMPLE / "reference.fa.gz")
    assert covered > 0.999
    assert identity > 0.9995


def test_headers_are_those_of_the_draft_with_the_new_length(folder):
    draft, consensus = ((folder / name).read_text().splitlines() for name in ("fasta", "consensus"))
    assert consensus[::2] == [
        header.replace(f"length={len(old)} ", f"length={len(new)} ")
        for header, old, new in zip(draft[::2], draft[1::2], consensus[1::2], strict=True)
    ]
    step = json.loads((folder / "summary").read_text())["steps"][-1]
    assert (step["name"], step["total"]) == ("consensus", sum(map(len, consensus[1::2])))


def test_the_table_and_the_draft_stay_as_they_are(folder, tmp_path):
    run("mdso", "layout", OVERLAPS, "--reads", READS, "-o", "output", "--fasta=fasta", cwd=tmp_path)
    for name in ("output", "fasta"):
        assert (tmp_path / name).read_bytes() == (folder / name).read_bytes()


def test_python_gives_the_same_on_one_thread(folder):
    layout = mdso_cli.layout(OVERLAPS, reads=READS, consensus=True, threads=1)
    assert layout.consensus == {
        name: bases for name, bases, _ in read_sequences(folder / "consensus")
    }
    assert set(layout.table.contig) == set(layout.consensus)


def test_paf_alone_is_refused_before_the_layout(tmp_path):
    done = run("mdso", "layout", OVERLAPS, "--consensus", "out.fa", cwd=tmp_path, status=1)
    assert "--consensus needs the reads' sequences" in done.stderr
    assert len(done.stderr.splitlines()) == 1
    assert not list(tmp_path.iterdir())
    with pytest.raises(mdso_cli.MdsoError, match="Add reads="):
        mdso_cli.layout(OVERLAPS, consensus=True)


@pytest.mark.skipif(not LAMBDA.is_dir(), reason="the reads come with Debian's racon package")
def test_real_lambda_reads_do_better_than_a_round_of_racon(tmp_path):
    run("mdso", "layout", LAMBDA / "sample_reads.fastq.gz", "--consensus=out.fa", cwd=tmp_path)
    covered, identity = compare(tmp_path / "out.fa", LAMBDA / "sample_reference.fasta.gz")
    assert covered >= 0.99
    assert identity >= 0.98  # racon: 0.975
