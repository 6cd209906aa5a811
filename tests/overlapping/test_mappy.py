"""Overlaps through mappy."""

import json
import subprocess
from pathlib import Path

import pytest

import mdso_cli
from mdso_cli.overlapping import minimap
from tests.programs import TEST_DATA, mdso, needs

RACON = Path("/usr/share/doc/racon/examples/data")
LAMBDA, REFERENCE = RACON / "sample_reads.fastq.gz", RACON / "sample_reference.fasta.gz"
needs_lambda = pytest.mark.skipif(not LAMBDA.exists(), reason="needs the reads of Debian's racon")


@needs_lambda
def test_real_lambda_reads_give_one_right_contig(tmp_path):
    table = tmp_path / "layout.tsv"
    mdso("layout", LAMBDA, "--overlapper", "mappy", "-o", table, check=True)
    scored = mdso("evaluate", table, "--reference", REFERENCE, "--reads", LAMBDA, "--json")
    score = json.loads(scored.stdout)
    assert [contig["topology"] for contig in score["contigs"]] == ["linear"]
    assert (score["complete"], score["misjoins"]) == (1, [])
    assert score["placed"] >= 0.97 and score["tau"] >= 0.995


@needs_lambda
@needs("minimap2")
def test_the_chains_are_those_of_the_minimap2_program():
    def rows(paf):
        return {tuple(row[:10]) for row in map(bytes.split, paf.splitlines()) if row[0] != row[5]}

    def minimap2(*options):
        command = ["minimap2", "-x", "ava-ont", *options, LAMBDA, LAMBDA]
        return rows(subprocess.run(command, capture_output=True, check=True).stdout)

    ours = rows(mdso("overlap", LAMBDA, "--overlapper", "mappy", check=True).stdout)
    their_pairs, our_pairs = ({(row[0], row[5]) for row in found} for found in (minimap2(), ours))
    assert len(their_pairs & our_pairs) >= 0.99 * len(their_pairs) > 3000
    # To the base, once the program too uses all of this small genome's seeds.
    assert len(ours & minimap2("-f", "1000")) >= 0.99 * len(ours)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("_CHAIN_INTS", 19),
        ("_MATCHES", 10),
        ("_REVERSE_FLAG", 1 << 11),
        ("_IGNORED_BASES_OFFSET", 12),
        ("_SIGNATURES", {"mm_gone": (None, [])}),
    ],
)
def test_a_mappy_with_other_structs_is_refused(monkeypatch, name, value):
    monkeypatch.setattr(minimap, name, value)
    minimap.load_library.cache_clear()
    with pytest.raises(mdso_cli.MdsoError, match=r"cannot overlap reads .* --overlapper native"):
        mdso_cli.layout(TEST_DATA / "linear" / "reads.fq.gz", overlapper="mappy")
