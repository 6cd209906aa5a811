"""The consensus of reads whose places are known, against the molecule that they came from."""

import re

import numpy as np
import pytest

from benchmarks.simulator.bases import decode, encode, substitute
from mdso_cli.adapters.ends import without_adapters
from mdso_cli.consensus import picking
from mdso_cli.native import _core
from mdso_cli.pileup import windows
from mdso_cli.pileup.align import SEEDING, SLACK, Target
from tests.consensus.molecules import LIGATION, Run, errors, is_rotation
from tests.handmade import random_bases, reverse_complement

SEEDS = range(3)


def polish(draft, pieces, start, end):
    pieces = tuple((bases, b"", *place, b"") for bases, *place in pieces)
    return _core.polish(draft, pieces, SEEDING, picking.MAX_DEPTH, SLACK, start, end)[0]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("size", [200, 700, 6000])
def test_a_plasmid_comes_out_exactly_seam_included(size, seed):
    plasmid = random_bases(size, seed)
    (found,) = Run(0.03, seed).contig(plasmid, circular=True).whole(100).consensus()
    assert is_rotation(found, plasmid)


@pytest.mark.parametrize("circular", [False, True])
def test_windows_join_without_a_trace_for_any_thread_count(circular):
    genome = random_bases(3 * windows.WINDOW, 1)
    run = Run(0.05).contig(genome, circular).shotgun(30, 5000)
    (found,) = run.consensus()
    assert is_rotation(found, genome) if circular else found == genome
    assert run.consensus(threads=3) == [found]


@pytest.mark.parametrize(
    ("error", "depth", "allowed"), [(0.15, 30, 6), (0.07, 14, 6), (0.01, 6, 2)]
)
def test_noisy_or_few_reads(error, depth, allowed):
    genome = random_bases(30_000, 2)
    (found,) = Run(error).contig(genome, circular=True).shotgun(depth, 4000).consensus()
    assert errors(found, genome, circular=True) <= allowed


def test_a_weak_edit_does_not_block_the_true_one_beside_it():
    """At 10% errors, about one draft in four has such a place."""
    for seed in range(12):
        line = random_bases(15_000, seed)
        assert line[30:-30] in Run(0.1, seed).contig(line).whole(40).consensus()[0]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("lost", "junk"), [(3, 0), (0, 3), (40, 0), (0, 40), (700, 0), (0, 700), (300, 300)]
)
def test_a_long_error_of_the_draft_is_mended(lost, junk, seed):
    line, run = random_bases(6000, seed), Run(0.08, seed)
    draft = run.noisy(line[:3000] + random_bases(junk, 99) + line[3000 + lost :])
    assert run.contig(line, draft=draft).whole(40).consensus() == [line]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("unit", "copies"), [(1, 9), (2, 40), (3, 80), (6, 40), (45, 30), (150, 33)]
)
def test_a_tandem_repeat_at_the_seam_keeps_its_copies(unit, copies, seed):
    array = (b"AC" if unit == 2 else random_bases(unit, 50 + seed)) * copies
    plasmid = array[len(array) // 2 :] + random_bases(3000, seed) + array[: len(array) // 2]
    (found,) = Run(0.03, seed).contig(plasmid, circular=True).whole(60).consensus()
    assert is_rotation(found, plasmid)


@pytest.mark.parametrize("extra", [-1, 0, 2])
def test_an_array_of_unequal_units_keeps_their_order(extra):
    rng, run = np.random.default_rng(20), Run(0.02)
    unit = encode(random_bases(39, 20))
    kinds = [decode(substitute(unit, 0.04, rng)).encode() for _ in range(6)]
    units = [kinds[kind] for kind in rng.integers(len(kinds), size=75)]
    line, draft = (
        random_bases(1000, 21) + b"".join(array) + random_bases(1000, 22)
        for array in (units, units[:40] + units[40 - extra :])
    )
    assert run.contig(line, draft=run.noisy(draft)).whole(20).consensus() == [line]


@pytest.mark.parametrize(("lost", "junk"), [(800, 1100), (2500, 2500), (0, 1500), (900, 0)])
def test_a_long_error_on_a_border_between_windows_is_mended(lost, junk):
    size = windows.WINDOW + 2000
    line, run = random_bases(size, 14), Run(0.04)
    draft = line[: (size - lost) // 2] + random_bases(junk, 99) + line[(size + lost) // 2 :]
    assert run.contig(line, draft=run.noisy(draft)).whole(20).consensus() == [line]


def test_a_circle_starts_where_its_draft_does():
    plasmid = b"ACGGTTCATG" * 80 + random_bases(3000, 15) + b"ACGGTTCATG" * 80
    (found,) = Run(0.02).contig(plasmid, circular=True).whole(40).consensus()
    assert found.index(plasmid[800:850]) == pytest.approx(800, abs=30)


def test_reads_that_go_round_several_times_count_each_time():
    plasmid = random_bases(2500, 3)
    run = Run(0.03).contig(plasmid, circular=True).read(700, 700 + 12 * 2500)
    assert is_rotation(run.consensus()[0], plasmid)


def test_each_variant_comes_from_its_own_reads():
    common = random_bases(3000, 4)
    rare = common[:1000] + reverse_complement(common[1000:1004]) + common[1004:2000] + common[2300:]
    run = Run(0.04).contig(common).whole(150).contig(rare).whole(20)
    assert run.consensus() == [common, rare]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("start", ["adapter", "short"])
def test_an_amplicon_keeps_its_ends_and_loses_an_unknown_adapter(start, seed):
    line, adapter, run = random_bases(1500, seed), random_bases(60, 77), Run(0.04, seed)
    draft = run.noisy(adapter + line[:-12] if start == "adapter" else line[25:-40])
    (found,) = run.contig(line, draft=draft).whole(60, head=adapter).consensus()
    assert found == line


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("adapter", [b"", random_bases(60, 77)], ids=["trimmed", "raw"])
def test_an_amplicon_cut_by_a_transposase_keeps_its_ends(adapter, seed):
    line, run = random_bases(1500, seed), Run(0.04, seed)
    run.contig(line, draft=run.noisy(line[20:-8]))
    for cut in range(10, 1300, 5):
        run.read(cut, 1500, head=adapter, reverse=False)
        run.read(0, 1500 - cut, head=adapter, reverse=True)
    assert run.consensus() == [line]


def test_different_adapters_before_and_behind_the_reads_both_go():
    line, run = random_bases(1500, 23), Run(0.04)
    head, tail = random_bases(60, 77), random_bases(40, 79)
    run.contig(line, draft=run.noisy(head + line + tail)).whole(60, head=head, tail=tail)
    assert run.consensus() == [line]


@pytest.mark.parametrize(
    "adapter", [LIGATION, LIGATION + b"AAGGTTAA" + random_bases(24, 5) + b"CAGCACCT"]
)
def test_an_adapter_on_both_ends_of_the_reads_goes_if_it_is_known(adapter):
    line, run = random_bases(1500, 6), Run(0.04)
    tail = reverse_complement(adapter)[:-15]
    run.contig(line, draft=run.noisy(adapter + line + tail)).whole(60, head=adapter, tail=tail)
    assert run.consensus() == [line]


def test_inverted_terminal_repeats_are_no_adapters():
    repeat = random_bases(145, 7)
    vector = repeat + random_bases(2000, 8) + reverse_complement(repeat)
    assert Run(0.04).contig(vector).whole(50, head=LIGATION).consensus() == [vector]


def test_ordinary_ends_are_not_taken_for_adapters():
    lines = [random_bases(600, seed) for seed in range(300)]
    assert without_adapters(lines) == lines


def flanked(flank, inserts):
    return [flank + insert + reverse_complement(flank) for insert in inserts]


def test_the_primer_tails_of_pcr_barcoding_go_with_their_barcode():
    line, barcode = random_bases(900, 16), LIGATION + b"GGTGCTG" + random_bases(24, 5) + b"TTAACCT"
    head, tail = barcode + b"TTTCTGTTGGTGCTGATATTGC", barcode + b"ACTTGCCTGTCGCTCTATCTTC"
    assert without_adapters([head + line + reverse_complement(tail)]) == [line]


def test_an_unknown_flank_goes_if_different_molecules_have_it_at_both_ends():
    inserts, run = [random_bases(size, size) for size in (600, 700, 1100)], Run(0.04)
    for product in flanked(random_bases(70, 17), inserts):
        run.contig(product).whole(40)
    assert run.consensus() == inserts


def test_ends_that_molecules_have_in_common_by_nature_stay():
    inserts = [random_bases(size, size) for size in (600, 700, 1100)]
    isoforms = [inserts[2], inserts[2][:300] + inserts[2][500:]]
    primers = [random_bases(40, 18) + insert + random_bases(40, 19) for insert in inserts]
    for lines in (
        flanked(random_bases(130, 17), inserts),  # a pool of AAV vectors
        flanked(b"CCCCAAAA" * 5, inserts),  # a ciliate's chromosomes
        flanked(random_bases(70, 17), isoforms),
        primers,
    ):
        assert without_adapters(lines) == lines


def test_a_contig_does_not_grow_where_the_reads_run_on():
    genome, run = random_bases(3000, 9), Run(0.03)
    run.contig(genome[500:2500])
    run.whole(30, head=b"", tail=b"")
    for read, *_, reverse, _, _ in run.placed:
        flanks = (genome[300:500], genome[2500:2700])
        head, tail = map(reverse_complement, flanks[::-1]) if reverse else flanks
        run.sequences[read] = head + run.sequences[read] + tail
    assert errors(run.consensus()[0], genome[500:2500]) <= 2


def test_a_thin_stretch_keeps_the_draft_in_lower_case():
    line = random_bases(9000, 10)
    run = Run(0.05).contig(line).read(0, 9000).read(0, 9000)
    for _ in range(20):
        run.read(0, 3000).read(5000, 8000).read(0, 3000)
    (found,) = run.consensus()
    first, gap, second, end = re.fullmatch(rb"([A-Z]+)([a-z]+)([A-Z]+)([a-z]+)", found).groups()
    assert [len(part) for part in (first, gap, second, end)] == pytest.approx(
        [3000, 2000, 3000, 1000], abs=50
    )
    assert gap.upper() in run.draft
    assert run.draft.endswith(end.upper())
    assert first[:-50] in line
    assert second[50:-50] in line


def test_unknown_bases_are_filled_in_but_not_made_up():
    line = random_bases(2000, 11)
    masked = line[:1000] + b"NNRN" + line[1004:]
    assert Run(0.03).contig(line, draft=masked).whole(20).consensus() == [line]
    assert polish(masked, [(masked, False, 0, 2000)] * 9, 0, 0) == masked


def test_depth_does_not_add_to_what_a_window_holds():
    run = Run(0).contig(random_bases(2000, 12), circular=True).whole(1500)
    draft, fetch = Target(run.draft, circular=True), windows.fetch_from(run.sequences)
    (window,) = windows.cut_windows(0, draft, lambda border: 500)
    pieces = picking.ReadPicker(run.layout().placements, [draft], fetch).pieces(window)
    assert (
        picking.MAX_DEPTH < sum(len(bases) for bases, *_ in pieces) / 3000 < 4 * picking.MAX_DEPTH
    )


def test_any_pieces_give_some_sequence():
    rng = np.random.default_rng(13)

    def scrap(source):
        start, end = sorted(rng.integers(len(source) + 1, size=2))
        return source[start:end]

    for seed in range(150):
        parts = [random_bases(400, seed), b"A" * 300, b"CAG" * 90, b"N" * 50, b"ACGTTGCAAT" * 40]
        source = b"".join(scrap(parts[part]) for part in rng.integers(len(parts), size=8))
        draft = scrap(source) + scrap(source) + b"C"
        reads = [scrap(source) + scrap(draft) for _ in range(3)] * 4 + [b"", draft]
        places = rng.integers(-500, 2000, (len(reads), 2)).tolist()
        pieces = [
            (reverse_complement(read) if n % 2 else read, n % 2 == 1, *places[n])
            for n, read in enumerate(reads)
        ]
        found = polish(draft, pieces, seed % 3, seed // 3 % 3)
        assert re.fullmatch(rb"[ACGTNacgtn]+", found)
