import gzip
from collections import Counter

import mappy
import numpy as np
import pytest

from benchmarks.make_test_data import TEST_DATA, samples
from benchmarks.simulator import (
    Kind,
    Library,
    Repeat,
    Replicon,
    as_input,
    random_genome,
    read_genome,
    simulate,
    true_overlaps,
    write_true_overlaps,
)
from benchmarks.simulator.bases import decode, reverse_complement
from benchmarks.simulator.overlaps import MIN_OVERLAP
from mdso_cli.formats.paf.files import read_overlaps

GENOME = random_genome(
    Replicon(40_000),
    Replicon(3_000, depth=20),
    Replicon(20_000, circular=False),
    repeats=[Repeat(2_500, copies=3, inverted=True, replicons=[0, 2])],
)
EXACT = Library(depth=8, mean_length=4_000, error=0, chimeras=0.1, fold_backs=0.1, multi_pass=0.5)


def test_repeats_are_planted_as_asked():
    repeat = Repeat(5_000, inverted=True, divergence=0.02, replicons=[0, 1], starts=[100, 2_000])
    first, second = random_genome(Replicon(9_000), Replicon(8_000), repeats=[repeat]).sequences
    differing = first[100:5_100] != reverse_complement(second[2_000:7_000])
    assert differing.mean() == pytest.approx(0.02, abs=0.006)


def test_a_genome_survives_fasta(tmp_path):
    again = read_genome(GENOME.write_reference(tmp_path / "genome.fa"))
    assert [replicon.name for replicon in again.replicons] == ["chr1", "chr2", "chr3"]
    assert all(map(np.array_equal, again.sequences, GENOME.sequences))


def test_reads_are_where_the_truth_says(tmp_path):
    sample = simulate(GENOME, EXACT)
    reads = dict(sample.sequences())
    reference = {f"chr{i + 1}": decode(bases) for i, bases in enumerate(GENOME.sequences)}
    rows = [line.split() for line in sample.write_truth(tmp_path / "t").read_text().splitlines()]
    assert {row[0] for row in rows} == sample.names_of(Kind.ORDINARY)
    for name, length, start, end, strand, replicon, _, low, high, *_ in rows:
        source = (reference[replicon] * 9)[int(low) : int(high)]
        assert len(reads[name]) == int(length)
        assert reads[name][int(start) : int(end)] == (
            source if strand == "+" else mappy.revcomp(source)
        )
    assert any(row[5] == "chr2" and int(row[1]) > 4_000 for row in rows)


def test_depth_lengths_errors_and_artefacts_are_as_asked():
    genome = random_genome(Replicon(500_000))
    sample = simulate(genome, Library(depth=40, error=0.1, stretch=0.03, junk=0.1))
    assert sample.lengths.sum() / 500_000 == pytest.approx(40 * 1.03, rel=0.01)
    assert sample.lengths.mean() == pytest.approx(6_000 * 1.03, rel=0.03)
    assert (sample.kinds >= Kind.RANDOM).mean() == pytest.approx(0.1, abs=0.02)
    ordinary = sample.names_of(Kind.ORDINARY)
    read = next(bases for name, bases in sample.sequences() if name in ordinary)
    hit = next(mappy.Aligner(seq=decode(genome.sequences[0])).map(read))
    assert hit.NM / hit.blen == pytest.approx(0.1, abs=0.02)


def test_amplicon_reads_hold_all_of_it():
    rows = simulate(random_genome(Replicon(9_000, circular=False, full_length=1))).segments
    assert set(zip(rows.start, rows.end, strict=True)) == {(0, 9_000)}


def test_true_overlaps_join_equal_bases():
    sample = simulate(GENOME, EXACT)
    reads = [bases for _, bases in sample.sequences()]
    overlaps = true_overlaps(sample)
    assert len(overlaps) > 1_000
    for query, start, end, target, low, high, reverse, _ in zip(
        *vars(overlaps).values(), strict=True
    ):
        other = reads[target][low:high]
        assert reads[query][start:end] == (mappy.revcomp(other) if reverse else other)


def test_true_overlaps_miss_no_pair_on_any_turn():
    sample = simulate(random_genome(Replicon(7_000)), Library(multi_pass=0.5))
    start, end = sample.segments.start, sample.segments.end
    expected = Counter(
        (a, b)
        for a in range(len(start))
        for b in range(a)
        for shift in range(-35_000, 35_001, 7_000)
        if min(end[a], end[b] + shift) - max(start[a], start[b] + shift) >= MIN_OVERLAP
    )
    overlaps = true_overlaps(sample)
    pairs = zip(overlaps.query, overlaps.target, strict=True)
    assert Counter((max(pair), min(pair)) for pair in pairs) == expected


def test_copies_of_a_repeat_overlap_each_other():
    sample = simulate(GENOME, Library(depth=8))
    overlaps, replicon = true_overlaps(sample), sample.segments.replicon
    pairs = zip(replicon[overlaps.query], replicon[overlaps.target], strict=True)
    assert {(a, b) for a, b in pairs if a != b} == {(0, 2), (2, 0)}


def test_the_file_and_the_records_hold_the_same_overlaps(tmp_path):
    def spans(reads, rows):
        names = np.array(reads.names)
        ends = zip(names[rows.query], rows.query_start, rows.query_end, strict=True)
        others = zip(names[rows.target], rows.target_start, rows.target_end, strict=True)
        return {frozenset(pair) for pair in zip(ends, others, strict=True)}

    sample = simulate(GENOME, EXACT)
    path = write_true_overlaps(sample, tmp_path / "overlaps.paf")
    assert spans(*read_overlaps([path])) == spans(*as_input(sample))


@pytest.mark.parametrize("name", ["circular", "linear"])
def test_the_test_data_is_what_its_script_makes(name, tmp_path):
    for made in samples()[name].write(tmp_path).iterdir():
        (stored,) = (TEST_DATA / name).glob(f"{made.name}*")
        data = stored.read_bytes()
        assert made.read_bytes() == (gzip.decompress(data) if stored.suffix == ".gz" else data)
