"""From reads to their alignments on the consensus, in samples whose molecules are known."""

from dataclasses import replace

import numpy as np
import pytest

import mdso_cli
from mdso_cli.aligning.stage import align_layout
from mdso_cli.consensus.stage import call_consensus
from mdso_cli.records.layout import Reason, Unplaced
from mdso_cli.records.pileup import DOUBTFUL_QUALITY
from tests.assembly.tube import Tube
from tests.consensus.molecules import Run
from tests.handmade import random_bases, reverse_complement
from tests.pileup.reads import substituted


@pytest.fixture
def tube(tmp_path):
    return Tube(tmp_path, error=0.03)


def aligned(tube, expected=None, **options):
    """With the `expected` sequence as the reference, the contig has its coordinates."""
    tube.write()
    if expected:
        options["reference"] = tube.path.with_name("expected.fa")
        options["reference"].write_bytes(b">expected\n%b\n" % expected)
    return mdso_cli.layout(tube.path, align=True, **options)


def rows_of(result, label):
    rows = result.pileup.alignments
    return rows.take(np.array([result.reads.names[read].endswith(label) for read in rows.read]))


@pytest.mark.parametrize("turned", [False, True], ids=["as made", "other strand"])
def test_the_table_gives_each_reads_place_to_the_base(tube, turned):
    circle = tube.dna(60_000)
    for start in range(0, len(circle), 300):
        tube.add(f"{start}", (2 * circle)[start : start + 6000])
    expected = reverse_complement(circle) if turned else circle
    result = aligned(tube, expected)
    assert result.consensus == {"ctg1": expected.decode()}
    table = result.table
    start = table.read.str.partition(":")[2].astype(int)
    start = (-start - 6000) % 60_000 if turned else start
    off = np.abs((table.start - start + 30_000) % 60_000 - 30_000)
    assert len(table) == 200
    assert (off == 0).mean() > 0.8  # the others have an error among their first bases
    assert off.max() < 15
    assert (table.end - table.start).to_numpy() == pytest.approx(6000, abs=15)
    assert (len(result.pileup.sites), result.warnings) == (0, ())


def test_joins_move_with_the_contig(tube):
    genome = tube.dna(40_000)
    tube.add_sheared("", genome, 150, 6000)
    one, other = (aligned(tube, strand) for strand in (genome, reverse_complement(genome)))
    assert len(one.joins) > 3
    assert (one.joins.position + other.joins.position == one.contigs.length[0]).all()


def test_both_parts_of_a_chimera_are_aligned_and_the_longer_is_its_place(tube):
    genome = tube.dna(40_000)
    tube.add_sheared("", genome, 150, 6000, circular=True)
    tube.add("chimera", genome[5000:9000] + reverse_complement(genome[30_000:31_000]))
    rows = rows_of(aligned(tube, genome), "chimera")
    assert rows.start == pytest.approx([5000, 30_000], abs=15)
    assert rows.primary.tolist() == [True, False]
    assert rows.reverse[0] != rows.reverse[1]


def test_an_ambiguous_read_is_aligned_to_one_copy_and_makes_no_site(tube):
    repeat, unique = tube.dna(3000), tube.dna(20_000)
    genome = repeat + unique + substituted(repeat, 1500) + tube.dna(20_000)
    tube.add_sheared("", genome, 170, 8000, circular=True)
    for _ in range(20):
        tube.add("inside", repeat[700:2300])
    result = aligned(tube, genome)
    rows = rows_of(result, "inside")
    assert len(rows) == rows.primary.sum() == 20
    assert rows.start % 23_000 == pytest.approx(700, abs=15)
    assert np.isin(
        rows.read, result.unplaced.read[result.unplaced.reason == Reason.AMBIGUOUS]
    ).all()
    assert not len(result.pileup.sites)


def test_one_mixed_site_is_a_warning_and_a_doubtful_base(tube):
    plasmid = tube.dna(4000)
    tube.add_whole("usual", plasmid, 70, circular=True)
    tube.add_whole("mutant", substituted(plasmid, 1234), 30, circular=True)
    result = aligned(tube, plasmid)
    assert result.pileup.sites.position.tolist() == [1234]
    assert np.flatnonzero(result.qualities["ctg1"] < DOUBTFUL_QUALITY).tolist() == [1234]
    assert [warning.code for warning in result.warnings] == ["mixed_sites"]


def test_with_haplotypes_the_consensus_is_one_of_them_at_any_thread_count(tube):
    one = other = tube.dna(60_000)
    for position in range(59_000, 0, -1000):
        other = substituted(other, position)
    other = other[:20_500] + other[20_510:]
    for label, haplotype in [("one", one), ("other", other)]:
        tube.add_sheared(label, haplotype, 150, 8000, circular=True)
    assert aligned(tube, one).consensus["ctg1"].encode() not in (one, other)
    first, second = (
        aligned(tube, one, haplotypes=tube.path.with_name("phased"), threads=n) for n in (1, 3)
    )
    assert first.consensus["ctg1"].encode() in (one, other)
    assert (len(first.pileup.sites), first.warnings) == (60, ())
    assert first.table.equals(second.table)
    assert (first.qualities["ctg1"] == second.qualities["ctg1"]).all()


@pytest.mark.parametrize(("copies", "placed"), [(1, 6), (2, 0)])
def test_an_ambiguous_read_gets_its_only_place_unless_the_depth_shows_a_copy(copies, placed):
    genome = random_bases(30_000, 1)
    run = Run(0.03).contig(genome, circular=True).shotgun(12, 3000)
    first = len(run.sequences)
    run.sequences += [run.noisy(genome[5000 + 500 * n :][:1000]) for n in range(6)]
    run.sequences += [run.noisy(genome[4000:10_000]) for _ in range(12 * (copies - 1))]
    ambiguous = np.arange(first, len(run.sequences))
    unplaced = Unplaced(ambiguous, np.full(len(ambiguous), Reason.AMBIGUOUS))
    layout = run.layout()
    tables = {
        name: getattr(layout, name).take(slice(0)) for name in ("joins", "open_ends", "links")
    }
    layout = replace(layout, unplaced=unplaced, **tables)
    layout.contigs.depth[0] = 12
    found = align_layout(layout, run.sequences, call_consensus(layout, run.sequences)[0])
    assert np.isin(ambiguous, found.layout.placements.read).sum() == placed
    assert np.isin(ambiguous, found.pileup.alignments.read).all()
