"""Molecules that differ by a few bases get a contig each, and are named by what differs."""

from dataclasses import replace

import pytest

from mdso_cli.assembly.molecules import sorting, stage
from mdso_cli.records.layout import Change, Reason
from tests.assembly.cases import unplaced_for
from tests.assembly.test_variants import SHAPES, assert_sorted, mix
from tests.assembly.tube import Tube, homes
from tests.handmade import reverse_complement


@pytest.fixture
def tube(tmp_path):
    return Tube(tmp_path, error=0.02)


def changed(molecule, *positions):
    bases = bytearray(molecule)
    for position in positions:
        bases[position] = dict(zip(b"ACGT", b"GTAC", strict=True))[bases[position]]
    return bytes(bases)


def named(variant):
    return [(one.change, one.removed, one.added) for one in variant.differences]


@SHAPES
@pytest.mark.parametrize("sites", [(500, 1400), tuple(range(300, 1800, 125))], ids=["2", "12"])
def test_linked_substitutions_make_a_variant(tube, circular, sites):
    usual = tube.dna(2000)
    molecules = mix(tube, circular, usual=(usual, 50), other=(changed(usual, *sites), 25))
    layout = tube.lay_out()
    assert_sorted(layout, circular, **molecules)
    [(_, other)] = layout.variants
    assert named(other) == [(Change.SUBSTITUTION, 1, 1)] * len(sites)
    assert tube.warnings == []
    if not circular:  # on either strand
        found = [one.position for one in other.differences]
        strands = sites, sorted(2000 - site for site in sites)
        assert any(found == pytest.approx(strand, abs=20) for strand in strands)


def test_overlapping_deletions_are_each_a_variant(tube):
    full = tube.dna(1200)
    cuts = {f"lacks{n}": (full[: 600 - n // 2] + full[600 + n // 2 :], 20) for n in (12, 30, 76)}
    molecules = mix(tube, False, full=(full, 40), **cuts)
    layout = tube.lay_out()
    assert_sorted(layout, False, **molecules)
    [(_, *others)] = layout.variants
    assert sorted(map(named, others)) == [[(Change.DELETION, n, 0)] for n in (12, 30, 76)]


def test_substitutions_within_an_insertion_divide_its_reads(tube):
    backbone, insert = tube.dna(2500), tube.dna(800)
    one, other = backbone + insert, backbone + changed(insert, 200, 400, 600)
    molecules = mix(tube, True, empty=(backbone, 50), one=(one, 20), other=(other, 20))
    assert_sorted(tube.lay_out(), True, **molecules)


@pytest.mark.parametrize(("sites", "count"), [((900,), 25), ((500, 1400), 7)])
def test_one_site_or_a_few_reads_give_a_warning_and_no_variant(tube, sites, count):
    usual = tube.dna(2000)
    mix(tube, True, usual=(usual, 45), other=(changed(usual, *sites), count))
    layout = tube.lay_out()
    assert (len(layout.contigs), layout.variants, layout.mixed) == (1, (), (0,))
    assert [warning.code for warning in tube.warnings] == ["mixed_sites"]


def test_pcr_chimeras_are_no_variant(tube):
    one = tube.dna(2000)
    other = changed(one, 300, 500, 700, 1300, 1500, 1700)
    molecules = mix(tube, False, one=(one, 50), other=(other, 40))
    mix(tube, False, chimera=(one[:1000] + other[1000:], 15))
    layout = tube.lay_out()
    assert_sorted(layout, False, **molecules)
    assert "chimera" not in homes(layout)
    assert [warning.code for warning in tube.warnings] == ["pcr_chimeras"]


def test_an_allele_that_only_fragments_show_warns(tube):
    one = tube.dna(4000)
    mix(tube, True, one=(one, 40))
    tube.add_sheared("other", changed(one, 1000, 1200, 1400), 70, 2000, circular=True)
    assert tube.lay_out().variants == ()
    assert [warning.code for warning in tube.warnings] == ["unsorted_variants", "unplaced_reads"]


def test_a_read_without_a_site_is_ambiguous(tube):
    one = tube.dna(3000)
    mix(tube, False, one=(one, 30), other=(changed(one, 300, 600), 30))
    mix(tube, False, shared=(one[1000:], 5))
    assert unplaced_for(tube.lay_out(), Reason.AMBIGUOUS) >= {
        n for n in tube.reads if "shared" in n
    }


def test_reads_beyond_the_sample_are_sorted_batch_by_batch(tube, monkeypatch):
    small = replace(stage.MOLECULES, sample_size=50, batch_size=60)
    for module in (stage, sorting):
        monkeypatch.setattr(module, "MOLECULES", small)
    one = tube.dna(1500)
    molecules = mix(tube, False, one=(one, 90), other=(changed(one, 400, 800, 1100), 70))
    assert_sorted(tube.lay_out(), False, **molecules)


def test_bad_base_calls_on_one_strand_are_no_variant(tube):
    """They are alike from read to read, as after a hairpin."""
    product = tube.dna(2000)
    miscalled = reverse_complement(product[:900] + tube.dna(150) + product[1050:])
    for bases in [product, miscalled] * 25:
        tube.add("product", bases, either_strand=False)
    layout = tube.lay_out()
    assert (len(layout.contigs), layout.variants) == (1, ())


def test_pcr_duplicates_do_not_take_the_place_of_their_genome(tube):
    genome = tube.dna(9000)
    tube.add_sheared("genome", genome, 50, 3000)
    mix(tube, False, duplicate=(genome[3000:6000], 80))
    layout = tube.lay_out()
    assert layout.contigs.length.tolist() == pytest.approx([9000], rel=0.1)
    assert layout.variants == ()


@pytest.mark.parametrize("change", ["two substitutions", "ten bases lost"])
def test_ten_reads_in_two_hundred_make_a_variant(tube, change):
    usual = tube.dna(2000)
    rare = changed(usual, 500, 1400) if change.startswith("two") else usual[:900] + usual[910:]
    molecules = mix(tube, False, usual=(usual, 190), rare=(rare, 10))
    assert_sorted(tube.lay_out(), False, **molecules)
