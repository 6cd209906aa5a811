"""The records that 0.1.0 (7a0afb4) and 0.2.0 (5be32a8) returned, as a caller reaches them.

Entries may be added here, but never changed or removed.
"""

from dataclasses import fields, is_dataclass
from functools import reduce
from importlib import import_module
from inspect import get_annotations
from typing import get_args, get_type_hints

import numpy as np
import pytest

import mdso_cli
from mdso_cli.assembly.options import Options
from mdso_cli.evaluation import evaluate, read_truth
from mdso_cli.seriation import Settings
from tests.programs import TEST_DATA

PLACEMENTS = "read contig start end reverse read_start read_end on_contig narrowed take"
LINKS = "contig at_end other other_at_end overlap"
OVERLAPS = "query query_start query_end target target_start target_end reverse matches swapped"
RELEASED = {
    "0.1.0": {
        "layout": "reads contigs placements tiles unplaced joins open_ends choices spectrum steps "
        "columns table",
        "layout.reads": "names lengths compared fully_compared",
        "layout.contigs": "length circular depth",
        "layout.placements": PLACEMENTS,
        "layout.tiles": PLACEMENTS,
        "layout.unplaced": "read reason",
        "layout.joins": "contig position overlap weak",
        "layout.open_ends": "contig at_end repeat_length",
        "layout.choices": LINKS,
        "layout.spectrum": "read similarity component embedding order",
        "layout.steps": "name kept total unit seconds",
        "score": "replicons complete reads scored_reads misplaced_reads misplaced expected_reads "
        "placed_reads placed tau error_bp nga50 contigs misjoins evidence as_dict",
        "score.contigs": "name length topology reads replicon tau misjoins misplaced_reads "
        "complete",
        "score.misjoins": "contig position kind from_replicon from_position to_replicon "
        "to_position",
        "score.evidence": "truth anchors misplaced",
        "score.evidence.anchors": "read contig position start end replicon true_position reverse "
        "scale",
        "score.evidence.truth": "reads replicons circular places",
        "score.evidence.truth.places": OVERLAPS,
        "seriation": "order component piece embedding warnings rank components pieces from_ranks",
        "settings": "method dimensions neighbors merge_window laplacian normalize scaling "
        "diffusion_time update",
        "options": "quantile neighbors dimensions topology method plain min_overlap",
    },
    "0.2.0": {
        "layout": "links true_ends variants consensus",
        "layout.joins": "inferred",
        "layout.links": LINKS,
        "layout.true_ends": "contig at_end telomere",
        "layout.spectrum": "set_aside",
        "layout.variants": "contig reads differences",
        "layout.variants.differences": "change position removed added",
        "score": "incomplete",
        "score.incomplete": "replicon contig reasons explanation",
        "seriation": "set_aside",
        "options": "robust",
    },
}
REASONS = "EMPTY NO_OVERLAP UNSUPPORTED AMBIGUOUS INCONSISTENT NO_CONTIG"
CHANGES = "deletion insertion inversion replacement length"


@pytest.fixture(scope="module")
def results():
    layout = mdso_cli.layout(TEST_DATA / "linear" / "overlaps.paf.gz")
    return {
        "layout": layout,
        "score": evaluate(layout, read_truth(TEST_DATA / "linear" / "truth.paf")),
        "seriation": mdso_cli.seriate([[9, 1, 5], [1, 9, 5], [5, 5, 9]]),
        "settings": Settings(),
        "options": Options(),
    }


def member(record, name):
    """The record under this name. For a list of records, which may be empty, their class."""
    if not isinstance(record, type):
        if not isinstance(value := getattr(record, name), list | tuple):
            return value
        record = type(record)
    home = next(base for base in record.__mro__ if name in get_annotations(base))
    kind = get_type_hints(home)[name]
    while not is_dataclass(kind):
        kind = get_args(kind)[0]
    return kind


@pytest.mark.parametrize(
    ("release", "path"), [(release, path) for release in RELEASED for path in RELEASED[release]]
)
def test_a_record_keeps_its_fields(results, release, path):
    root, *names = path.split(".")
    record = reduce(member, names, results[root])
    offered = {*dir(record), *(field.name for field in fields(record))}
    assert set(RELEASED[release][path].split()) - offered == set()


def test_choices_are_the_links(results):
    layout = results["layout"]
    for name in LINKS.split():
        assert np.array_equal(getattr(layout.choices, name), getattr(layout.links, name))


def test_reasons_keep_their_numbers_and_changes_their_names():
    records = import_module("mdso_cli.records.layout")
    assert [records.Reason[name] for name in REASONS.split()] == list(range(6))
    assert set(CHANGES.split()) <= set(records.Change)
