import gzip
import struct

import pytest

from mdso_cli.comparison.reference import read_reference
from mdso_cli.errors import InputError
from mdso_cli.progress import Progress
from mdso_cli.records.comparison import Feature, Record
from tests.comparison.maps import genbank
from tests.handmade import random_bases

BASES = random_bases(200, 1)
TEXT = genbank(BASES, ("CDS", "complement(11..40)", '/label="β-lactamase"'))
RECORD = Record("pDemo", BASES, False, (Feature("β-lactamase", "CDS", ((10, 40),), True),))


@pytest.fixture
def read(tmp_path):
    def read(content, *progress):
        path = tmp_path / "my map.gb"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_reference(path, *progress)

    return read


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", "  \n\n"),
        TEXT.rstrip(),
        "Exported today\n\n" + TEXT,
        TEXT.encode("utf-16"),
        TEXT.encode("utf-8-sig"),
        gzip.compress(TEXT.encode()),
    ],
    ids=["clean", "crlf", "cr", "blanks", "no newline", "title", "utf-16", "bom", "gzip"],
)
def test_every_way_to_save_a_map_gives_the_same(read, content):
    assert read(content) == [RECORD]


@pytest.mark.parametrize(
    ("locus", "name", "linear"),
    [
        ("Exported  {} bp ds-DNA     circular SYN 15-NOV-2017", "my map", False),
        ("Exported File  {} bp DNA     linear   UNA 15-NOV-2017", "my map", True),
        (
            "pET-28a(+)_with_a_very_long_name {} bp ds-DNA",
            "pET-28a(+)_with_a_very_long_name",
            False,
        ),
        ("linear clone 7   {} bp    DNA     circular", "linear clone 7", False),
        ("NC_000913            {} bp    DNA     circular CON 09-MAR-2022", "NC_000913", False),
    ],
)
def test_locus_lines_of_editors(read, locus, name, linear):
    (record,) = read(genbank(BASES, locus=locus))
    assert (record.name, record.linear, record.bases) == (name, linear, BASES)


def test_features_across_the_origin_and_their_labels(read):
    features = [
        ("rep_origin", "join(191..200,1..5)", "/label=ori"),
        ("gene", "181..20", '/gene="bla"'),
        ("promoter", "50..60", "/pseudo"),
    ]
    assert [(f.label, f.spans) for f in read(genbank(BASES, *features))[0].features] == [
        ("ori", ((190, 200), (0, 5))),
        ("bla", ((180, 200), (0, 20))),
        ("promoter", ((49, 60),)),
    ]


def test_a_feature_without_a_place_gets_a_warning(read):
    progress, warnings = Progress(), []
    progress.warn = warnings.append
    assert read(genbank(BASES, ("CDS", "ten..20", "/label=x")), progress)[0].features == ()
    assert [warning.code for warning in warnings] == ["unreadable_feature"]


def test_several_records_keep_their_order_and_get_names_of_their_own(read):
    assert [record.name for record in read(TEXT + TEXT)] == ["pDemo", "pDemo (2)"]
    assert read(">b (4 bp)\nac\ngu\n>a\nNNRY") == [Record("b", b"ACGT"), Record("a", b"NNRY")]


def test_snapgene_s_own_format(read):
    xml = b'<Features><Feature name="x" type="CDS"><Segment range="3-9"/></Feature></Features>'
    packets = [(9, b"SnapGene\0\1\0\1\0\1"), (0, b"\1" + BASES.lower()), (10, xml)]
    content = b"".join(struct.pack(">BI", kind, len(body)) + body for kind, body in packets)
    feature = Feature("x", "CDS", ((2, 9),), False)
    assert read(content) == [Record("my map", BASES, False, (feature,))]
    with pytest.raises(InputError, match="cannot be read"):
        read(content[:-5])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the reference is empty"),
        (BASES, "is not FASTA, GenBank or SnapGene"),
        ("@read\nACGT\n+\nIIII\n", "is not FASTA, GenBank or SnapGene"),
        (">a\n>b\nACGT\n", "the record 'a' has no bases"),
        (">a\nMEEPQ\n", "line 2"),
        (TEXT + TEXT[:-40], "line 14: the file is cut off"),
        (TEXT.replace("200 bp", "260 bp"), "line 1: 'pDemo' should have 260 bases, and has 200"),
        (TEXT.replace("200 bp", "200 aa"), "line 1: this is a protein"),
        (TEXT.partition("ORIGIN")[0] + "CONTIG      join(U00096.3:1..200)\n//\n", "has no bases"),
        (genbank(b"ACGTEACGT"), "line 7: 'e' is no base"),
    ],
)
def test_errors_name_the_file_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"my map.gb.*{message}"):
        read(content)
