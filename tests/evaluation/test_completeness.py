"""Each way in which a replicon can fall short, in a layout that otherwise copies the truth."""

import json

import pandas as pd
import pytest

from mdso_cli.evaluation import evaluate
from mdso_cli.evaluation.text import describe
from tests.evaluation.test_score import middle, moved
from tests.programs import mdso


def split(ring, line):
    far = middle(line) > 10_000
    pieces = moved(line, far, -10_000).assign(contig_length=10_000 - 5_000 * far)
    return ring, pieces.assign(contig=far.map({False: "left", True: "right"}))


DAMAGE = {
    "missing": (
        lambda ring, line: (ring,),
        ("chr2", None, ["missing"], "no scored read of it is laid out"),
    ),
    "absorbed": (
        lambda ring, line: (ring, line[:1].assign(contig="chr1", contig_length=30_000)),
        (
            *("chr2", "chr1", ["absorbed"]),
            "no contig of its own; chr1, which is mainly chr1, has reads of it",
        ),
    ),
    "open": (
        lambda ring, line: (ring[ring.end <= 30_000].assign(topology="linear"), line),
        ("chr1", "chr1", ["wrong topology"], "chr1 is linear where the replicon is circular"),
    ),
    "closed": (
        lambda ring, line: (ring, line.assign(topology="circular")),
        (
            *("chr2", "chr2", ["misjoined", "wrong topology"]),
            "chr2 has 1 misjoin and is circular where the replicon is linear",
        ),
    ),
    "long": (
        lambda ring, line: (ring, line.assign(contig_length=16_500)),
        ("chr2", "chr2", ["too long"], "chr2 is 10.0% too long (16,500 bp for 15,000)"),
    ),
    "split": (
        split,
        (
            *("chr2", "left", ["split", "too short"]),
            "split over 2 contigs; left is 33.3% too short (10,000 bp for 15,000)",
        ),
    ),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_the_reason_is_given(name, sample, ideal_table):
    damage, expected = DAMAGE[name]
    table = ideal_table(sample.truth())
    parts = damage(table[table.contig == "chr1"], table[table.contig == "chr2"])
    score = evaluate(pd.concat(parts), sample.truth())
    assert [tuple(vars(entry).values()) for entry in score.incomplete] == [expected]
    assert score.complete == 1
    assert f"not complete  why\n{expected[0]:14}{expected[-1]}\n" in describe(score)


def test_json_lists_the_incomplete_replicons(folder):
    lines = (folder / "layout.tsv").read_text().splitlines(keepends=True)
    table = "".join(line for line in lines if not line.startswith("chr2"))
    run = mdso("evaluate", "-", "--truth=truth.paf", "--json", input=table, cwd=folder, text=True)
    (entry,) = json.loads(run.stdout)["incomplete"]
    assert list(entry) == ["replicon", "contig", "reasons", "explanation"]
    assert (entry["replicon"], entry["contig"], entry["reasons"]) == ("chr2", None, ["missing"])
