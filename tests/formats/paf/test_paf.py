import gzip
import re
from dataclasses import astuple

import pytest

from mdso_cli.errors import InputError
from mdso_cli.formats.paf.files import read_mappings, read_overlaps
from mdso_cli.formats.streams import lines
from tests.files import (
    ARCHIVES,
    DATA,
    ODD_NAMES,
    PAF,
    PAF_FORMS,
    TEXT_FORMS,
    Warnings,
    bgzip,
    write,
)

LINE = b"b\t900\t10\t500\t-\ta\t800\t20\t520\t400\t510\t0\ttp:A:S\tcm:i:55\n"
OTHER = b"a\t800\t1\t300\t+\tc\t700\t2\t310\t250\t310\t0\ttp:A:S\tcm:i:31\n"


def by_name(reads, overlaps):
    names = reads.names
    rows = zip(*(column.tolist() for column in astuple(overlaps)), strict=True)
    lengths = dict(zip(names, reads.lengths.tolist(), strict=True))
    return lengths, [(names[q], a, b, names[t], *rest) for q, a, b, t, *rest in rows]


def split_in_python(data):
    lengths, rows = {}, []
    for c in map(str.split, data.decode().splitlines()):
        lengths |= {c[0]: int(c[1]), c[5]: int(c[6])}
        spans = int(c[2]), int(c[3]), c[5], int(c[7]), int(c[8])
        if c[0] != c[5]:
            rows.append((c[0], *spans, c[4] == "-", int(c[9])))
    return lengths, rows


def test_columns_and_sorted_names(tmp_path):
    reads, overlaps = read_overlaps([write(tmp_path / "x", LINE + OTHER)])
    assert reads.names == ["a", "b", "c"]
    assert reads.lengths.tolist() == [800, 900, 700]
    assert by_name(reads, overlaps)[1] == [
        ("b", 10, 500, "a", 20, 520, True, 400),
        ("a", 1, 300, "c", 2, 310, False, 250),
    ]
    assert {column.dtype.name for column in astuple(overlaps)} == {"int32", "bool"}


@pytest.mark.parametrize("form", [*TEXT_FORMS, *PAF_FORMS])
def test_every_form_reads_as_the_clean_file(tmp_path, form):
    path = write(tmp_path / "misleading.fq", (TEXT_FORMS | PAF_FORMS)[form](PAF))
    assert by_name(*read_overlaps([path], threads=2)) == split_in_python(PAF)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_many_blocks_and_names(tmp_path, threads):
    data = b"".join(
        b"read%d\t900\t%d\t600\t+\tread%d\t900\t0\t500\t400\t500\t0\tcs:Z:%b\n"
        % (row // 3, row % 500, row * 7 % 9001, b"a" * 400)
        for row in range(30_000)
    )
    path = write(tmp_path / "x", data)
    assert by_name(*read_overlaps([path], threads)) == split_in_python(data)
    with pytest.raises(InputError, match="line 30001: PAF has 12 columns"):
        read_overlaps([write(path, data + b"oops\n")], threads)


@pytest.mark.parametrize("first", ODD_NAMES)
def test_names_stay_as_given(tmp_path, first):
    ring = zip([first, "z", *ODD_NAMES], ["z", *ODD_NAMES, "z"], strict=True)
    text = "".join(f"{a}\t9\t0\t5\t+\t{b}\t9\t4\t9\t5\t5\t0\n" for a, b in ring).encode()
    reads, overlaps = read_overlaps([write(tmp_path / "x", text)])
    assert reads.names == sorted([*ODD_NAMES, "z"])
    assert by_name(reads, overlaps) == split_in_python(text)


def test_reads_without_overlaps_are_kept(tmp_path):
    alone = b"d\t50\t0\t0\t*\t*\t0\t0\t0\t0\t0\t0\ne\t60\t0\t20\t+\te\t60\t30\t50\t20\t20\t0\n"
    reads, overlaps = read_overlaps([write(tmp_path / "x", LINE + alone)])
    assert (reads.names, len(overlaps)) == (["a", "b", "d", "e"], 1)


def test_empty_file_among_others_is_a_warning(tmp_path):
    paths = [write(tmp_path / str(n), data) for n, data in enumerate([b"", LINE, b"\n", OTHER])]
    warnings = Warnings()
    assert len(read_overlaps(paths, progress=warnings)[1]) == 2
    assert warnings == [f"{paths[0]} is empty.", f"{paths[2]} is empty."]


def test_missing_last_newline_is_a_warning(tmp_path):
    warnings = Warnings()
    read_overlaps([write(tmp_path / "x", LINE + OTHER[:-1])], progress=warnings)
    assert "check that it is complete" in warnings[0]


def test_mappings_keep_references_apart(tmp_path):
    text = b"1\t90\t0\t80\t+\t1\t2000000000\t5\t85\t70\t80\t60\ttp:A:P\n" + LINE
    mappings = read_mappings([write(tmp_path / "x", text)])
    assert (mappings.reads.names, mappings.references.names) == (["1", "b"], ["1", "a"])
    assert mappings.references.lengths.tolist() == [2_000_000_000, 800]
    assert mappings.rows.query.tolist() == mappings.rows.target.tolist() == [0, 1]
    assert (mappings.quality.tolist(), mappings.secondary.tolist()) == ([60, 0], [False, True])


def test_mapping_may_pass_the_end_of_a_circle(tmp_path):
    path = write(tmp_path / "x", LINE.replace(b"\t520", b"\t1700"))
    assert read_mappings([path]).rows.target_end.tolist() == [1700]


FAULTS = [
    (b"", "x: the file is empty"),
    (gzip.compress(b""), "x: the file is empty"),
    (b"# nothing\n\n", "x: the file is empty"),
    (b"a b c d e f g h i j k l\n", "x: the file holds no line of PAF"),
    (OTHER + b"\n#\n" + LINE[:20] + b"\n", "x, line 4: PAF has 12 columns or more, but"),
    (OTHER + LINE.replace(b"\t500", b"\t901"), "line 2: the span 10-901 passes the end on 'b'"),
    (OTHER + LINE.replace(b"\t520", b"\t801"), "line 2: the span 20-801 passes the end on 'a'"),
    (OTHER + LINE.replace(b"\t500", b"\t5"), "line 2: the span 10-5 is empty or runs backwards"),
    (OTHER + LINE.replace(b"\t10", b"\t-10"), "line 2: column 3 (query start) is '-10'"),
    (OTHER + LINE.replace(b"\t400", b"\t4e2"), "line 2: column 10 (matching bases) is '4e2'"),
    (OTHER + LINE.replace(b"\t900", b"\t4294968196"), "line 2: column 2 (query length)"),
    (OTHER + LINE.replace(b"\t-", b"\t?"), "line 2: column 5 (strand) is '?'"),
    (OTHER + LINE.replace(b"\t900", b"\t90000000"), "line 2: 'b' has 90,000,000 bases, past"),
    (OTHER + LINE.replace(b"\t800", b"\t801"), "line 2: 'a' has 801 bases here but 800 in"),
    (OTHER + LINE.replace(b"b", b"caf\xe9"), r"line 2: the name 'caf\xe9' is not UTF-8"),
    (OTHER + LINE.replace(b"\t10", b"\t"), "line 2: column 3 (query start) is empty"),
    (re.sub(rb"(\d+)", rb"\1.0", LINE) + OTHER, "line 1: column 2 (query length) is '900.0'"),
    (OTHER + b"a b c d e f g h i j k l\n", "line 2: column 2 (query length) is 'b'"),
    (OTHER + b"x\vy\f" + LINE.replace(b"\t500", b"\t901"), "line 2: the span 10-901 passes"),
    (OTHER[:-1] + LINE, "line 1: a second line seems to run on"),
    (OTHER + LINE[:-3] + bytes(99) + OTHER, "line 2: a zero byte"),
    (bgzip(PAF)[:-28], "x: the file is cut off (the bgzip archive has no end marker)"),
    (gzip.compress(PAF) + LINE, "x: the gzip archive is damaged"),
    (PAF.decode().encode("utf-16")[:-1], "x: the UTF-16 text is damaged or cut off"),
    ((DATA / "truth.paf").read_bytes(), "line 1: these are reads mapped to a reference ('phage')"),
    ((DATA / "truth.paf").read_bytes(), "minimap2 -x ava-ont"),
    (b"@HD\tVN:1.6\n", "the file holds reads"),
    (b"r\t0\tchr\t5\t60\t4M\t*\t0\t0\tACGT\tIIII\n", "the file holds reads"),
    (b"1 2 0.15 40.0 0 5 900 1000 1 0 880 2000\n", "line 1: this is MHAP"),
    (b"H\tVN:Z:1.0\n", "line 1: this is a GFA"),
    (b"S\tutg1\tACGT\n", "line 1: this is a GFA"),
    (b"\x8bPOD\r\n\x1a\n" + bytes(99), "x: this is POD5"),
    (b"\x89HDF\r\n\x1a\n" + bytes(99), "x: this is FAST5"),
    (b"PK\x03\x04" + bytes(99), "x: this is a zip archive"),
    (b"\x7fELF" + bytes(99), "x: this is binary data"),
    (b">r\nACGT\n", "x: the file holds reads"),
]


@pytest.mark.parametrize(("data", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_faults_are_named(tmp_path, data, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_overlaps([write(tmp_path / "x", data)], threads=2)


def test_two_lengths_name_both_files(tmp_path):
    paths = [
        write(tmp_path / "x", LINE),
        write(tmp_path / "y", b"\n" + LINE.replace(b"900", b"901")),
    ]
    with pytest.raises(InputError, match=r"y, line 2: 'b' has 901 .* 900 in .*x, line 1"):
        read_overlaps(paths)


@pytest.mark.parametrize("size", range(1, len(LINE) - len(b"5\n")))
def test_last_line_cut_anywhere_before_its_last_digit(tmp_path, size):
    with pytest.raises(InputError, match="line 2: the file is cut off"):
        read_overlaps([write(tmp_path / "x", OTHER + LINE[:size])])


@pytest.mark.parametrize("archive", ARCHIVES)
def test_archive_cut_anywhere(tmp_path, archive):
    whole = ARCHIVES[archive](PAF)
    for size in [12, len(whole) // 2, *range(len(whole) - 40, len(whole))]:
        with pytest.raises(InputError, match="cut off"):
            read_overlaps([write(tmp_path / "x", whole[:size])])


def test_endless_line_is_refused_without_reading_on():
    def endless():
        yield LINE
        while True:
            yield b"a" * (1 << 20)

    first, last = lines.line_blocks(endless())
    assert first == LINE
    with pytest.raises(InputError, match="longer than the limit of 64 MiB"):
        lines.check_last_line(last, "x", 2)
