"""Mixtures of known molecules get a contig for each; pure samples and chromosomes get one."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulator.bases import decode, encode, substitute
from mdso_cli.assembly.molecules.lengths import held_whole
from mdso_cli.formats.results.summary import summarize
from mdso_cli.formats.results.table import write_table
from mdso_cli.records.layout import Change, Reason
from tests.assembly.cases import unplaced_for
from tests.assembly.tube import Tube, homes
from tests.handmade import large_layout, reverse_complement, written
from tests.programs import needs

SHAPES = pytest.mark.parametrize("circular", [True, False], ids=["circle", "line"])
SOURCES = pytest.mark.parametrize("bases", [True, False], ids=["reads", "overlaps"])


@pytest.fixture
def tube(tmp_path):
    return Tube(tmp_path)


def assert_sorted(layout, circular, **molecules):
    """Each molecule, given with its number of reads, has a contig, and no read is astray."""
    found, taken = homes(layout), []
    for label, (molecule, count) in molecules.items():
        [(contig, placed)] = found[label].items()
        assert placed >= 0.9 * count
        assert layout.contigs.length[contig] == pytest.approx(len(molecule), rel=0.02)
        assert layout.contigs.circular[contig] == circular
        taken.append(contig)
    assert sorted(taken) == list(range(len(layout.contigs)))


def mix(tube, circular, **molecules):
    for label, (molecule, count) in molecules.items():
        tube.add_whole(label, molecule, count, circular)
    return molecules


@SHAPES
@pytest.mark.parametrize(
    ("change", "removed", "added"),
    [
        (Change.DELETION, 100, 0),
        (Change.DELETION, 1500, 0),
        (Change.INSERTION, 0, 100),
        (Change.INSERTION, 0, 1300),
        (Change.INVERSION, 150, 150),
        (Change.INVERSION, 900, 900),
        (Change.REPLACEMENT, 600, 600),
        (Change.REPLACEMENT, 400, 700),
    ],
)
def test_a_tenth_of_the_reads_make_a_variant(tube, circular, change, removed, added):
    usual = tube.dna(4000)
    old = usual[1200 : 1200 + removed]
    new = reverse_complement(old) if change == Change.INVERSION else tube.dna(added)
    rare = usual[:1200] + new + usual[1200 + removed :]
    molecules = mix(tube, circular, usual=(usual, 54), rare=(rare, 6))
    layout = tube.lay_out()
    assert_sorted(layout, circular, **molecules)
    assert tube.warnings == []

    [group] = summarize(layout).variants
    assert [contig.share for contig in group.contigs] == pytest.approx([0.9, 0.1], abs=0.02)
    [difference] = group.contigs[1].changes
    assert difference.change == change
    assert (difference.removed, difference.added) == pytest.approx((removed, added), abs=30)
    if not circular:  # on either strand
        assert min(abs(difference.position - at) for at in (1200, 2800 - removed)) <= 40


def test_the_intact_vector_is_found_among_deleted_ones(tube):
    intact = tube.dna(6000)
    deleted = intact[:2000] + intact[4000:]
    molecules = mix(tube, True, intact=(intact, 12), deleted=(deleted, 48))
    layout = tube.lay_out()
    assert_sorted(layout, True, **molecules)
    [(first, second)] = layout.variants
    assert (first.contig, first.reads, second.contig, second.reads) == (1, 48, 0, 12)
    assert [difference.change for difference in second.differences] == [Change.INSERTION]


def test_inserts_of_one_length_in_one_backbone(tube):
    backbone = tube.dna(2000)
    molecules = mix(tube, True, **{name: (backbone + tube.dna(350), 25) for name in "abcd"})
    assert_sorted(tube.lay_out(), True, **molecules)


def test_a_bare_backbone_is_a_variant_of_its_large_vector(tube):
    vector = tube.dna(13_000)
    molecules = mix(tube, True, vector=(vector, 15), backbone=(vector[:2000], 30))
    layout = tube.lay_out()
    assert_sorted(layout, True, **molecules)
    assert len(layout.variants) == 1


def test_a_circle_that_was_mostly_cut_at_one_place_is_a_circle(tube):
    circle = tube.dna(6000)
    tube.add_whole("circle", circle, 40, circular=False)
    tube.add_whole("circle", circle, 10, circular=True)
    assert_sorted(tube.lay_out(), True, circle=(circle, 50))


def test_a_product_with_ligated_copies_stays_a_line(tube):
    product = tube.dna(2000)
    mix(tube, False, product=(product, 50), ligated=(2 * product, 10))
    assert_sorted(tube.lay_out(), False, product=(product, 50))


def test_barcoded_fragments_are_no_deletions(tube):
    product, barcode = tube.dna(800), tube.dna(70)
    ends = [800] * 50 + [*range(400, 480, 10)]
    for end in ends:
        tube.add(f"{end}", barcode + product[:end] + reverse_complement(barcode))
    layout = tube.lay_out()
    assert homes(layout)["800"] == {0: 50}
    assert 780 <= layout.contigs.length[0] <= 960
    assert (layout.variants, tube.warnings) == ((), [])


def test_unrelated_molecules_are_no_variants_of_each_other(tube):
    molecules = mix(tube, True, one=(tube.dna(3000), 30), other=(tube.dna(3500), 30))
    layout = tube.lay_out()
    assert_sorted(layout, True, **molecules)
    assert layout.variants == ()


def test_plasmids_that_share_only_diverged_sequence_are_no_variants(tube):
    core = tube.dna(1500)
    diverged = decode(substitute(encode(core), 0.1, tube.rng)).encode()
    one, other = core + tube.dna(2500), diverged + tube.dna(2000)
    molecules = mix(tube, True, one=(one, 30), other=(other, 30))
    layout = tube.lay_out()
    assert_sorted(layout, True, **molecules)
    assert (layout.variants, tube.warnings) == ((), [])


@needs("minimap2")
def test_plasmids_that_an_overlap_bridges_between_two_short_stretches_are_no_variants(tube):
    first, last = tube.dna(250), tube.dna(250)
    one, other = (first + tube.dna(1500) + last + tube.dna(rest) for rest in (1400, 2200))
    molecules = mix(tube, True, one=(one, 40), other=(other, 40))
    layout = tube.lay_out_minimap2()
    assert_sorted(layout, True, **molecules)
    assert layout.variants == ()


def test_large_plasmids_that_no_read_holds_whole_are_no_variants(tube):
    modules = [tube.dna(2500) for _ in range(6)]
    for label in ("one", "other"):
        plasmid = b"".join(module + tube.dna(3000) for module in modules)
        tube.add_sheared(label, plasmid, 70, 9000, circular=True)
        for start in range(0, 24_000, 2000):  # equally long, as if by chance
            tube.add(label, plasmid[start : start + 8000])
    layout = tube.lay_out()
    assert layout.contigs.circular.tolist() == [True, True]
    assert (layout.variants, tube.warnings) == ((), [])


def test_a_repeat_shared_with_the_host_is_no_cause_to_warn(tube):
    repeat = tube.dna(1500)
    host = b"".join(tube.dna(9000) + repeat for _ in range(3)) + tube.dna(9000)
    tube.add_sheared("host", host, 200, 4000, circular=True)
    tube.add_whole("plasmid", tube.dna(3000) + repeat, 20, circular=True)
    layout = tube.lay_out()
    assert list(homes(layout)["plasmid"].values()) == [20]
    assert (layout.variants, tube.warnings) == ((), [])


@SOURCES
def test_a_read_of_what_variants_share_is_ambiguous(tube, bases):
    full = tube.dna(5000)
    mix(tube, True, full=(full, 30), short=(full[:4000], 30))
    for start in range(200, 1200, 200):
        tube.add("shared", full[start : start + 2500])
    layout = tube.lay_out(bases)
    assert unplaced_for(layout, Reason.AMBIGUOUS) >= {n for n in tube.reads if "shared" in n}


@SOURCES
@SHAPES
@pytest.mark.parametrize("error", [0.01, 0.1])
def test_a_pure_sample_stays_one_contig(tmp_path, circular, error, bases):
    tube = Tube(tmp_path, error)
    molecule = tube.dna(4000)
    molecules = mix(tube, circular, pure=(molecule, 60))
    tube.add_sheared("part", molecule, 30, 2000, circular)
    for start in range(500, 3000, 500):  # no two reads skip the same stretch
        tube.add("faulty", molecule[:start] + molecule[start + 200 + start // 4 :])
    layout = tube.lay_out(bases)
    assert_sorted(layout, circular, **molecules)
    assert (layout.variants, tube.warnings) == ((), [])


@SOURCES
def test_a_dimer_is_no_variant(tube, bases):
    unit = tube.dna(3000)
    mix(tube, True, monomer=(unit, 40), dimer=(2 * unit, 20))
    layout = tube.lay_out(bases)
    assert_sorted(layout, True, monomer=(unit, 40))
    assert (layout.variants, tube.warnings) == ((), [])


def test_two_haplotypes_are_no_variants(tube):
    one = tube.dna(50_000)
    other = one[:15_000] + one[15_300:35_000] + tube.dna(300) + one[35_000:]
    for haplotype in (one, other):
        tube.add_sheared("chromosome", haplotype, 90, 10_000)
    layout = tube.lay_out()
    assert (len(layout.contigs), layout.variants, tube.warnings) == (1, (), [])


def test_among_many_contigs_chance_lengths_send_few_to_the_search_for_variants():
    layout = large_layout(contigs=1000, reads_each=25)
    lengths = np.random.default_rng(1).integers(3000, 12_000, len(layout.reads))
    lengths[layout.placements.read[:8]] = 9000
    examined = held_whole(replace(layout, reads=replace(layout.reads, lengths=lengths)))
    assert examined[0]
    assert examined.sum() <= 10


def test_a_library_of_inserts_warns(tube):
    backbone = tube.dna(3000)
    for _ in range(60):
        tube.add_whole("clone", backbone + tube.dna(600), 1, circular=True)
    assert tube.lay_out().variants == ()
    assert any("may be a library" in warning for warning in tube.warnings)


def test_a_deletion_that_only_fragments_show_warns(tube):
    full = tube.dna(12_000)
    tube.add_sheared("full", full, 120, 4000, circular=True)
    tube.add_sheared("short", full[:11_500], 60, 4000, circular=True)
    assert tube.lay_out().variants == ()
    assert any("longer than the reads" in warning for warning in tube.warnings)


@SHAPES
def test_overlaps_alone_tell_lengths_apart_and_ask_for_the_reads(tube, circular):
    full = tube.dna(5000)
    molecules = mix(tube, circular, full=(full, 40), short=(full[:2000] + full[3000:], 20))
    layout = tube.lay_out(bases=False)
    assert_sorted(layout, circular, **molecules)
    [(_, second)] = layout.variants
    [difference] = second.differences
    assert (difference.change, difference.position) == (Change.LENGTH, None)
    assert difference.removed == pytest.approx(1000, abs=40)
    [warning] = tube.warnings
    assert "by length alone" in warning and "--reads" in warning


@SHAPES
@pytest.mark.parametrize("inverted", [True, False])
def test_overlaps_alone_warn_of_variants_of_one_length(tube, circular, inverted):
    one = tube.dna(4000)
    middle = reverse_complement(one[1500:2500]) if inverted else tube.dna(1500)
    other = one[:1500] + middle + one[1500 + len(middle) :]
    mix(tube, circular, one=(one, 40), other=(other, 20))
    tube.lay_out(bases=False)
    assert any("may have variants. Add --reads" in warning for warning in tube.warnings)


def test_threads_and_the_order_of_reads_change_nothing(tube):
    for size in (3000, 4000):
        full = tube.dna(size)
        mix(tube, True, full=(full, 20), short=(full[:-500], 20))
    first = tube.lay_out()
    tube.reads = dict(reversed(tube.reads.items()))
    second = tube.lay_out(threads=3)
    assert len(first.variants) == 2
    assert first.variants == second.variants
    assert written(write_table, first) == written(write_table, second)


@SOURCES
def test_tiles_spell_each_variant_once(tube, bases):
    full = tube.dna(4000)
    mix(tube, True, full=(full, 25), short=(full[:3000], 25))
    layout = tube.lay_out(bases)
    tiles = layout.tiles
    spelled = np.bincount(tiles.contig, tiles.read_end - tiles.read_start)
    assert spelled.tolist() == layout.contigs.length.tolist() == pytest.approx([4000, 3000], abs=50)
    assert sorted([*layout.placements.read, *layout.unplaced.read]) == list(range(50))
