import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mdso_cli import __version__
from mdso_cli.formats.results.summary import summarize, write_summary
from mdso_cli.formats.results.summary_text import percent, summary_lines
from mdso_cli.records.layout import Change, Difference, Variant
from tests.handmade import large_layout, layout_with_variants, small_layout, written


def test_json_holds_version_options_steps_contigs_and_time():
    options = {"inputs": [Path("a.paf")], "quantile": 0.5, "neighbors": np.int32(10)}
    layout = small_layout()
    document = json.loads(written(write_summary, layout, summarize(layout), options, 1.23456))
    assert document["version"] == __version__
    assert document["options"] == {"inputs": ["a.paf"], "quantile": 0.5, "neighbors": 10}
    assert document["seconds"] == 1.235
    assert document["steps"] == [
        {"name": "trim", "kept": 7, "total": 8, "unit": "reads", "seconds": 0.012}
    ]
    reads = document["reads"]
    assert reads["placed"] + sum(reads["unplaced"].values()) == reads["total"] == 8
    assert document["contigs"][1] == {
        "name": "ctg2",
        "length": 2000,
        "topology": "linear",
        "depth": 1.2,
        "reads": 2,
        "weak_joins": [1000],
        "inferred_joins": [],
    }
    assert document["contigs"][0]["inferred_joins"] == [1800]
    assert document["breaks"][1] == {
        "contig": "ctg2",
        "side": "end",
        "position": 2000,
        "cause": "repeat",
        "repeat_length": 300,
        "could_join": [{"contig": "ctg3", "side": "start"}, {"contig": "ctg3", "side": "end"}],
    }


def test_closing_summary_says_where_and_why_contigs_stop():
    assert summary_lines(summarize(small_layout())) == [
        "3 contigs, 6,000 bp, N50 3,000 bp",
        "  ctg1  3,000 bp  circular  depth 1.3  2 reads  1 inferred join",
        "  ctg2  2,000 bp  linear    depth 1.2  2 reads  1 weak join",
        "  ctg3  1,000 bp  linear    depth 1.0   1 read",
        "1 inferred join through a repeat that no read spans, by the only way left open:",
        "  ctg1:1,800",
        "1 weak join that few reads cross:",
        "  ctg2:1,000",
        "3 contig ends in repeats, which longer reads would resolve:",
        "  ctg2 end: a repeat that no read spans (at least 300 bp); "
        "could join ctg3 start or ctg3 end",
        "  ctg3 start: a repeat that no read spans (at least 250 bp); could join ctg2 end",
        "  ctg3 end: a repeat that no read spans (at least 200 bp); could join ctg2 end",
        "1 contig end where no read goes on (the molecule's end, or a gap in coverage):",
        "  ctg2 start",
        "5 of 8 reads placed (62.5%)",
        "  unplaced: 1 empty, 2 ambiguous",
    ]


def test_closing_summary_fits_a_screen_with_10_000_contigs():
    lines = summary_lines(summarize(large_layout(10_000, 2)))
    assert len(lines) <= 26
    assert max(map(len, lines)) <= 130
    assert "  and 9,990 more: 92,907,000 bp, all linear" in lines


def test_no_circle_or_deep_contig_hides_behind_longer_scraps():
    layout = large_layout(30, 2)
    layout.contigs.circular[19], layout.contigs.depth[24] = True, 100
    layout = replace(layout, open_ends=layout.open_ends.take(layout.open_ends.contig != 19))
    lines = summary_lines(summarize(layout))
    assert [line.split()[0] for line in lines[10:13]] == ["ctg10", "ctg20", "ctg25"]
    assert lines[13] == "  and 18 more: 167,400 bp, all linear"


def test_variants_stand_in_the_closing_summary_and_the_json():
    layout = layout_with_variants()
    lines = summary_lines(summarize(layout))
    assert lines[4:8] == [
        "3 variants of one molecule, with their shares of its reads:",
        "  ctg2  60.0%  the commonest",
        "  ctg1  30.0%  has 1,000 more bases at ctg2:401; has 200 bases inverted at ctg2:1,501",
        "  ctg3  10.0%  has 200 other bases in place of 1,200 at ctg2:51",
    ]
    [group] = json.loads(written(write_summary, layout, summarize(layout), {}, 0))["variants"]
    assert group["contigs"][2] == {
        "name": "ctg3",
        "share": 0.1,
        "difference": "has 200 other bases in place of 1,200 at ctg2:51",
        "changes": [{"change": "replacement", "position": 50, "removed": 1200, "added": 200}],
    }


def test_only_all_is_100_percent():
    assert (percent(99_999, 100_000), percent(7, 7)) == ("99.9%", "100.0%")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([("deletion", 22, 0)], "lacks 22 bases at ctg1:3,105"),
        ([("substitution", 1, 1)] * 2, "2 substitutions at ctg1:3,105 and 3,106"),
        (
            [("insertion", 0, 9), *[("substitution", 1, 1)] * 12],
            "12 substitutions; 1 short indel at ctg1:3,105",
        ),
        ([("deletion", 10, 0)] * 6, "lacks 10 bases at ctg1:3,108; and 2 more"),
        ([], "differs by a few bases"),
    ],
)
def test_words_for_a_variant(changes, words):
    differences = [Difference(Change(c), 3104 + n, *sizes) for n, (c, *sizes) in enumerate(changes)]
    group = Variant(0, 6, ()), Variant(1, 3, tuple(differences))
    summary = summarize(replace(small_layout(), variants=(group,)))
    assert summary.variants[0].contigs[1].difference.endswith(words)
