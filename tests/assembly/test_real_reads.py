"""Real nanopore reads of phage lambda, from Debian's racon package."""

import json
from pathlib import Path

import pytest

from tests.programs import run

DATA = Path("/usr/share/doc/racon/examples/data")
READS, REFERENCE = DATA / "sample_reads.fastq.gz", DATA / "sample_reference.fasta.gz"


@pytest.mark.skipif(not READS.exists(), reason="needs Debian's racon package for its reads")
def test_lambda_is_one_linear_contig(tmp_path):
    layout = tmp_path / "layout.tsv"
    run("mdso", "layout", READS, "-o", layout)
    scored = run("mdso", "evaluate", layout, "--reference", REFERENCE, "--reads", READS, "--json")
    score = json.loads(scored.stdout)
    assert [contig["topology"] for contig in score["contigs"]] == ["linear"]
    assert score["complete"] == 1
    assert score["misjoins"] == []
    assert score["placed"] >= 0.97
    assert score["tau"] >= 0.995
