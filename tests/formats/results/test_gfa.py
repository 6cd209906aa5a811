import gfapy
import pytest

from mdso_cli.formats.results.gfa import write_gfa
from tests.handmade import CONTIGS, cells, small_layout, written
from tests.programs import needs, run

with_and_without_reads = pytest.mark.parametrize("draft", [CONTIGS, None], ids=["reads", "none"])


def test_circles_link_to_themselves_and_choices_link_the_right_ends():
    assert cells(written(write_gfa, small_layout(), None)) == [
        ["H", "VN:Z:1.0"],
        ["S", "ctg1", "*", "LN:i:3000", "dp:f:1.3"],
        ["S", "ctg2", "*", "LN:i:2000", "dp:f:1.2"],
        ["S", "ctg3", "*", "LN:i:1000", "dp:f:1.0"],
        ["L", "ctg1", "+", "ctg1", "+", "0M"],
        ["L", "ctg2", "+", "ctg3", "+", "250M"],
        ["L", "ctg2", "+", "ctg3", "-", "*"],
    ]


@with_and_without_reads
def test_gfapy_validates_the_graph(draft):
    graph = gfapy.Gfa(written(write_gfa, small_layout(), draft).rstrip("\n"), vlevel=3)
    graph.validate()
    assert graph.version == "gfa1"
    assert str(graph.segment("ctg3").sequence) == (CONTIGS[2].decode() if draft else "*")
    assert len(graph.segment("ctg2").dovetails_R) == 2
    assert not graph.segment("ctg2").dovetails_L


@needs("Bandage")
@with_and_without_reads
def test_bandage_opens_the_graph(draft, tmp_path):
    path = tmp_path / "draft.gfa"
    path.write_text(written(write_gfa, small_layout(), draft))
    lines = run("Bandage", "info", path, QT_QPA_PLATFORM="offscreen").stdout.splitlines()
    facts = {name: value.strip() for name, value in (line.split(":") for line in lines)}
    assert (facts["Node count"], facts["Edge count"], facts["Dead ends"]) == ("3", "3", "1")
    assert (facts["Total length (bp)"], facts["Median depth"]) == ("6000", "1.25")
