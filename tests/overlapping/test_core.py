"""From reads to a layout: every replicon is kept, at a cost that follows the bases."""

import re
from dataclasses import astuple, replace

import numpy as np
import pytest

import mdso_cli
from benchmarks.simulator import Repeat, Replicon, as_input
from mdso_cli.formats.reads.sequences import store_reads
from mdso_cli.overlapping import index, probe, seeds
from mdso_cli.overlapping.batches import Batches
from mdso_cli.overlapping.overlapper import all_overlaps, overlaps_for_layout
from mdso_cli.progress import Progress
from mdso_cli.records.geometry import overlap_length
from mdso_cli.records.identity import differences
from mdso_cli.records.reads import Overlaps, reverse_complement
from tests.assembly.cases import assert_finished, run_from_reads, sample_of, stored
from tests.programs import mdso


class Notes(Progress):
    def __init__(self):
        self.text = ""

    def note(self, message):
        self.text += message + "\n"


def by_pair(overlaps):
    """Each pair's strand and stretches, with the lower read number first."""
    both = Overlaps.concatenate([overlaps, overlaps.swapped()])
    both = both.take(both.query < both.target)
    stretches = np.column_stack(
        [both.query_start, both.query_end, both.target_start, both.target_end]
    )
    keys = zip(both.query.tolist(), both.target.tolist(), both.reverse.tolist(), strict=True)
    return dict(zip(keys, stretches, strict=True))


@pytest.mark.parametrize("error", [0.002, 0.03, 0.12])
def test_overlaps_are_the_true_ones(error):
    sample = sample_of(Replicon(60_000), depth=12, error=error, adapters=False)
    true = as_input(sample)[1]
    with stored(sample) as sequences:
        found = Overlaps.concatenate(list(all_overlaps(sequences, "auto", 1, Progress())))
    long, pairs = by_pair(true.take(overlap_length(true) >= 2_000)), by_pair(found)
    assert len(long.keys() - pairs.keys()) <= len(long) / 100
    assert by_pair(found.take(overlap_length(found) >= 1_000)).keys() <= by_pair(true).keys()
    off = [np.abs(pairs[pair] - long[pair]).max() for pair in long.keys() & pairs.keys()]
    assert np.median(off) <= 100
    assert np.median(differences(found)) == pytest.approx(2 * error, rel=0.3)


def test_overlaps_across_a_repeat_too_common_to_seed_match_as_well_as_others():
    sample = sample_of(Replicon(1_000_000), repeats=[Repeat(4_000, 60)], depth=15, error=0.02)
    with stored(sample) as sequences:
        found = overlaps_for_layout(sequences, "auto", 2, Progress())[0]
    across = differences(found.take(overlap_length(found) >= 9_000))
    assert len(across) > 200
    assert np.quantile(across, 0.95) == pytest.approx(0.04, rel=0.3)


def table_of(sample):
    with stored(sample) as sequences:
        return np.column_stack(astuple(overlaps_for_layout(sequences, "auto", 2, Progress())[0]))


@pytest.mark.parametrize("vectors", [True, False])
@pytest.mark.parametrize("error", [0, 0.03, 0.1])
def test_an_overlap_ends_where_the_shared_bases_do(error, vectors, monkeypatch):
    """Seeds alone would stop some 50 bases short, at the repeat's edge and at the read's end."""
    monkeypatch.setattr(seeds, "USE_VECTORS", vectors)
    rng = np.random.default_rng(2)
    letters = rng.integers(0, 4, (4, 6_000))
    letters[1, :4_000] = letters[0, 2_000:]  # to the ends of both
    letters[3, 500:3_500] = letters[2, 1_000:4_000]  # inside both
    letters = (letters + (rng.random(letters.shape) < error) * rng.integers(1, 4, 6_000)) % 4
    reads = [np.frombuffer(b"ACGT", np.uint8)[row].tobytes() for row in letters]
    reads[3] = reverse_complement(reads[3])
    with store_reads(zip("abcd", reads, strict=True)) as sequences:
        found = by_pair(Overlaps.collect(all_overlaps(sequences, "ava-ont", 1, Progress())))
    assert found.keys() == {(0, 1, False), (2, 3, True)}
    assert found[0, 1, False] == pytest.approx([2_000, 6_000, 0, 4_000], abs=3 + 150 * error)
    assert found[2, 3, True] == pytest.approx([1_000, 4_000, 2_500, 5_500], abs=10 + 150 * error)


@pytest.mark.parametrize("part_bits", [1, 12])
def test_overlaps_do_not_depend_on_the_parts_of_the_index(part_bits, monkeypatch):
    sample = sample_of(Replicon(30_000), Replicon(2_000, depth=100), depth=12, error=0.03)
    usual = table_of(sample)
    monkeypatch.setattr(index, "MIN_PART_BITS", part_bits)
    assert len(usual) > 1_000
    assert np.array_equal(table_of(sample), usual)


def test_an_index_entry_has_room_for_a_mammals_core():
    lengths = np.append(np.full(3_000_000, 20_000), 4_000_000)
    shape = index._Shape.fitting(lengths, 0.05)
    assert 2**shape.target_shift > 2 * 4_000_000
    assert 2 ** (shape.key_shift - shape.target_shift) > len(lengths)
    assert shape.key_shift + shape.part_shift <= 64


@pytest.mark.parametrize("error", [0.002, 0.02, 0.1])
@pytest.mark.parametrize("preset", ["auto", "ava-ont", "ava-pb"])
def test_every_preset_measures_the_errors_and_closes_a_small_genome(preset, error):
    sample, notes = sample_of(Replicon(16_000), depth=40, mean_length=7_000, error=error), Notes()
    layout, score = run_from_reads(sample, preset, progress=notes)
    assert_finished(layout, score)
    assert layout.contigs.length[0] == pytest.approx(16_000, rel=0.01)
    measured = float(re.search(r"seeds: .* about ([\d.]+)% errors", notes.text)[1]) / 100
    assert measured == pytest.approx(error, rel=0.4, abs=0.001)


def test_ten_times_the_depth_makes_about_ten_times_the_overlaps():
    counts = []
    for depth in (50, 500):
        with stored(sample_of(Replicon(30_000), depth=depth, error=0.02)) as sequences:
            counts.append(len(overlaps_for_layout(sequences, "auto", 2, Progress())[0]))
    assert 5 < counts[1] / counts[0] < 15


def test_a_rare_replicon_is_kept_beside_a_very_deep_one():
    replicons = Replicon(8_000, depth=1_500), Replicon(60_000, depth=18)
    assert_finished(*run_from_reads(sample_of(*replicons, error=0.02)))


def test_errors_are_measured_where_few_reads_overlap_any(monkeypatch):
    monkeypatch.setattr(probe, "T", replace(probe.T, probe_reads=4))
    plasmid = sample_of(Replicon(8_000), depth=20, mean_length=3_000, error=0.02)
    host = np.random.default_rng(1).choice(np.frombuffer(b"ACGT", np.uint8), (600, 4_000))
    reads = [(f"a{name}", bases.encode()) for name, bases in plasmid.sequences()]
    reads += [(f"host{number}", bases.tobytes()) for number, bases in enumerate(host)]
    with store_reads(reads) as sequences:
        found = probe.choose_seeds(Batches(sequences, 1), np.arange(len(reads)), "auto", Progress())
    assert found.error == pytest.approx(0.02, rel=0.4)


@pytest.mark.parametrize("overlapper", ["native", "mappy"])
@pytest.mark.parametrize("shards", [0, 1, 3])
def test_a_small_deep_plasmid_is_kept_beside_a_chromosome(tmp_path, shards, overlapper):
    replicons = Replicon(150_000, depth=20), Replicon(3_000, depth=300, full_length=0.5)
    reads = sample_of(*replicons, mean_length=8_000).write_reads(tmp_path / "reads.fq")
    parts = [tmp_path / f"{shard}.paf" for shard in range(1, shards + 1)]
    for part in parts:
        share = f"--shard={part.stem}/{shards}"
        mdso("overlap", reads, share, "--overlapper", overlapper, "-o", part, check=True)
    layout = mdso_cli.layout(parts or reads, overlapper=overlapper)
    assert layout.contigs.length.tolist() == pytest.approx([150_000, 3_000], rel=0.02)
    assert layout.contigs.circular.all()
    assert len(layout.placements) >= 0.98 * len(layout.reads)
