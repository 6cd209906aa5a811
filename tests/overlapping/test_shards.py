"""A layout whose overlaps were computed by several jobs, from a plan."""

import pytest

from tests.programs import TEST_DATA, mdso

READS = TEST_DATA / "circular" / "reads.fq.gz"


def sharded(folder, *options, shards=3):
    mdso("overlap", READS, "--plan", *options, "-o", "plan", cwd=folder, check=True)
    for n in range(1, shards + 1):
        mdso("overlap", "plan", f"--shard={n}/{shards}", "-o", str(n), cwd=folder, check=True)
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return sharded(tmp_path_factory.mktemp("shards"))


def test_the_table_is_that_of_one_process(folder):
    table = mdso("layout", "3", "1", "2", "--reads", READS, cwd=folder, check=True).stdout
    assert table.count(b"\n") > 100
    assert table == mdso("layout", READS).stdout


def test_and_so_through_mappy(tmp_path):
    sharded(tmp_path, "--overlapper=mappy", shards=2)
    table = mdso("layout", "1", "2", "--reads", READS, cwd=tmp_path, check=True).stdout
    assert table == mdso("layout", READS, "--overlapper=mappy").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["1", "3", "--reads", READS], "shard 2/3 is missing"),
        (["1", "2", "3"], "Add --reads"),
        (["1", "2", "3", READS], "is no shard"),
        (["plan"], "plan is a plan"),
        (["1", "2", "3", "--reads", TEST_DATA / "linear" / "reads.fq.gz"], "from other reads"),
    ],
)
def test_anything_but_all_shards_and_their_reads_is_refused(folder, arguments, message):
    result = mdso("layout", *arguments, cwd=folder, text=True)
    assert (result.returncode, result.stdout) == (1, "")
    assert message in result.stderr


@pytest.mark.parametrize("at", [20, 300, 100_000, -1])
@pytest.mark.parametrize("damage", ["cut", "changed"])
def test_a_damaged_plan_is_refused(folder, tmp_path, at, damage):
    plan = bytearray((folder / "plan").read_bytes())
    plan[at] ^= 0x80
    (tmp_path / "plan").write_bytes(plan[:at] if damage == "cut" else plan + b"A" * (at < 0))
    result = mdso("overlap", "plan", "-o", "shard", cwd=tmp_path, text=True)
    assert result.returncode == 1 and "plan is damaged or cut off" in result.stderr
    assert not (tmp_path / "shard").exists()
