import numpy as np
import pytest

from benchmarks.simulator import Library, Repeat, Replicon, random_genome, simulate
from benchmarks.simulator.bases import decode
from mdso_cli.formats.reads.sequences import store_reads
from mdso_cli.overlapping.deep import _draw_lots, _find_deep_reads, overlaps_for_layout
from mdso_cli.overlapping.overlapper import Overlapper
from mdso_cli.progress import Progress


def reads_of(prefix, genome, **library):
    sample = simulate(genome, Library(mean_length=1500, error=0.06, **library), seed=1)
    return [(prefix + name, bases.encode()) for name, bases in sample.sequences()]


def overlap(records, threads=2):
    with store_reads(records) as sequences:
        overlapper = Overlapper(sequences, "ava-ont", threads, Progress())
        return sequences.reads, *overlaps_for_layout(overlapper)


@pytest.fixture(scope="module")
def mixture():
    plasmid = reads_of("p", random_genome(Replicon(2000), seed=1), depth=2500)
    return plasmid + reads_of("c", random_genome(Replicon(20_000), seed=2), depth=15)


@pytest.fixture(scope="module")
def result(mixture):
    return overlap(mixture)


def test_only_the_deep_replicon_is_thinned(result):
    reads, overlaps, compared = result
    on_plasmid = np.char.startswith(reads.names, "p")
    assert compared[~on_plasmid].all()
    assert 100 < reads.lengths[compared & on_plasmid].sum() / 2000 < 200
    assert compared[overlaps.target].all()
    assert np.isin(np.flatnonzero(on_plasmid), [overlaps.query, overlaps.target]).mean() > 0.995
    assert len(overlaps) < on_plasmid.sum() ** 2 / 200


def test_subset_does_not_depend_on_order_or_threads(mixture, result):
    _, overlaps, compared = overlap(mixture[::-1], threads=1)
    assert np.array_equal(compared, result[2])
    assert np.array_equal(overlaps.matches, result[1].matches)


def test_read_that_spans_the_deep_sequence_is_kept(mixture):
    bases = decode(random_genome(Replicon(2000), seed=1).sequences[0])
    flanks = decode(random_genome(Replicon(800), seed=3).sequences[0])
    spanning = (flanks[:400] + bases * 3 + flanks[400:]).encode()
    reads, _, compared = overlap([*mixture, ("spanning", spanning)])
    assert compared[reads.names.index("spanning")]


def test_interspersed_repeat_is_not_taken_for_a_construct():
    genome = random_genome(Replicon(600_000), repeats=[Repeat(2500, copies=80)], seed=4)
    with store_reads(reads_of("r", genome, depth=25)) as sequences:
        overlapper = Overlapper(sequences, "ava-ont", 2, Progress())
        assert not list(_find_deep_reads(overlapper, _draw_lots(sequences.reads.names)))
