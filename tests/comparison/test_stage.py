"""Verdicts on contigs whose reads' alignments are written out by hand."""

import re
from dataclasses import replace

import numpy as np
import pytest

from mdso_cli.comparison.stage import choose_turns, compare
from mdso_cli.pileup.differences.kmers import rotated
from mdso_cli.records.comparison import Feature, Record
from mdso_cli.records.pileup import Consensus
from tests.comparison.maps import aligned_to
from tests.comparison.test_events import MAP, OTHER, back, substituted

FEATURES = (
    Feature("primer", "primer_bind", ((2490, 2510),), False),
    Feature("operon", "misc_feature", ((1500, 3500),), False),
    Feature("payload", "CDS", ((2000, 3000),), True),
    Feature("ori", "rep_origin", ((5900, 6000), (0, 200)), False),
)
RECORD = Record("pDemo", MAP, False, FEATURES)


def turned(contig, records=(RECORD,), circular=True):
    aligned = aligned_to([contig], circular=circular)
    (turn,) = choose_turns(aligned.consensus, aligned.layout.contigs, records)
    return rotated(back(contig) if turn.flip else contig, turn.origin)


def verdict_on(contig, *reads, circular=True):
    return compare(aligned_to([contig], *reads, circular=circular), [RECORD]).rows[0]


@pytest.mark.parametrize(
    "contig",
    [
        MAP,
        substituted(MAP, 0),
        MAP[100:],
        MAP + OTHER[:700],
        MAP[:1000] + back(MAP[1000:5000]) + MAP[5000:],
    ],
    ids=["same", "first base changed", "start lost", "insert at the origin", "mostly inverted"],
)
def test_a_circle_is_turned_to_start_as_its_map(contig):
    assert turned(back(rotated(contig, 1234))) == turned(rotated(contig, 4321)) == contig


def test_a_linear_contig_is_only_flipped():
    assert turned(back(MAP[500:4000]), circular=False) == MAP[500:4000]


def test_an_unrelated_circle_starts_as_it_would_without_a_reference():
    assert turned(OTHER[:5000]) == turned(back(rotated(OTHER[:5000], 99)), records=())


def test_each_contig_and_each_missing_record_has_a_row():
    backbone_only = MAP[:2000] + OTHER[:3000]
    contigs = [MAP, MAP[:2000] + MAP[5500:], backbone_only, OTHER[:9000] + MAP[:300]]
    rows = compare(aligned_to(contigs), [Record("pOther", OTHER[12_000:]), RECORD]).rows
    assert [(row.contig, row.record, row.verdict) for row in rows] == [
        ("ctg1", "pDemo", "identical"),
        ("ctg2", "pDemo", "differs"),
        ("ctg3", "pDemo", "partial"),
        ("ctg4", None, "unrelated"),
        (None, "pOther", "missing"),
    ]


@pytest.mark.parametrize(
    ("contig", "sentence"),
    [
        (MAP, r"is identical to pDemo\."),
        (MAP[4:-5], "is identical to pDemo, but for 9 bases at its ends"),
        (MAP[:1500], "holds 25.0% of pDemo: no difference in that part"),
        (substituted(MAP, 2500), r"differs from pDemo: . in place of . at 2,501 \(payload\)"),
        (substituted(MAP, 100, 200, 300, 400), "differs from pDemo: 4 differences"),
    ],
    ids=["same", "ragged", "piece", "one", "four"],
)
def test_sentences_count_bases_from_one(contig, sentence):
    assert re.match(f"ctg1 {sentence}", verdict_on(contig, circular=False).description)


def test_the_feature_hit():
    found = verdict_on(substituted(MAP, 199, 1000, 1999, 2500)).differences
    assert [(d.position, d.feature) for d in found] == [
        (199, "ori"),
        (1000, None),
        (1999, "operon"),
        (2500, "payload"),
    ]


def test_support_is_the_share_of_the_spanning_reads_that_agree():
    agree = [(0, "6000="), (5000, "4000="), (2000, "499=1X1=3I500=")]
    disagree, elsewhere = [(2000, "500=1X500="), (2000, "499=3D500=")], [(3000, "2000=")]
    (found,) = verdict_on(substituted(MAP, 2500), *agree, *disagree, *elsewhere).differences
    assert (found.support, found.depth) == (0.6, 5)
    assert (found.expected, found.found) == (chr(MAP[2500]), chr(substituted(MAP, 2500)[2500]))


def test_a_read_that_has_the_deleted_bases_is_no_support_but_a_noisy_one_is():
    contig = MAP[:1000] + MAP[1400:]
    reads = [(500, "500=400I500="), (500, "499=1X1=1D500="), (0, "5600="), (1000, "900=")]
    (found,) = verdict_on(contig, *reads).differences
    assert (found.kind, found.support, found.depth) == ("deletion", 0.667, 3)


def test_a_difference_at_a_doubtful_base_is_marked():
    aligned = aligned_to([substituted(MAP, 100, 900)])
    qualities = np.where(np.isin(np.arange(6000), [105, 900]), 12, 50)
    aligned = replace(aligned, consensus=Consensus(aligned.consensus.bases, [qualities]))
    assert [d.doubtful for d in compare(aligned, [RECORD]).rows[0].differences] == [False, True]


def test_so_is_one_that_most_reads_disagree_with():
    reads = [(0, "900="), (0, "100=1X99="), (0, "100=1D99=")]
    assert verdict_on(substituted(MAP, 100), *reads).differences[0].doubtful


def test_features_move_and_turn_with_the_contig():
    contig = MAP[:500] + MAP[800:1800] + back(MAP[1800:3200]) + MAP[3200:]
    (features,) = compare(aligned_to([contig]), [RECORD]).features
    (payload,) = (feature for feature in features if feature.label == "payload")
    assert (payload.spans, payload.reverse) == (((1700, 2700),), False)
    assert [f.spans for f in features if f.label == "ori"] == [((5600, 5700),), ((0, 200),)]
