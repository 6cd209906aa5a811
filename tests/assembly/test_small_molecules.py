"""Fold-backs, adapters, tandem arrays and short products, each with a known answer."""

import pytest

from mdso_cli.formats.results.summary import summarize
from mdso_cli.records.layout import Reason
from tests.assembly.cases import unplaced_for
from tests.assembly.tube import Tube, homes
from tests.handmade import reverse_complement
from tests.programs import needs

either_input = pytest.mark.parametrize("bases", [True, False])


@pytest.fixture
def tube(tmp_path):
    return Tube(tmp_path)


def assert_molecules(layout, lengths, circular, placed=0.9):
    """A contig of each label's length, which has the share `placed` of its reads and no others."""
    found = homes(layout)
    assert layout.contigs.circular.tolist() == [circular] * len(lengths)
    assert found.keys() == lengths.keys()
    for label, length in lengths.items():
        ((contig, reads),) = found[label].items()
        assert layout.contigs.length[contig] == pytest.approx(length, abs=30 + length / 50)
        assert reads >= placed * sum(name.endswith(f":{label}") for name in layout.reads.names)


@either_input
def test_a_line_stops_at_its_hairpins(tube, bases):
    line = tube.dna(20_000)
    tube.add_sheared("line", line + reverse_complement(line), 130, 6000, circular=True)
    layout = tube.lay_out(bases)
    assert_molecules(layout, {"line": 20_000}, circular=False)
    if bases:
        assert [stop.cause for stop in summarize(layout).breaks] == ["molecule_end"] * 2


@either_input
@pytest.mark.parametrize("arm", [300, 2200])
def test_a_palindrome_gives_one_arm(tube, arm, bases):
    half = tube.dna(arm)
    tube.add_whole("vector", half + reverse_complement(half), 40, circular=False)
    assert_molecules(tube.lay_out(bases), {"vector": arm}, circular=False)


@either_input
@pytest.mark.parametrize("stub", [120, 220])
def test_a_fragment_that_just_passes_the_turn_does_not_lengthen_the_arm(tube, stub, bases):
    half = tube.dna(2200)
    vector = half + reverse_complement(half)
    tube.add_whole("vector", vector, 30, circular=False)
    tube.add("vector", vector[: 2200 + stub])
    assert_molecules(tube.lay_out(bases), {"vector": 2200}, circular=False)


def test_inverted_terminal_repeats_are_no_fold(tube):
    repeat = tube.dna(145)
    vector = repeat + tube.dna(4400) + reverse_complement(repeat)
    tube.add_whole("vector", vector, 40, circular=False)
    assert_molecules(tube.lay_out(), {"vector": len(vector)}, circular=False)


def test_a_palindrome_that_reads_pass_is_kept(tube):
    arm = tube.dna(1200)
    circle = tube.dna(25_000) + arm + tube.dna(50) + reverse_complement(arm)
    tube.add_sheared("circle", circle, 130, 7000, circular=True)
    assert_molecules(tube.lay_out(), {"circle": len(circle)}, circular=True)


@either_input
def test_of_an_amplified_read_the_longer_arm_is_placed(tube, bases):
    genome = tube.dna(30_000)
    tube.add_sheared("straight", genome, 130, 4000, circular=True)
    for start in range(0, 30_000, 400):
        arm = (2 * genome)[start : start + 4000]
        tube.add("folded", arm + reverse_complement(arm)[:2000])
    layout = tube.lay_out(bases)
    assert layout.contigs.circular.tolist() == [True]
    assert layout.contigs.length[0] == pytest.approx(30_000, rel=0.01)
    folded = layout.table[layout.table.read.str.endswith("folded")]
    assert len(folded) >= 72
    assert (folded.read_end - folded.read_start).between(3700, 4300).mean() > 0.95


@either_input
def test_a_short_product_beside_longer_ones(tube, bases):
    lengths = {"short": 400, "middle": 1500, "long": 6000}
    for label, length in lengths.items():
        tube.add_whole(label, tube.dna(length), 25, circular=False)
    assert_molecules(tube.lay_out(bases), lengths, circular=False)


def barcoded_products(tube, barcode_length):
    barcode, lengths = tube.dna(barcode_length), {}
    for insert in (400, 530, 660, 1100):
        product = barcode + tube.dna(insert) + reverse_complement(barcode)
        tube.add_whole(str(insert), product, 25, circular=False)
        lengths[str(insert)] = len(product)
    return lengths


@pytest.mark.parametrize("barcode", [70, 120, 170])
def test_barcodes_neither_link_products_nor_make_them_variants(tube, barcode):
    lengths = barcoded_products(tube, barcode)
    if barcode == 70:  # a longer one could be an inverted terminal repeat, and stays
        lengths = {label: int(label) for label in lengths}
    layout = tube.lay_out()
    assert_molecules(layout, lengths, circular=False, placed=1)
    assert not layout.variants
    assert tube.warnings == []


@needs("minimap2")
@pytest.mark.parametrize("barcode", [70, 120, 170])
def test_overlaps_from_barcode_to_barcode_link_no_products(tube, barcode):
    lengths = barcoded_products(tube, barcode)
    assert_molecules(tube.lay_out_minimap2(), lengths, circular=False, placed=1)


def test_a_rapid_barcode_does_not_lengthen_or_link_circles(tube):
    barcode, lengths = tube.dna(130), {"small": 3000, "large": 5200}
    for label, length in lengths.items():
        circle = tube.dna(length)
        for cut in tube.rng.integers(length, size=30):
            tube.add(label, barcode + circle[cut:] + circle[:cut])
    assert_molecules(tube.lay_out(), lengths, circular=True)


@pytest.mark.parametrize("circular", [True, False])
@pytest.mark.parametrize(("unit", "copies"), [(32, 60), (150, 33), (900, 5)])
def test_an_array_that_reads_span_has_its_true_length(tube, unit, copies, circular):
    molecule = tube.dna(2000) + copies * tube.dna(unit) + tube.dna(2000)
    tube.add_whole("molecule", molecule, 40, circular)
    assert_molecules(tube.lay_out(), {"molecule": len(molecule)}, circular)


@either_input
def test_a_read_within_an_array_is_ambiguous(tube, bases):
    array = 33 * tube.dna(150)
    tube.add_whole("whole", tube.dna(5000) + array, 40, circular=True)
    for length in range(600, 1600, 200):
        tube.add("inside", array[70 : 70 + length])
    inside = {name for name in tube.reads if name.endswith("inside")}
    assert unplaced_for(tube.lay_out(bases), Reason.AMBIGUOUS) == inside


@pytest.mark.parametrize(("unit", "copies"), [(60, 40), (700, 4)])
def test_an_amplicon_that_is_nearly_all_array_is_no_concatemer(tmp_path, unit, copies):
    tube = Tube(tmp_path, error=0.05)
    product = tube.dna(200) + copies * tube.dna(unit) + tube.dna(200)
    tube.add_whole("product", product, 40, circular=False)
    assert_molecules(tube.lay_out(), {"product": len(product)}, circular=False)
