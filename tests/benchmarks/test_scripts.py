import gzip
import shutil
import sys

import numpy as np
import pytest

from benchmarks import accuracy, consensus, datasets, from_reads, overlappers, speed
from benchmarks.make_test_data import TEST_DATA
from benchmarks.miniasm import read_miniasm
from benchmarks.programs import ProgramError, measure
from mdso_cli.records.reads import Reads
from tests.programs import ROOT, run

needs_miniasm = pytest.mark.skipif(not shutil.which("miniasm"), reason="miniasm is not installed")


@pytest.fixture
def linear_set(tmp_path):
    folder = shutil.copytree(TEST_DATA / "linear", tmp_path / "phage")
    (folder / "overlaps.paf").write_bytes(
        gzip.decompress((folder / "overlaps.paf.gz").read_bytes())
    )
    return folder


def test_miniasm_graph_becomes_a_table(tmp_path):
    gfa = tmp_path / "graph.gfa"
    gfa.write_text(
        "S\tutg000001c\t*\tLN:i:900\n"
        "L\tutg000001c\t+\tutg000001c\t+\t0M\n"
        "a\tutg000001c\t0\ta:b:11-510\t+\t400\n"
        "a\tutg000001c\t400\tc:1-700\t-\t500\n"
    )
    table = read_miniasm(gfa, Reads(["a:b", "c"], np.array([600, 700])))
    assert table.to_numpy().tolist() == [
        ["utg000001c", 0, 500, "a:b", 0, "+", 10, 510, 600, 900, "circular"],
        ["utg000001c", 400, 1100, "c", 1, "-", 0, 700, 700, 900, "circular"],
    ]


def test_peak_memory_is_that_of_the_program_alone(tmp_path):
    ballast = b"x" * 200_000_000
    cost = measure([sys.executable, "-c", "data = b'x' * 100_000_000"], tmp_path / "out")
    assert 100_000_000 < cost.peak_bytes < len(ballast)


def test_a_failed_program_is_not_timed(tmp_path):
    with pytest.raises(ProgramError, match="no luck"):
        measure([sys.executable, "-c", "raise SystemExit('no luck')"], tmp_path / "out")


def test_a_set_is_cached_only_once_it_is_whole(tmp_path):
    calls = []

    def recipe(folder):
        calls.append(folder)
        if len(calls) == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        datasets.built([], {"set": recipe}, tmp_path)
    for _ in range(2):
        assert datasets.built([], {"set": recipe}, tmp_path) == [tmp_path / "set"]
    assert len(calls) == 2


@needs_miniasm
def test_accuracy_has_a_row_for_each_method(linear_set, capsys):
    accuracy.print_tables([linear_set])
    lines = capsys.readouterr().out.splitlines()
    assert [line.split(" | ")[1] for line in lines[2:7]] == list(accuracy.METHODS)
    assert lines[2].startswith("| phage | default | 1/1 | 1 | 0 |")
    assert "| no seriation | 1/1 | 1 | 0 |" in lines[4]


def test_without_seriation_the_merge_makes_every_join(linear_set):
    steps = run(*accuracy.METHODS["no seriation"], linear_set / "overlaps.paf", cwd=ROOT).stderr
    assert "seriate: 0 of 0 " in steps and "merge: 1 of " in steps


@needs_miniasm
def test_speed_reports_the_layout_that_it_timed(linear_set):
    timing = speed.time_both(linear_set / "overlaps.paf", runs=1, threads=1)
    assert (timing.contigs, timing.circles) == (1, 0)
    assert timing.lines == len((linear_set / "overlaps.paf").read_text().splitlines())
    assert sum(timing.steps.values()) == pytest.approx(timing.mdso.seconds)


@needs_miniasm
def test_the_time_from_reads_is_of_a_finished_layout(linear_set):
    for name in ("reads.fq", "reference.fa"):
        (linear_set / name).write_bytes(gzip.decompress((linear_set / f"{name}.gz").read_bytes()))
    timing = from_reads.time_all(linear_set, runs=1, threads=1)
    assert (timing.contigs, timing.replicons) == (1, 1)
    assert timing.bases == len("".join((linear_set / "reads.fq").read_text().splitlines()[1::4]))
    assert timing.miniasm is not None
    cells = overlappers.figures(linear_set, 1, 1, linear_set)
    assert cells[2::3] == ["1", "1"] and float(cells[6]) > 0


@pytest.mark.skipif(not shutil.which("racon"), reason="racon is not installed")
def test_the_consensus_is_scored_beside_the_draft_and_racon(linear_set):
    for name in ("reads.fq", "reference.fa"):
        (linear_set / name).write_bytes(gzip.decompress((linear_set / f"{name}.gz").read_bytes()))
    identity = {row[0]: float(row[2].rstrip("%")) for row in consensus.score_set(linear_set)}
    assert identity["draft"] < 99 < identity["racon"] <= identity["`--consensus`"]
