"""One event is one difference, wherever it lies and however the contig is turned."""

import numpy as np
import pytest

from mdso_cli.pileup.differences.events import find_edits
from mdso_cli.pileup.differences.kmers import match_records, own_turn, rotated
from mdso_cli.records.comparison import Record
from tests.handmade import random_bases
from tests.handmade import reverse_complement as back

MAP, OTHER = random_bases(6000, 1), random_bases(20_000, 2)
CHANGED = bytes.maketrans(b"ACGT", b"CATG")


def edits_of(record, contig, circular=True, linear_record=False):
    (match,) = match_records([contig], [circular], [record], may_flip=True)
    contig = back(contig) if match.flip else contig
    return find_edits(Record("map", record, linear_record), contig, circular, match)


def events_of(record, contig, **options):
    """Position, bases removed, bases added, and whether they are inverted."""
    return sorted(
        (event.box.start % len(record), len(event.expected), len(event.found), event.inverted)
        for outer in edits_of(record, contig, **options).events
        for event in (outer, *outer.inner)
    )


def substituted(bases, *positions):
    changed = bytearray(bases)
    for position in positions:
        changed[position] = CHANGED[bases[position]]
    return bytes(changed)


def event(kind, size, record, rng):
    """What stands in place of the start of `record`, and how many bases it replaces."""
    new = random_bases(size, rng.integers(1 << 30))
    return {
        "deletion": (b"", size),
        "insertion": (new, 0),
        "duplication": (record[:size], 0),
        "inversion": (back(record[:size]), size),
        "replacement": (new, size // 2),
    }[kind]


@pytest.mark.parametrize(
    ("kind", "size"),
    [(kind, size) for kind in ("deletion", "insertion", "duplication") for size in (1, 4, 50, 3500)]
    + [(kind, size) for kind in ("inversion", "replacement") for size in (30, 150, 1200)],
)
def test_one_event_anywhere_on_a_circle(kind, size, seeds=range(6)):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        record = random_bases(6000, seed)
        position = [0, 3, 6000 - (size + 1) // 2, *rng.integers(6000, size=3)][seed % 6]
        added, removed = event(kind, size, rotated(record, position), rng)
        contig = added + rotated(record, position)[removed:]
        contig = rotated(back(contig) if seed % 2 else contig, rng.integers(len(contig)))
        ((at, lost, gained, inverted),) = events_of(record, contig)
        may_slide_to_origin = kind == "duplication" and position + size >= 6000
        assert abs((at - position * (not may_slide_to_origin) + 3000) % 6000 - 3000) <= 10
        assert gained - lost == len(added) - removed
        assert removed - 20 < lost <= removed
        assert inverted == (kind == "inversion")


def test_substitutions_are_separate_unless_they_nearly_touch():
    found = events_of(MAP, substituted(MAP, 0, 100, 102, 3000, 3012, 5980))
    assert [event[:2] for event in found] == [(0, 1), (100, 3), (3000, 1), (3012, 1), (5980, 1)]


def test_an_indel_stands_at_the_left_of_its_repeat():
    record = MAP[:1000] + b"T" + b"CAG" * 30 + b"T" + MAP[1000:]
    assert events_of(record, record.replace(b"CAG" * 30, b"CAG" * 23)) == [(1001, 21, 0, False)]


def test_recombination_between_two_unequal_repeats_is_one_deletion():
    repeat = OTHER[:630]
    second = substituted(repeat, 50, 200, 400, 600)
    record = MAP[:1000] + repeat + MAP[1000:4000] + second + MAP[4000:]
    contig = MAP[:1000] + repeat[:300] + second[300:] + MAP[4000:]
    assert events_of(record, contig) == [(1201, 3630, 0, False)]


def test_a_mutation_inside_an_inversion_is_found_too():
    contig = substituted(MAP, 2500)
    outer, inner = events_of(MAP, contig[:1900] + back(contig[1900:3100]) + contig[3100:])
    assert outer[3] and inner == (2500, 1, 1, False)


def test_the_strand_is_that_at_the_start_of_the_map_even_if_most_is_inverted():
    ((at, size, _, inverted),) = events_of(MAP, MAP[:1000] + back(MAP[1000:5000]) + MAP[5000:])
    assert inverted and (at, size) == pytest.approx((1000, 4000), abs=10)


def test_short_flanks_give_an_amplicon_its_strand():
    contig = MAP[:300] + back(MAP[300:5700]) + MAP[5700:]
    ((at, size, _, inverted),) = events_of(MAP, back(contig), circular=False)
    assert inverted and (at, size) == pytest.approx((300, 5400), abs=10)


@pytest.mark.parametrize("size", [8, 300])
def test_n_in_the_map_stands_for_any_base(size):
    assert events_of(MAP[:2000] + b"N" * size + MAP[2000 + size :], MAP) == []


@pytest.mark.parametrize(
    ("contig", "span", "events"),
    [
        (MAP[7:-9], (7, 5991), []),
        (OTHER[:20] + MAP + OTHER[40:60], (0, 6000), []),
        (MAP[1000:3000], (1000, 3000), []),
        (substituted(MAP, 1, 5998), (0, 6000), [(1, 1, 1, False), (5998, 1, 1, False)]),
        (OTHER[:500] + MAP, (0, 6000), [(0, 0, 500, False)]),
    ],
    ids=["ragged", "tailed", "piece", "at the ends", "longer"],
)
@pytest.mark.parametrize("linear_record", [False, True])
def test_a_linear_contig_is_compared_as_far_as_it_reaches(contig, span, events, linear_record):
    options = {"circular": False, "linear_record": linear_record}
    assert edits_of(MAP, back(contig), **options).span[:2] == span
    assert events_of(MAP, back(contig), **options) == events


def test_a_plasmid_that_was_cut_open_is_whole():
    edits = edits_of(MAP, rotated(MAP, 2000), circular=False)
    assert (edits.span.end - edits.span.start, edits.events) == (6000, [])


def test_a_genome_with_a_new_copy_of_a_mobile_element():
    unique, element = random_bases(300_000, 5), OTHER[:1300]
    record = element.join(unique[start : start + 50_000] for start in range(0, 300_000, 50_000))
    contig = substituted(record, 250_000)
    contig = contig[:20_000] + element + contig[20_000:120_000] + contig[160_000:]
    expected = [(20_000, 0, 1300, False), (120_000, 40_000, 0, False), (250_000, 1, 1, False)]
    np.testing.assert_allclose(events_of(record, rotated(contig, 77_777)), expected, atol=5)


def test_of_like_records_the_nearest_is_chosen():
    records = [substituted(MAP, 10), MAP + OTHER[:900], MAP, OTHER]
    matches = match_records([back(MAP), records[0], records[1]], [True] * 3, records, True)
    assert [match.record for match in matches] == [2, 0, 1]


@pytest.mark.parametrize("circle", [MAP, MAP[:500] * 3 + b"A", b"ACG"], ids=len)
def test_a_circle_starts_at_the_same_base_however_it_was_turned(circle):
    texts = set()
    for given in (
        circle,
        back(circle),
        rotated(circle, 2),
        back(rotated(circle, len(circle) // 2)),
    ):
        turn = own_turn(given)
        texts.add(rotated(back(given) if turn.flip else given, turn.origin))
    assert len(texts) == 1
