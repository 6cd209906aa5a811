import io
import shutil
import subprocess
from dataclasses import astuple

import numpy as np
import pytest

from mdso_cli.formats.paf.files import read_overlaps
from mdso_cli.formats.reads.sequences import store_reads
from mdso_cli.overlapping import overlapper
from mdso_cli.overlapping.inputs import load_input
from mdso_cli.progress import Progress
from tests.files import FASTQ, as_fasta, as_fastq, fastq_records, write
from tests.programs import mdso

RECORDS = fastq_records(FASTQ)[:70]


@pytest.fixture(scope="module")
def reads(tmp_path_factory):
    return write(tmp_path_factory.mktemp("reads") / "reads.fq", as_fastq(RECORDS))


@pytest.fixture(scope="module")
def paf(reads):
    return mdso("overlap", reads, "-t2", check=True).stdout


def pairs(paf):
    return {(line.split()[0], line.split()[5]) for line in paf.splitlines()}


def test_same_bytes_whatever_the_threads_order_and_files(tmp_path, paf):
    second = write(tmp_path / "x", as_fasta(RECORDS[:30][::-1]))
    result = mdso("overlap", "-", second, "-q", "-t1", input=as_fastq(RECORDS[30:][::-1]))
    assert (result.stdout, result.stderr) == (paf, b"")


@pytest.mark.skipif(not shutil.which("minimap2"), reason="the minimap2 program is not installed")
def test_finds_what_the_minimap2_program_finds(reads, paf):
    command = ["minimap2", "-x", "ava-ont", reads, reads]
    theirs = pairs(subprocess.run(command, capture_output=True, check=True).stdout)
    assert len(theirs ^ pairs(paf)) <= len(theirs) / 100  # the two may be of different releases


def test_layout_starts_from_the_same_overlaps(tmp_path, reads, paf):
    named, expected = read_overlaps([write(tmp_path / "x", paf)])
    extra = write(tmp_path / "y", b">~empty\n>~lone\nACGT\n")
    with load_input([reads, extra], preset="ava-ont", threads=1, progress=Progress()) as loaded:
        assert loaded.reads.names == [*named.names, "~empty", "~lone"]
        assert loaded.reads.compared is None
        rows = [sorted(np.array(astuple(o)).T.tolist()) for o in (loaded.overlaps, expected)]
        assert rows[0] == rows[1]


def test_shards_hold_each_pair_once(reads, paf):
    shards = [pairs(mdso("overlap", reads, "--shard", f"{i}/3").stdout) for i in (1, 2, 3)]
    assert set.union(*shards) == pairs(paf)
    assert sum(map(len, shards)) == len(pairs(paf))
    assert max(map(len, shards)) < len(pairs(paf)) / 2


def test_several_indexes_and_batches_find_the_same_pairs(monkeypatch, paf):
    monkeypatch.setattr(overlapper, "INDEX_BASES", 150_000)
    monkeypatch.setattr(overlapper, "_BATCH_BASES_PER_THREAD", 40_000)
    outputs = {1: io.BytesIO(), 3: io.BytesIO()}
    with store_reads(RECORDS) as sequences:
        for threads, stream in outputs.items():
            overlapper.Overlapper(sequences, "ava-ont", threads, Progress()).write_paf(stream)
    assert outputs[1].getvalue() == outputs[3].getvalue()
    assert pairs(outputs[1].getvalue()) == pairs(paf)


def test_only_a_shard_may_be_empty(tmp_path):
    lone = write(tmp_path / "x", as_fasta(RECORDS[:1]))
    assert mdso("overlap", lone, "--shard", "2/2", "-o", tmp_path / "shard").returncode == 0
    assert (tmp_path / "shard").read_bytes() == b""
    result = mdso("overlap", lone, "-o", tmp_path / "whole")
    assert result.returncode == 1 and b"no two of the 1 reads overlap" in result.stderr
    assert not (tmp_path / "whole").exists()


@pytest.mark.parametrize("shard", ["0/2", "3/2", "2", "a/b"])
def test_bad_shard_is_bad_usage(reads, shard):
    assert mdso("overlap", reads, "--shard", shard).returncode == 2
