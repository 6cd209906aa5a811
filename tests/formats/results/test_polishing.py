"""racon on the draft and the PAF, with no mapping step."""

from pathlib import Path

import pytest

from benchmarks.consensus import compare
from tests.programs import needs, run

LAMBDA = Path("/usr/share/doc/racon/examples/data")


@needs("racon")
@pytest.mark.skipif(not LAMBDA.is_dir(), reason="the reads come with Debian's racon package")
def test_one_round_on_real_lambda_reads(tmp_path):
    reads = LAMBDA / "sample_reads.fastq.gz"
    run("mdso", "layout", reads, "--fasta", "draft.fa", "--paf", "layout.paf", cwd=tmp_path)
    polished = tmp_path / "polished.fa"
    polished.write_text(run("racon", reads, "layout.paf", "draft.fa", cwd=tmp_path).stdout)
    covered, identity = compare(polished, LAMBDA / "sample_reference.fasta.gz")
    assert covered >= 0.96
    assert identity >= 0.95
