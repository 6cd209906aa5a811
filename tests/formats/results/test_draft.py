from dataclasses import replace

import pytest

from mdso_cli.formats.results.draft import splice, write_fasta
from mdso_cli.formats.results.draft_paf import split_at_seams, write_draft_paf
from mdso_cli.records.layout import Placements
from tests.handmade import (
    CONTIGS,
    SEQUENCES,
    cells,
    reverse_complement,
    small_layout,
    table,
    written,
)


def test_tiles_spell_each_contig_once():
    assert splice(small_layout(), SEQUENCES) == CONTIGS


def test_reversed_tiles_complement_ambiguity_codes():
    layout = replace(small_layout(), tiles=table(Placements, (0, 0, 0, 7, True, 0, 7)))
    assert splice(layout, [b"ARYNKBS"])[0] == b"SVMNRYT"


def test_fasta_headers_give_length_depth_and_topology():
    lines = written(write_fasta, small_layout(), CONTIGS).splitlines()
    assert lines[::2] == [
        ">ctg1 length=3000 depth=1.3 circular=true",
        ">ctg2 length=2000 depth=1.2 circular=false",
        ">ctg3 length=1000 depth=1.0 circular=false",
    ]
    assert [line.encode() for line in lines[1::2]] == CONTIGS


def test_each_paf_line_pairs_equal_bases_also_across_the_seam():
    layout = small_layout()
    lines = cells(written(write_draft_paf, layout))
    assert [line[0] for line in lines] == ['"quoted"', "001", "001", "1e5", "NA", "a;b,%s"]
    for name, length, first, last, strand, contig, contig_length, start, end, _, _, _ in lines:
        read, draft = SEQUENCES[layout.reads.names.index(name)], CONTIGS[int(contig[3:]) - 1]
        assert (int(length), int(contig_length)) == (len(read), len(draft))
        piece = read[int(first) : int(last)]
        piece = piece if strand == "+" else reverse_complement(piece)
        assert piece == draft[int(start) : int(end)]


def pieces_of(*placements):
    pieces = split_at_seams(replace(small_layout(), placements=table(Placements, *placements)))
    columns = (pieces.read, pieces.start, pieces.end, pieces.read_start, pieces.read_end)
    return list(zip(*(column.tolist() for column in columns), strict=True))


@pytest.mark.parametrize(
    ("placement", "pieces"),
    [
        pytest.param(
            (0, 0, 2000, 7000, False, 0, 5500),
            [(0, 2000, 3000, 0, 1100), (0, 0, 3000, 1100, 4400), (0, 0, 1000, 4400, 5500)],
            id="several turns",
        ),
        pytest.param((0, 0, 1000, 3000, False, 0, 2000), [(0, 1000, 3000, 0, 2000)], id="to seam"),
        pytest.param((0, 0, 2990, 4000, True, 0, 1010), [(0, 0, 1000, 0, 1000)], id="sliver"),
        pytest.param((0, 0, 2950, 3020, False, 0, 70), [(0, 2950, 3000, 0, 50)], id="short read"),
        pytest.param((0, 1, 1000, 2500, False, 0, 1500), [(0, 1000, 2000, 0, 1000)], id="linear"),
    ],
)
def test_pieces_stay_within_the_contig(placement, pieces):
    assert pieces_of(placement) == pieces


def test_pieces_of_one_read_stand_apart_so_that_racon_uses_both():
    crossing = [(read, 0, 2000 + read, 4000, False, 0, 2000) for read in range(3)]
    assert [piece[0] for piece in pieces_of(*crossing)] == [0, 1, 2, 0, 1, 2]
