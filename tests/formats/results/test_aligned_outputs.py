"""BAM, VCF, FASTQ, PAF and haplotypes, from alignments that are known step by step."""

import re
from array import array
from dataclasses import replace

import numpy as np
import pysam
import pytest

from mdso_cli.errors import MdsoError
from mdso_cli.formats.reads.files import store_files
from mdso_cli.formats.results.bam import check_names, write_bam, write_index
from mdso_cli.formats.results.draft import write_fasta, write_fastq
from mdso_cli.formats.results.draft_paf import write_aligned_paf
from mdso_cli.formats.results.haplotypes import write_haplotypes
from mdso_cli.formats.results.vcf import write_vcf
from mdso_cli.records.layout import Contigs, Placements, Reason, Unplaced
from mdso_cli.records.pileup import (
    Aligned,
    Alignments,
    Calls,
    Consensus,
    Genotypes,
    PhasedReads,
    Phasing,
    Pileup,
    Sites,
)
from mdso_cli.records.reads import Reads
from tests.files import Warnings, bam_content, bgzip, write
from tests.handmade import cells, random_bases, reverse_complement, small_layout, table, written
from tests.programs import needs, run

CIRCLE, LINEAR = CONTIGS = [random_bases(200, 1), random_bases(100, 2)]
OTHER_BASE = bytes.maketrans(b"ACGT", b"CGTA")
# By name: contig, start, reversed, steps, and the unaligned bases before and after on the read.
READS = {
    "ambiguous": (1, 20, False, "30=", 0, 0),
    "deleted_origin": (0, 150, False, "45=10D20=", 0, 0),
    "inserted_origin": (0, 190, True, "10=4I30=", 0, 0),
    "over_origin": (0, 170, True, "10=1X9=2I50=3D20=", 5, 7),
    "plain": (0, 10, False, "20=1X9=2I10=", 3, 0),
    "turns": (0, 120, False, "350=", 0, 0),
    "é": (1, 0, True, "100=", 0, 4),
}
NAMES = sorted([*READS, "empty", "junk"])


def spell(contig, start, reverse, steps, head, tail):
    """A read with those steps, and its row's end, edits and packed steps."""
    target, bases, at, edits, packed = CONTIGS[contig] * 3, b"", start, 0, []
    for size, kind in re.findall(r"(\d+)(.)", steps):
        piece = target[at : at + (size := int(size))]
        bases += {"=": piece, "X": piece.translate(OTHER_BASE), "I": b"T" * size, "D": b""}[kind]
        at, edits = at + size * (kind != "I"), edits + size * (kind != "=")
        packed.append(size << 4 | "MIDNSHP=X".index(kind))
    read = b"A" * head + (reverse_complement(bases) if reverse else bases) + b"C" * tail
    return read, at, edits, np.array(packed, np.uint32).tobytes()


BASES = {name: spell(*row)[0] for name, row in READS.items()} | {"empty": b"", "junk": b"GATTACA"}
QUALITIES = {name: bytes(33 + n % 41 for n in range(len(seq))) for name, seq in BASES.items()}
SITES = [
    (0, 0, 2, b""),
    (0, 30, 1, CIRCLE[30:31].translate(OTHER_BASE)),
    (0, 30, 0, b"TT"),
    (1, 0, 0, b"G"),
    (1, 50, 3, b""),
]


@pytest.fixture
def aligned():
    rows, extra = [], []
    for name, (contig, start, reverse, _, head, tail) in READS.items():
        read, end, *rest = spell(*READS[name])
        rows.append((NAMES.index(name), contig, start, end, reverse, head, len(read) - tail))
        extra.append(rest)
    spans, (edits, cigars) = table(Placements, *rows), zip(*extra, strict=True)
    columns = np.array(edits), np.ones(len(rows), bool), np.array(cigars, object)
    alignments = Alignments(*vars(spans).values(), *columns)
    layout = replace(
        small_layout(),
        reads=Reads(NAMES, np.array([len(BASES[name]) for name in NAMES])),
        contigs=table(Contigs, (200, True, 3), (100, False, 1)),
        placements=spans.take(slice(1, None)),
        unplaced=table(Unplaced, (0, Reason.AMBIGUOUS)),
    )
    *place, added = zip(*SITES, strict=True)
    counts = [np.tile(pair, (len(SITES), 1)) for pair in ([10, 4], [5, 1])]
    depth, quality = np.full(len(SITES), 22), np.full(len(SITES), 61.2)
    sites = Sites(*map(np.array, place), np.array(added, object), *counts, depth, quality)
    consensus = Consensus([CIRCLE, LINEAR.lower()], [np.arange(n, dtype="u1") for n in (200, 100)])
    return Aligned(layout, consensus, Pileup(alignments, sites, table(Calls)))


@pytest.fixture
def phased(aligned):
    reads = table(
        PhasedReads, (NAMES.index("over_origin"), 0, 1, 2), (NAMES.index("plain"), 0, 1, 1)
    )
    genotypes = table(Genotypes, (1, 1, 1, 1), (1, 1, 2, 0), (1, 1, 3, -1))
    return replace(aligned, phasing=Phasing(reads, genotypes))


def fastq(**comments):
    return b"".join(
        b"@%b%b\n%b\n+\n%b\n" % (name.encode(), comments.get(name, b""), seq, QUALITIES[name])
        for name, seq in BASES.items()
    )


def bam_of(folder, aligned, data=None, threads=1, warnings=None):
    warnings = Warnings() if warnings is None else warnings
    with (
        store_files([write(folder / "in", data or fastq())], warnings, keep_tags=True) as stored,
        open(folder / "out.bam", "wb") as stream,
    ):
        write_bam(stream, aligned, stored, threads, warnings)
    write_index(str(folder / "out.bam"), str(folder / "out.bam.bai"), False, threads)
    return list(pysam.AlignmentFile(folder / "out.bam").fetch(until_eof=True))


def test_records(tmp_path, aligned):
    records = bam_of(tmp_path, aligned)
    found = [(r.query_name, r.flag, r.reference_start, r.cigarstring, r.mapq) for r in records]
    assert found == [
        ("inserted_origin", 0x10, 0, "14S30M", 60),
        ("over_origin", 0x10, 0, "39S40M3D20M5S", 60),
        ("turns", 0, 0, "80S200M70S", 60),
        ("turns", 0x800, 0, "280H70M", 60),
        ("deleted_origin", 0x800, 5, "45H20M", 60),
        ("plain", 0, 10, "3S30M2I10M", 60),
        ("turns", 0x800, 120, "80M270H", 60),
        ("deleted_origin", 0, 150, "45M20S", 60),
        ("over_origin", 0x810, 170, "7H20M2I10M65H", 60),
        ("inserted_origin", 0x810, 190, "10M34H", 60),
        ("é", 0x10, 0, "4S100M", 60),
        ("ambiguous", 0, 20, "30M", 0),
        ("empty", 4, -1, None, 0),
        ("junk", 4, -1, None, 0),
    ]
    assert records[1].get_tag("SA") == "ctg1,171,-,7S30M2I65S,60,3;"
    assert records[3].get_tag("SA") == "ctg1,1,+,80S200M70S,60,0;ctg1,121,+,80M270S,60,0;"
    assert pysam.AlignmentFile(tmp_path / "out.bam").count("ctg1", 100, 125) == 2


def test_edits_are_those_of_the_bases(tmp_path, aligned):
    for record in filter(lambda r: not r.is_unmapped, bam_of(tmp_path, aligned)):
        read, contig = record.query_sequence.encode(), CONTIGS[record.reference_id]
        pairs = record.get_aligned_pairs(matches_only=True)
        indels = sum(size for kind, size in record.cigartuples if kind in (1, 2))
        assert record.get_tag("NM") == indels + sum(read[a] != contig[b] for a, b in pairs)


def test_the_bam_reads_back_as_the_input_at_any_thread_count(tmp_path, aligned):
    bam_of(tmp_path, aligned)
    first = (tmp_path / "out.bam").read_bytes()
    with store_files([tmp_path / "out.bam"], Warnings()) as stored:
        assert [*stored] == [BASES[name] for name in NAMES]
        assert [*map(stored.qualities, range(len(NAMES)))] == [QUALITIES[name] for name in NAMES]
    bam_of(tmp_path, aligned, threads=3)
    assert (tmp_path / "out.bam").read_bytes() == first


def test_tags_of_titles(tmp_path, phased):
    modified = b"\tMM:Z:C+m?,0,1;\tML:B:C,250,3\tMN:i:%d"
    comments = {
        "over_origin": modified % 104 + b"\tRG:Z:a b\tNM:i:99\tSA:Z:chr1\tts:A:+\tHP:i:7",
        "plain": modified % 500
        + b"\tts:i:10\tqs:f:12.5\tbg:i:4000000000\tno:i:x\tbi:i:"
        + b"9" * 20,
        "turns": b" runid=1 mv:B:c,1,-1 ch:i:3",
    }
    warnings = Warnings()
    records = bam_of(tmp_path, phased, fastq(**comments), warnings=warnings)
    tags = [{name: r.get_tag(name) for name, _ in r.get_tags()} for r in records]
    for each in tags:
        each.pop("SA", None)
    over = {"MM": "C+m?,0,1;", "ML": array("B", [250, 3]), "MN": 104, "RG": "a b", "NM": 3}
    assert tags[1] == tags[8] == over | {"HP": 2, "PS": 1}
    assert records[8].modified_bases == records[1].modified_bases != {}
    assert tags[5] == {"ts": 10, "qs": 12.5, "bg": 4_000_000_000, "NM": 3, "HP": 1, "PS": 1}
    assert tags[2:4] == [{"mv": array("b", [1, -1]), "ch": 3, "NM": 0}, {"ch": 3, "NM": 0}]
    assert records[0].header.to_dict()["RG"] == [{"ID": "a b"}]
    assert [warning.code for warning in warnings] == ["modifications_dropped"]


def test_tags_of_bam_pass_unchanged(tmp_path, aligned):
    tags = b"RGZa\0tpAPchs\xff\xffduf\1\2\3\x40hxH1A\0xxAyMLBS\2\0\0\0\1\0\0\1"
    header = b"@RG\tID:a\tDS:basecall_model=sup\n"
    data = bgzip(bam_content(BASES.items(), tags=tags, header=header))
    junk = bam_of(tmp_path, aligned, data)[-1]
    given = next(pysam.AlignmentFile(tmp_path / "in", check_sq=False))
    assert junk.get_tags(True) == [tag for tag in given.get_tags(True) if tag[0] != "tp"]
    assert header.decode() in str(junk.header)


def test_a_name_too_long_for_bam():
    check_names(["a" * 254])
    with pytest.raises(MdsoError, match="at most 254 bytes"):
        check_names(["é" * 128])


def test_paf_has_the_pieces_of_placed_reads(aligned):
    lines = cells(written(write_aligned_paf, aligned))
    assert [line[1:] for line in lines if line[0] in ("over_origin", "ambiguous")] == [
        ["104", "5", "65", "-", "ctg1", "200", "0", "63", "60", "63", "255"],
        ["104", "65", "97", "-", "ctg1", "200", "170", "200", "29", "32", "255"],
    ]


def test_fastq(aligned):
    lines = written(write_fastq, aligned.layout, aligned.consensus).splitlines()
    assert lines[4:7] == ["@ctg2 length=100 depth=1.0 circular=false", LINEAR.lower().decode(), "+"]
    assert [ord(letter) - 33 for letter in lines[7]] == [*range(94), *[93] * 6]


def test_vcf(tmp_path, aligned):
    records = list(pysam.VariantFile(write(tmp_path / "x", written(write_vcf, aligned).encode())))
    assert [(r.contig, r.pos, r.ref.encode(), r.alts[0].encode()) for r in records] == [
        ("ctg1", 1, CIRCLE[:3], CIRCLE[2:3]),
        ("ctg1", 30, CIRCLE[29:30], CIRCLE[29:30] + b"TT"),
        ("ctg1", 31, CIRCLE[30:31], SITES[1][3]),
        ("ctg2", 1, LINEAR[:1], b"G" + LINEAR[:1]),
        ("ctg2", 50, LINEAR[49:53], LINEAR[49:50]),
    ]
    assert dict(records[0].info) == {"DP": 22, "AF": (0.25,), "ADF": (10, 4), "ADR": (5, 1)}
    assert records[0].qual == 61 and not records[0].samples


def test_phased_outputs(phased):
    lines = [line for line in cells(written(write_vcf, phased)) if line[0] == "ctg1"]
    assert [line[8:] for line in lines[1:]] == [["GT:PS", "0/1:."], ["GT:PS", "1|0|.:1"]]
    assert cells(written(write_haplotypes, phased)) == [
        ["read", "contig", "block", "haplotype"],
        ["over_origin", "ctg1", "1", "2"],
        ["plain", "ctg1", "1", "1"],
    ]


@needs("bcftools")
def test_bcftools_finds_the_vcf_true_to_the_consensus(tmp_path, phased):
    fasta = written(write_fasta, phased.layout, phased.consensus.bases)
    write(tmp_path / "x.fa", fasta.encode())
    write(tmp_path / "x.vcf", written(write_vcf, phased).encode())
    done = run("bcftools", "norm", "--check-ref", "e", "-f", "x.fa", "x.vcf", cwd=tmp_path)
    assert "[W::" not in done.stderr and done.stdout.count("\nctg") == len(SITES)


def test_a_read_with_more_steps_than_a_bam_record_holds(tmp_path, aligned):
    steps = np.array([2 << 4 | 7, 1 << 4 | 2] * 40_000 + [2 << 4 | 7], np.uint32)
    spans = table(Placements, (0, 0, 0, 120_002, False, 0, 80_002))
    extra = np.array([40_000]), np.ones(1, bool), np.array([steps.tobytes()], object)
    reads, contigs = Reads(["r"], np.array([80_002])), table(Contigs, (120_002, False, 1))
    layout = replace(aligned.layout, reads=reads, contigs=contigs, placements=spans)
    pileup = replace(aligned.pileup, alignments=Alignments(*vars(spans).values(), *extra))
    fasta = b">r\n%b\n" % (b"A" * 80_002)
    (record,) = bam_of(tmp_path, replace(aligned, layout=layout, pileup=pileup), fasta)
    assert (record.cigarstring, record.query_qualities) == ("2M1D" * 40_000 + "2M", None)
