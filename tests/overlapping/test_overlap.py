import shutil
import subprocess

import pytest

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
    assert len(theirs - pairs(paf)) <= len(theirs) / 30


def test_shards_hold_each_pair_once(reads, paf):
    shards = [pairs(mdso("overlap", reads, "--shard", f"{i}/3").stdout) for i in (1, 2, 3)]
    assert set.union(*shards) == pairs(paf)
    assert sum(map(len, shards)) == len(pairs(paf))
    assert max(map(len, shards)) < len(pairs(paf)) / 2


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
