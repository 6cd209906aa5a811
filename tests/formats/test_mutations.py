"""Damaged input gives a sound result or a clear error, never another exception."""

import random
from contextlib import suppress

import pytest

from mdso_cli.errors import InputError
from mdso_cli.formats.paf.files import read_overlaps
from mdso_cli.formats.reads import _bases
from mdso_cli.formats.reads.files import iterate_reads, parse_reads
from mdso_cli.formats.streams.inputs import open_input
from mdso_cli.progress import Progress
from tests.files import ARCHIVES, PAF, as_fasta, as_fastq, as_sam, bam_content, write

MUTANTS = 600
SMALL_PAF = b"".join(PAF.splitlines(keepends=True)[::40][:8])
RECORDS = [("a", b"ACGT" * 9), ("é", b"GATTACA"), ("c", b"")]
PIECES = [*(bytes([byte]) for byte in b"\0\t\n\v\r #*+-09>@\xff"), b"9" * 5000, b"\xef\xbb\xbf"]


def mutants(data, seed):
    rng = random.Random(seed)
    for _ in range(MUTANTS):
        mutant = bytearray(data)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(mutant) + 1)
            piece = rng.choice([b"", rng.randbytes(1), rng.choice(PIECES), mutant[at // 2 : at]])
            mutant[at : at + rng.choice([0, 1, 1, 7, len(data)])] = piece
        yield bytes(mutant)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_paf(tmp_path, encoding):
    accepted = 0
    for mutant in mutants(SMALL_PAF.decode().encode(encoding), seed=1):
        with suppress(InputError):
            reads, rows = read_overlaps([write(tmp_path / "x", mutant)])
            accepted += 1
            assert list(reads.names) == sorted(set(reads.names))
            assert not set("".join(reads.names)) & set("\0\t\r\n")
            for side in (rows, rows.swapped()):
                assert (side.query_start >= 0).all() and (side.query_start < side.query_end).all()
                assert (side.query_end <= reads.lengths[side.query]).all()
    assert 0 < accepted < MUTANTS


@pytest.mark.parametrize("writer", [as_fasta, as_fastq, as_sam, bam_content])
def test_reads(tmp_path, writer):
    accepted = 0
    for mutant in mutants(writer(RECORDS), seed=2):
        with suppress(InputError):
            records = list(iterate_reads([write(tmp_path / "x", mutant)]))
            accepted += 1
            assert len(dict(records)) == len(records) > 0
            assert all(set(bases) <= set(b"ACGTRYSWKMBDHVN") for _, bases in records)
    assert 0 < accepted < MUTANTS


@pytest.mark.parametrize("writer", [as_fasta, as_fastq])
def test_the_quick_reader_agrees_with_the_careful_one(tmp_path, monkeypatch, writer):
    def outcomes():
        for mutant in mutants(writer([*RECORDS, ("d", b"acgtN" * 9), ("e", b"AC")]), seed=4):
            try:
                with open_input(write(tmp_path / "x", mutant)) as stream:
                    yield [read[:4] for read in parse_reads([stream], Progress())]
            except InputError as error:
                yield str(error)

    quick = list(outcomes())
    monkeypatch.setattr(_bases, "scan", lambda *arguments: ([], 0, 0))
    assert quick == list(outcomes())


@pytest.mark.parametrize("archive", ["gzip", "bgzip", "bzip2", "xz"])  # these have a checksum
def test_damaged_archive_never_gives_other_reads(tmp_path, archive):
    for mutant in mutants(ARCHIVES[archive](as_fastq(RECORDS)), seed=3):
        with suppress(InputError):
            assert list(iterate_reads([write(tmp_path / "x", mutant)])) == RECORDS
