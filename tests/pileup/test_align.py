"""The aligner, against plain dynamic programming and against reads of known make."""

import numpy as np
import pytest

from benchmarks.simulator.bases import decode, encode, miscall
from mdso_cli.native import _core
from mdso_cli.pileup import align
from mdso_cli.pileup.align import Target
from mdso_cli.records.layout import Placements
from mdso_cli.records.pileup import DELETION, INSERTION, MATCH, MISMATCH
from tests.handmade import random_bases, reverse_complement


@pytest.fixture(params=[False, True], ids=["scalar", "vectors"], autouse=True)
def kernel(request, monkeypatch):
    monkeypatch.setattr(align, "USE_VECTORS", request.param)


def noisy(bases, error, seed):
    return decode(miscall(encode(bases), error, len(bases), np.random.default_rng(seed))).encode()


def edit_distance(one, other):
    other, steps = np.frombuffer(other, np.uint8), np.arange(len(other) + 1)
    row = steps
    for base in one:
        row = np.append(row[0] + 1, np.minimum(row[1:] + 1, row[:-1] + (other != base)))
        row = np.minimum.accumulate(row - steps) + steps
    return row[-1]


def aligned_pair(target, reads, rows, row):
    """The two stretches of a row, once its steps are seen to spell them."""
    read = reads[rows.read[row]][rows.read_start[row] : rows.read_end[row]]
    read = reverse_complement(read) if rows.reverse[row] else read
    bases = target.stretch(rows.start[row], rows.end[row])
    kinds, lengths = rows.steps(row)
    on_read = on_target = 0
    for kind, length in zip(kinds, lengths, strict=True):
        if kind in (MATCH, MISMATCH):
            pairs = zip(read[on_read:][:length], bases[on_target:][:length], strict=True)
            assert all((a == b != ord("N")) == (kind == MATCH) for a, b in pairs)
        on_read += length * (kind != DELETION)
        on_target += length * (kind != INSERTION)
    assert (on_read, on_target) == (len(read), len(bases))
    assert kinds[0] == kinds[-1] == MATCH
    assert rows.edits[row] == lengths[kinds != MATCH].sum()
    return read, bases


def differences(rows, row=0):
    kinds, lengths = rows.steps(row)
    columns = lengths * (kinds != INSERTION)
    places = rows.start[row] + np.cumsum(columns) - columns
    return np.column_stack([places, kinds, lengths])[kinds != MATCH].tolist()


@pytest.mark.parametrize(("error", "surplus"), [(0.01, 0.01), (0.05, 0.02), (0.15, 0.04)])
def test_edits_are_as_few_as_dynamic_programming_finds(error, surplus):
    """But for the few that it costs to gather two gaps into one."""
    target = Target(random_bases(3000, 1))
    reads = [noisy(target.bases[100 * seed :][:1000], error, seed) for seed in range(20)]
    reads[::2] = map(reverse_complement, reads[::2])
    rows = target.align(reads)
    assert rows.read.tolist() == list(range(20))
    assert rows.start == pytest.approx(100 * rows.read, abs=25)
    assert rows.end == pytest.approx(100 * rows.read + 1000, abs=25)
    fewest = np.array([edit_distance(*aligned_pair(target, reads, rows, row)) for row in range(20)])
    assert (rows.edits >= fewest).all()
    assert rows.edits.sum() <= (1 + surplus) * fewest.sum()


@pytest.mark.parametrize("size", [1, 5, 12, 22, 60, 700, 2000])
def test_an_indel_is_one_step_as_far_left_as_it_goes(size):
    left, right = random_bases(900, 2) + b"C", b"G" + random_bases(900, 3)
    extra = b"A" + random_bases(size, 4)[2:] + b"T" * (size > 1)
    short, long = left + extra * 2 + right, left + extra * 3 + right
    assert differences(Target(long).align([short])) == [[len(left), DELETION, size]]
    rows = Target(left + right).align([left + extra + right])
    assert differences(rows) == [[len(left), INSERTION, size]]


def test_a_deletion_stays_one_step_in_most_noisy_reads():
    bases = random_bases(2000, 5)
    rows = Target(bases).align([noisy(bases[:900] + bases[922:], 0.03, n) for n in range(50)])
    longest = [rows.steps(row)[1][rows.steps(row)[0] == DELETION].max() for row in range(50)]
    assert sum(20 <= length <= 24 for length in longest) >= 47


def test_an_inversion_breaks_the_read_into_three_rows():
    bases = random_bases(3000, 6)
    rows = Target(bases).align([bases[:1000] + reverse_complement(bases[1000:1400]) + bases[1400:]])
    assert rows.reverse.tolist() == [False, True, False]
    assert rows.start == pytest.approx([0, 1000, 1400], abs=10)
    assert rows.primary.tolist() == [False, False, True]


@pytest.mark.parametrize(("size", "turns"), [(300, 9), (5000, 1), (5000, 3)])
def test_a_read_goes_round_a_circle_in_one_row(size, turns):
    target = Target(random_bases(size, 7), circular=True)
    reads = [reverse_complement(noisy(target.stretch(250, 250 + turns * size), 0.03, 1))]
    length = len(reads[0])
    place = Placements(*(np.array([cell]) for cell in (0, 0, 270, 270 + length, True, 0, length)))
    for rows in (target.align(reads), target.align_near(reads, place)):
        assert rows.start == pytest.approx([250], abs=8)
        assert rows.end == pytest.approx([250 + turns * size], abs=8)
        aligned_pair(target, reads, rows, 0)


def test_a_known_place_chooses_between_the_copies_of_a_repeat():
    repeat = random_bases(1000, 8)
    target = Target(repeat + random_bases(4000, 9) + repeat)
    places = Placements(*np.array([[0, 0, 30, 1030, 0, 0, 1000], [1, 0, 4950, 5950, 0, 0, 1000]]).T)
    assert target.align_near([repeat, repeat], places).start.tolist() == [0, 5000]


def test_any_reads_give_rows_that_spell_them():
    rng = np.random.default_rng(10)

    def scrap(source):
        start, end = sorted(rng.integers(len(source) + 1, size=2))
        return source[start:end]

    found = 0
    for seed in range(60):
        parts = [random_bases(900, seed), b"A" * 300, b"CAG" * 90, b"N" * 9, b"ACGTTGCAAT" * 40]
        source = b"".join(scrap(parts[part]) for part in rng.integers(len(parts), size=8)) + b"C"
        target = Target(source, circular=seed % 2 == 1)
        reads = [scrap(source) + reverse_complement(scrap(source)) + scrap(source) for _ in "abc"]
        reads += [b"", noisy(source, 0.1, seed)]
        rows = target.align(reads, max_unrelated=40 * 10 ** (seed % 3))
        for row in range(len(rows)):
            aligned_pair(target, reads, rows, row)
        assert (rows.read_start[1:] >= rows.read_end[:-1])[np.diff(rows.read) == 0].all()
        found += len(rows)
    assert found > 200


def test_unrelated_reads_and_empty_input_give_no_rows():
    target = Target(random_bases(100_000, 11))
    assert not len(target.align([random_bases(20_000, seed) for seed in range(12, 30)]))
    assert not len(target.align([]))
    assert not len(Target(b"", circular=True).align([b"ACGT" * 20]))


def test_the_other_strand_keeps_case_and_ambiguity_codes():
    assert _core.reverse_complement(b"ACGTURYKMBVDHSWNacgt") == b"acgtNWSDHBVKMRYAACGT"
