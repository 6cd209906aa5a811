from dataclasses import replace

from mdso_cli.formats.results.table import write_table
from mdso_cli.formats.results.unplaced import write_unplaced
from mdso_cli.records.layout import Unplaced
from tests.handmade import cells, large_layout, small_layout, table, written


def test_table_has_a_row_per_placed_read_with_names_as_given():
    assert written(write_table, small_layout()).replace("\t", " ").splitlines() == [
        "contig start end read rank strand read_start read_end read_length contig_length topology",
        'ctg1 0 2000 "quoted" 0 + 5 2005 2005 3000 circular',
        "ctg1 1500 3400 001 1 - 0 1900 1900 3000 circular",
        "ctg2 0 1200 1e5 0 + 0 1200 1200 2000 linear",
        "ctg2 800 2000 NA 1 + 0 1200 1200 2000 linear",
        "ctg3 0 1000 a;b,%s 0 - 0 1000 1002 1000 linear",
    ]


def test_no_header_drops_only_the_first_line():
    layout = small_layout()
    _, rows = written(write_table, layout).split("\n", 1)
    assert written(write_table, layout, header=False) == rows


def test_a_long_table_loses_no_row_between_writes():
    rows = cells(written(write_table, large_layout(1, 10_000), header=False))
    assert [int(row[4]) for row in rows] == list(range(10_000))


def test_unplaced_reads_are_sorted_by_name_with_their_reason():
    assert cells(written(write_unplaced, small_layout())) == [
        ["read", "reason", "read_length"],
        ["<b>x</b>", "ambiguous", "40"],
        ["m54/7/0_99", "ambiguous", "80"],
        ["é", "empty", "0"],
    ]


def test_unplaced_keeps_its_header_when_every_read_is_placed():
    layout = replace(small_layout(), unplaced=table(Unplaced))
    assert written(write_unplaced, layout) == "read\treason\tread_length\n"
