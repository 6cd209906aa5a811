import re

import pytest

from mdso_cli.errors import InputError, MdsoError
from mdso_cli.formats.reads.files import iterate_reads, parse_reads, store_files
from mdso_cli.formats.streams import inputs
from mdso_cli.formats.streams.inputs import open_input
from mdso_cli.overlapping.inputs import load_input
from mdso_cli.progress import Progress
from tests.files import (
    FASTQ,
    ODD_NAMES,
    PAF,
    READ_FORMS,
    TEXT_FORMS,
    Warnings,
    as_fasta,
    as_fastq,
    bam_content,
    bgzip,
    fastq_records,
    write,
)

ALL_RECORDS = fastq_records(FASTQ)
RECORDS = [*ALL_RECORDS[:12], ("empty", b""), *((name, b"ACGTN") for name in ODD_NAMES)]


@pytest.mark.parametrize("form", READ_FORMS)
def test_every_format(tmp_path, form):
    path = write(tmp_path / "misleading.paf", READ_FORMS[form](RECORDS))
    assert list(iterate_reads([path])) == RECORDS


@pytest.mark.parametrize("form", TEXT_FORMS)
@pytest.mark.parametrize("writer", [as_fasta, as_fastq])
def test_every_text_form(tmp_path, writer, form):
    path = write(tmp_path / "x", TEXT_FORMS[form](writer(RECORDS, 70)))
    assert list(iterate_reads([path])) == RECORDS


def test_aligned_bam_gives_each_read_as_sequenced(tmp_path):
    header_size = len(bam_content([]))
    supplementary = bam_content([("r", b"AA")], flags=0x800)[header_size:]
    path = write(tmp_path / "x", bgzip(bam_content([("r", b"AACGN")], flags=0x10) + supplementary))
    assert list(iterate_reads([path])) == [("r", b"NCGTT")]


@pytest.mark.parametrize(("flags", "read"), [(0, b"NNAACGNNN"), (0x10, b"NNNCGTTNN")])
def test_hard_clipped_bases_keep_their_place(tmp_path, flags, read):
    content = bam_content([("r", b"AACG")], flags, [(2, "H"), (1, "S"), (3, "M"), (3, "H")])
    warnings = Warnings()
    assert list(iterate_reads([write(tmp_path / "x", content)], warnings)) == [("r", read)]
    assert "hard clips cut bases from 1 of the reads" in warnings[0]


@pytest.mark.parametrize(
    ("data", "qualities"),
    [
        (b"@r\nACGT\n+\n#+@I\n", b"#+@I"),
        (b"@r\r\nAC\r\nGT\r\n+\r\n#+\r\n@I\r\n", b"#+@I"),
        (b">r\nACGT\n", b""),
        (bam_content([("r", b"ACGT")], score=7), b"(((("),
        (bam_content([("r", b"ACGT")], score=255), b""),
    ],
)
def test_qualities(tmp_path, data, qualities):
    with open_input(write(tmp_path / "x", data)) as stream:
        assert [read[:4] for read in parse_reads([stream], Progress())] == [
            ("r", b"ACGT", qualities, b"")
        ]
    paths = [write(tmp_path / "y", b"@z\nGG\n+\n12\n>a\nT\n"), tmp_path / "x"]
    with store_files(paths, Progress()) as stored:
        assert list(stored) == [b"T", b"ACGT", b"GG"]
        assert [stored.qualities(read) for read in range(3)] == [b"", qualities, b"12"]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("form", ["comments", "wrapped fasta", "lower case"])
def test_reads_and_line_numbers_across_blocks(tmp_path, monkeypatch, form, threads):
    monkeypatch.setattr(inputs, "CHUNK_BYTES", 30_011)
    data = READ_FORMS[form](ALL_RECORDS)
    for stored in (data, bgzip(data)):
        assert list(iterate_reads([write(tmp_path / "x", stored)], threads=threads)) == ALL_RECORDS
    line = data.count(b"\n") + 2
    with pytest.raises(InputError, match=f"line {line}: 'E' is not a base"):
        list(iterate_reads([write(tmp_path / "x", data + b">z\nE\n")], threads=threads))


def test_a_glued_header_is_pointed_out(tmp_path):
    warnings = Warnings()
    path = write(tmp_path / "x", b">a\nAC>b\nGT\n>c\nTT\n>d\nA\n")
    assert dict(iterate_reads([path], warnings)) == {"a": b"AC", "b": b"GT", "c": b"TT", "d": b"A"}
    assert "line 2: a read starts in mid-line" in warnings[0]


def test_identical_repeat_is_used_once(tmp_path):
    paths = [write(tmp_path / "x", as_fastq(RECORDS)), write(tmp_path / "y", b">NA\nacgtn\n")]
    warnings = Warnings()
    assert list(iterate_reads(paths, warnings)) == RECORDS
    assert warnings == ["identical repeats of reads were left out: 1, such as 'NA'."]


FAULTS = [
    (b"", "x: the file is empty"),
    (bgzip(bam_content([])), "x: the file holds no read"),
    (b">a\nACGT\n>a\nACGA\n", "line 3: 'a' also names a different sequence"),
    (b">a\nACGT\n>\nACGA\n", "line 3: a read has no name"),
    (b">caf\xe9\nACGT\n", r"line 1: the name 'caf\xe9' is not UTF-8"),
    (b">a\nACGT\nMEEPQ\n", "line 3: 'E' is not a base"),
    (b">a\nACGT\n>b", "line 3: the file is cut off"),
    (b"@a\nACGT\n@b\nACGT\n", "line 3: a FASTQ read needs its '+' line"),
    (b"@a\nACGT\n+\nII\n@bb\nACGT\n+\nIIII\n", "line 4: the qualities are not as long"),
    (b"@a\nACGT\n+\nIIII\nACGT\n", "line 5: a read should start here"),
    (bgzip(bam_content(RECORDS)[:-3]), "x: the file is cut off"),
    (bgzip(bam_content(RECORDS))[:-28], "x: the file is cut off"),
    (bam_content(RECORDS) + as_fastq(RECORDS), "If `cat` joined it to another format"),
    (PAF, "x: the file is not FASTA, FASTQ or BAM"),
]


@pytest.mark.parametrize(("data", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_faults_are_named(tmp_path, data, message):
    with pytest.raises(InputError, match=re.escape(message)):
        list(iterate_reads([write(tmp_path / "x", data)]))


def test_fastq_cut_anywhere_in_a_read(tmp_path):
    first, last = as_fastq([("a", b"ACGT")]), as_fastq([("bb", b"ACGTACGT")], 4)
    for size in range(1, len(last) - 1):
        with pytest.raises(InputError, match="the file is cut off"):
            list(iterate_reads([write(tmp_path / "x", first + last[:size])]))


def test_read_past_the_limit(tmp_path):
    path = write(tmp_path / "x", as_fasta([("a", b"A" * 900)], 60))
    with pytest.raises(InputError, match="line 3: the read passes the limit of 100 bases"):
        list(iterate_reads([path], max_bases=100))


def load(*paths, **options):
    return load_input(paths, preset="ava-ont", threads=1, progress=Progress(), **options)


def test_reads_beside_paf_are_all_accounted_for(tmp_path):
    records = dict([*ALL_RECORDS, ("0lone", b"ACGT"), ("empty", b"")])
    paf, reads = write(tmp_path / "x", PAF), write(tmp_path / "y", as_fasta(records.items()))
    with load(paf) as alone, load(paf, reads=[reads]) as both:
        assert alone.sequences is None
        assert both.reads.names == sorted(records)
        assert list(both.sequences) == [records[name] for name in both.reads.names]
        for side in ("query", "target"):
            named = [
                [loaded.reads.names[read] for read in getattr(loaded.overlaps, side)]
                for loaded in (alone, both)
            ]
            assert named[0] == named[1]


@pytest.mark.parametrize(
    ("shorten", "message"), [(False, "is not in --reads"), (True, "bases but 4 in --reads")]
)
def test_reads_that_do_not_match_the_paf(tmp_path, shorten, message):
    name = PAF.split()[0].decode()
    records = [record for record in ALL_RECORDS if record[0] != name] + [(name, b"ACGT")] * shorten
    paf, reads = write(tmp_path / "x", PAF), write(tmp_path / "y", as_fasta(records))
    with (
        pytest.raises(InputError, match=f"line 1: read '{name}'.*{message}"),
        load(paf, reads=[reads]),
    ):
        pass


def test_a_duplex_read_stands_for_its_two_strands(tmp_path):
    (first, bases), (second, _) = ALL_RECORDS[:2]
    duplex = f"{first};{second}"
    records = [*ALL_RECORDS, (duplex, bases)]
    copies = (line for line in PAF.splitlines(keepends=True) if first.encode() in line)
    paf = write(tmp_path / "x", PAF + b"".join(copies).replace(first.encode(), duplex.encode()))
    reads = write(tmp_path / "y", as_fasta(records))
    for paths, beside in [([paf], []), ([paf], [reads]), ([reads], [])]:
        warnings = Warnings()
        settings = {"preset": "ava-ont", "threads": 1, "progress": warnings}
        with load_input(paths, reads=beside, **settings) as loaded:
            assert {first, second, duplex} & set(loaded.reads.names) == {duplex}
            assert loaded.reads.names.index(duplex) in loaded.overlaps.target
        assert [warning[:15] for warning in warnings] == ["2 simplex reads"]


def test_inputs_that_do_not_go_together(tmp_path):
    paf, reads = write(tmp_path / "x", PAF), write(tmp_path / "y", FASTQ)
    for paths, beside, message in [
        ([paf, reads], [], "all reads or all PAF"),
        ([reads], [reads], "--reads goes with PAF"),
        (["-"], ["-"], "only once"),
        ([paf, tmp_path / "z"], [], "z: cannot be read"),
    ]:
        with pytest.raises(MdsoError, match=message), load(*paths, reads=beside):
            pass
