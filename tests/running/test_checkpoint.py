"""A layout that several jobs polish and align, from a checkpoint."""

import json
import os

import pytest

from mdso_cli.formats.jobs.files import write_job_file
from mdso_cli.formats.jobs.kinds import JobFile
from tests.programs import TEST_DATA, mdso

READS = TEST_DATA / "circular" / "reads.fq.gz"
REFERENCE = f"--reference={TEST_DATA / 'circular' / 'reference.fa.gz'}"
# The chromosome has five windows and the plasmid one, so some shares are empty.
POLISHED, ALIGNED = [f"p{n}" for n in range(1, 8)], ["a1", "a2"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checkpoint")

    def run(*arguments):
        assert mdso(*arguments, cwd=folder, check=True).stdout == b""

    run("layout", READS, "--checkpoint=saved", "--neighbors=12")
    for name in POLISHED:
        run("polish", "saved", f"--shard={name[1]}/7", "-o", name)
    for name in ALIGNED:
        run("align", "saved", *POLISHED, REFERENCE, f"--shard={name[1]}/2", "-o", name)
    run("layout", READS, REFERENCE, "--neighbors=12", "--out-dir=whole")
    return folder


@pytest.mark.parametrize("shards", [[], POLISHED, [*ALIGNED[::-1], *POLISHED[::-1]]])
def test_every_file_is_that_of_one_process(folder, tmp_path, shards):
    mdso("layout", *shards, "saved", REFERENCE, "--out-dir", tmp_path, cwd=folder, check=True)
    for name in ("layout.tsv", "unplaced.tsv", "consensus.fq", "reads.bam", "sites.vcf"):
        assert (tmp_path / name).read_bytes() == (folder / "whole" / name).read_bytes(), name
    ours, whole = (
        json.loads((at / "summary.json").read_text()) for at in (tmp_path, folder / "whole")
    )
    assert (ours["contigs"], ours["warnings"]) == (whole["contigs"], whole["warnings"])
    assert len(ours["contigs"]) == 2 and ours["options"]["neighbors"] == 12


def test_a_shard_does_not_depend_on_the_threads(folder):
    for threads in ("-t1", "-t3"):
        again = mdso("align", "saved", *POLISHED, REFERENCE, "--shard=1/2", threads, cwd=folder)
        assert again.stdout == (folder / "a1").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["layout", "saved", *POLISHED[1:], "--align"], "polished shard 1/7 is missing"),
        (["layout", "saved", "a1", "a1", "a2", "--align"], "1/2 is given more than once"),
        (["layout", "saved", *POLISHED, *ALIGNED, "--align"], "the same --reference"),
        (["layout", *POLISHED], "0 checkpoints were given"),
        (["layout", "saved", READS], "is not a file that"),
        (["layout", "saved", "--reads", READS], "Leave out --reads"),
        (["layout", "saved", "--topology=linear"], "made with another --topology"),
        (["layout", READS, "--checkpoint=new", "--bam=new.bam"], "stops after the layout"),
        (["align", "saved"], "Add the shards of `mdso polish`"),
        (["polish", READS], "`mdso layout --checkpoint` wrote"),
        (["polish", "absent"], "absent: cannot be read"),
    ],
)
def test_what_does_not_belong_together_is_refused(folder, arguments, message):
    result = mdso(*arguments, cwd=folder, text=True)
    assert result.returncode and not result.stdout
    assert message in result.stderr and "Traceback" not in result.stderr


def test_the_shards_of_another_checkpoint_are_refused(folder):
    mdso("layout", READS, "--checkpoint=other", "--topology=linear", cwd=folder, check=True)
    result = mdso("layout", "other", *POLISHED, "--consensus=-", "-o", "t", cwd=folder, text=True)
    assert result.returncode == 1 and "p1 is a shard of another checkpoint" in result.stderr


def test_a_changed_read_is_noticed(folder, tmp_path):
    saved = (folder / "saved").read_bytes()
    (tmp_path / "saved").write_bytes(saved[:-100_000] + b"A" * 100_000)
    result = mdso("layout", "saved", "--bam=reads.bam", cwd=tmp_path, text=True)
    assert result.returncode == 1 and "saved: the file is damaged" in result.stderr


def test_a_file_cannot_make_mdso_call_a_function(tmp_path):
    class MakesFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    with (tmp_path / "saved").open("wb") as stream:
        write_job_file(stream, JobFile.CHECKPOINT, MakesFolder())
    result = mdso("polish", "saved", cwd=tmp_path, text=True)
    assert result.returncode == 1 and "saved is damaged" in result.stderr
    assert not (tmp_path / "made").exists()
