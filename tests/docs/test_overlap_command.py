"""The minimap2 command that hints and pages recommend."""

import re

import pytest

import mdso_cli
from benchmarks.simulator import Library, Replicon, random_genome, simulate
from mdso_cli.formats.streams.kinds import OVERLAP_COMMAND
from tests.programs import ROOT, mdso, needs, run

COMMAND = OVERLAP_COMMAND.partition(" > ")[0]


@needs("minimap2")
def test_it_keeps_a_small_deep_plasmid_beside_a_chromosome(tmp_path):
    """Without -U this plasmid is lost. One of 3 kb is too, beside a chromosome of 2 Mb."""
    genome = random_genome(Replicon(800_000), Replicon(1500, depth=300, full_length=0.5), seed=1)
    library = Library(depth=20, mean_length=9000, error=0.08)
    simulate(genome, library, seed=1).write_reads(tmp_path / "reads.fq")
    run(*COMMAND.split(), "-o", "overlaps.paf", cwd=tmp_path)
    contigs = mdso_cli.layout(tmp_path / "overlaps.paf").contigs
    assert contigs.length.tolist() == pytest.approx([800_000, 1500], rel=0.02)
    assert contigs.circular.all()


def test_pages_and_help_recommend_no_other():
    pages = [page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]]
    text = "\n".join([*pages, mdso("--help").stdout.decode()])
    assert set(re.findall(r"minimap2 -x ava-[^|>`\n]*reads\.fq", text.replace(".gz", ""))) == {
        COMMAND
    }
