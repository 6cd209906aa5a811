"""What holds for every layout, and what the options change."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mdso_cli
from benchmarks.simulator import Repeat, Replicon, as_input
from mdso_cli.assembly.options import Options
from mdso_cli.assembly.pipeline import lay_out
from mdso_cli.errors import NoLayoutError
from mdso_cli.records.layout import Reason
from mdso_cli.records.reads import Overlaps, Reads
from tests import programs
from tests.assembly.cases import assert_finished, overlaps_of, run, sample_of, tiling, unplaced_for

COLUMNS = "contig start end read rank strand read_start read_end read_length contig_length topology"


@pytest.fixture(scope="module")
def mixed():
    replicons = Replicon(120_000), Replicon(60_000, circular=False), Replicon(4_000, depth=60)
    return sample_of(*replicons, repeats=[Repeat(3_000)], chimeras=0.03, junk=0.02)


def check_contract(layout):
    table, tiles = layout.table, layout.tiles
    assert list(table.columns) == COLUMNS.split()
    accounted = np.concatenate([layout.placements.read, layout.unplaced.read])
    assert sorted(accounted) == list(range(len(layout.reads)))
    assert table.eval("0 <= start < end and start < contig_length").all()
    assert table.eval("0 <= read_start < read_end <= read_length").all()
    assert table.eval("topology == 'circular' or end <= contig_length").all()
    assert table["rank"].tolist() == table.groupby("contig").cumcount().tolist()
    assert table.contig_length.is_monotonic_decreasing
    assert table.contig.nunique() == len(layout.contigs)
    spelt = np.bincount(tiles.contig, tiles.read_end - tiles.read_start)
    assert spelt.tolist() == layout.contigs.length.tolist()
    assert (tiles.read_start >= 0).all()
    assert (tiles.read_end <= layout.reads.lengths[tiles.read]).all()


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize("topology", ["auto", "linear", "circular"])
def test_the_table_keeps_its_contract(mixed, plain, topology):
    layout, _ = run(mixed, plain=plain, topology=topology)
    check_contract(layout)
    if topology != "auto":
        assert set(layout.table.topology) == {topology}


@pytest.mark.parametrize("plain", [False, True])
def test_exact_overlaps_give_exact_positions_and_strands(plain):
    table = lay_out(*tiling(80, 6_000, 1_000), Options(plain=plain)).table
    number = table.read.str[1:].astype(int)
    assert len(table) == 80
    forward = number.iloc[-1] > number.iloc[0]
    assert ((table.strand == "-") == ((number % 3 == 0) == forward)).all()
    cut_off = np.where(table.strand == "+", table.read_start, 6_000 - table.read_end)
    assert np.ptp(table.start - cut_off - (1_000 if forward else -1_000) * number) == 0


@pytest.mark.parametrize("plain", [False, True])
def test_order_direction_and_repetition_of_overlaps_change_nothing(mixed, plain):
    reads, overlaps = as_input(mixed)
    rng = np.random.default_rng(0)
    turn = rng.random(len(overlaps)) < 0.5
    twice = overlaps.take(rng.random(len(overlaps)) < 0.3)
    other = Overlaps.concatenate(
        [overlaps.take(turn).swapped(), overlaps.take(~turn), twice.swapped()]
    )
    other = other.take(rng.permutation(len(other)))
    options = Options(plain=plain)
    assert lay_out(reads, other, options).table.equals(lay_out(reads, overlaps, options).table)


def test_an_overlap_computed_from_both_sides_counts_once(mixed):
    reads, overlaps = as_input(mixed)
    low = overlaps.query < overlaps.target
    clean = Overlaps.concatenate([overlaps.take(low), overlaps.take(~low).swapped()])
    echo = replace(clean, query_start=clean.query_start + 3, matches=clean.matches + 1).swapped()
    both = Overlaps.concatenate([clean, echo])
    assert lay_out(reads, both).table.equals(lay_out(reads, clean).table)


@pytest.mark.parametrize(
    "options",
    [{"quantile": 0}, {"quantile": 0.9}, {"dimensions": 3, "neighbors": 4}, {"method": "spectral"}],
)
def test_the_result_does_not_hang_on_the_spectral_options(mixed, options):
    assert_finished(*run(mixed, **options))


def test_seriation_orders_the_backbone_as_the_genome_does():
    sample = sample_of(Replicon(1_000_000, circular=False))
    layout, _ = run(sample)
    steps, spectrum = {step.name: step for step in layout.steps}, layout.spectrum
    assert steps["seriate"].kept >= 0.95 * steps["backbone"].kept
    place = sample.segments
    middle = dict(zip(np.array(sample.names)[place.read], place.start + place.end, strict=True))
    seriated = [middle[layout.reads.names[read]] for read in spectrum.read[spectrum.order]]
    rank = np.argsort(np.argsort(seriated))
    assert np.mean(np.abs(np.diff(rank)) == 1) >= 0.95


def test_plain_orders_a_genome_without_repeats_and_keeps_whole_reads():
    layout, score = run(sample_of(Replicon(200_000)), plain=True)
    assert layout.contigs.circular.tolist() == [True]
    assert score.tau > 0.99
    assert layout.table.eval("read_end - read_start == read_length").all()


def test_plain_and_robust_orders_a_genome_with_repeats_and_chimeras():
    sample = sample_of(Replicon(800_000), repeats=[Repeat(2_000, 4, inverted=True)], chimeras=0.02)
    assert run(sample, plain=True)[1].tau < 0.9
    layout, score = run(sample, plain=True, robust=True)
    check_contract(layout)
    assert layout.contigs.circular.tolist() == [True]
    assert score.tau > 0.995
    assert layout.spectrum.set_aside


def test_reads_without_overlaps_or_bases_get_their_reasons():
    reads, overlaps = tiling(30, 6_000, 1_000)
    reads = Reads([*reads.names, "x", "y"], np.append(reads.lengths, [5_000, 0]).astype(np.int32))
    layout = lay_out(reads, overlaps)
    assert unplaced_for(layout, Reason.NO_OVERLAP) == {"x"}
    assert unplaced_for(layout, Reason.EMPTY) == {"y"}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([], "-x ava-ont.*Step 'distinct'"),
        ([0, 4_800, 5_000, 1, 0, 200, 0, 150], "200 bases.*--min-overlap.*Step 'length'"),
        ([0, 2_000, 5_000, 1, 0, 3_000, 0, 900], "takes 3 reads.*deeper.*Step 'place'"),
    ],
)
def test_too_little_input_names_the_step_and_the_option(rows, message):
    with pytest.raises(NoLayoutError, match=message):
        lay_out(Reads(["a", "b"], np.full(2, 5_000, np.int32)), overlaps_of(rows))


def test_min_overlap_admits_short_overlaps():
    reads, overlaps = tiling(40, 900, 150)
    with pytest.raises(NoLayoutError, match="--min-overlap"):
        lay_out(reads, overlaps, Options(min_overlap=2_000))
    assert len(lay_out(reads, overlaps, Options(min_overlap=200)).placements) == 40


@pytest.mark.parametrize("seed", range(150))
def test_arbitrary_overlaps_give_a_sound_table_or_a_reason(seed):
    rng = np.random.default_rng(seed)
    size, count = rng.integers(2, 70), rng.integers(1, 500)
    lengths = rng.integers(1, rng.choice([50, 3_000, 20_000]), size).astype(np.int32)
    rows = []
    for query, target in rng.integers(size, size=(count, 2)):
        span = rng.integers(min(lengths[query], lengths[target])) + 1
        row = []
        for read in (query, target):
            room = lengths[read] - span
            start = rng.choice([0, room, rng.integers(room + 1)])
            row += [read, start, start + span]
        rows.append([*row, rng.integers(2), rng.integers(span + 1)])
    options = Options(plain=seed % 4 == 0, topology=["auto", "linear", "circular"][seed % 3])
    try:
        layout = lay_out(
            Reads([f"{n:02}" for n in range(size)], lengths), overlaps_of(rows), options
        )
    except NoLayoutError as error:
        assert "Step" in str(error)
    else:
        check_contract(layout)


def test_the_function_and_the_command_agree():
    paf = programs.TEST_DATA / "circular" / "overlaps.paf.gz"
    printed = pd.read_csv(io.StringIO(programs.run("mdso", "layout", paf).stdout), sep="\t")
    table = mdso_cli.layout(paf).table
    pd.testing.assert_frame_equal(table, printed, check_dtype=False)
    assert table.groupby("contig").contig_length.first().tolist() == pytest.approx(
        [100_000, 8_000], rel=0.01
    )


def test_options_out_of_range_are_refused():
    with pytest.raises(ValueError, match="quantile"):
        mdso_cli.layout("unread.paf", quantile=1)
    programs.run("mdso", "layout", "unread.paf", "--quantile", "nan", status=2)
