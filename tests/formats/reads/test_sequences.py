"""Reads are fetched from their own file where that spells them plainly, and else from a copy."""

import gzip
import os
import random

import pytest

from mdso_cli.errors import InputError
from mdso_cli.formats.reads.files import store_files
from mdso_cli.progress import Progress


def random_reads(count):
    rng = random.Random(1)
    return [
        (
            f"r{n:04}",
            *("".join(rng.choices(letters, k=size)).encode() for letters in ("ACGTN", "!5I")),
        )
        for n, size in enumerate(rng.choices(range(1, 9000), k=count))
    ]


READS = random_reads(300)  # several of the reader's blocks


def fastq(reads):
    return b"".join(b"@%b XY:i:7\n%b\n+\n%b\n" % (name.encode(), *rest) for name, *rest in reads)


def copied_share(sequences):
    return os.fstat(sequences.files[0].descriptor).st_size / (2 * sequences.reads.lengths.sum())


@pytest.mark.parametrize(
    ("spelled", "in_place"),
    [
        (lambda text: text, True),
        (lambda text: b"# a comment\n\n" + text.replace(b"\n", b"\r\n"), True),
        (lambda text: text.replace(b"G", b"g"), False),
        (lambda text: text.replace(b"\n", b"\r"), False),
        (lambda text: text.decode().encode("utf-8-sig"), False),
        (lambda text: text.decode().encode("utf-16"), False),
        (lambda text: gzip.compress(text, 1), False),
    ],
    ids=["plain", "CRLF", "lower case", "CR", "BOM", "UTF-16", "gzip"],
)
def test_every_spelling_gives_the_same_reads(tmp_path, spelled, in_place):
    (tmp_path / "reads").write_bytes(spelled(fastq(READS)))
    with store_files([tmp_path / "reads"], Progress(), keep_tags=True) as stored:
        names = enumerate(stored.reads.names)
        assert [(name, stored[n], stored.qualities(n)) for n, name in names] == READS
        assert stored.tags(17) == {"XY": (7, "i")}
        assert copied_share(stored) == pytest.approx(0 if in_place else 1, abs=0.05)


def test_fasta_of_one_line_stays_in_place_and_wrapped_fasta_is_copied(tmp_path):
    (tmp_path / "reads").write_bytes(b">a\nACGT\n>b\nAC\nGG\n>c\nTTT\n")
    with store_files([tmp_path / "reads"], Progress()) as stored:
        assert [stored[n] for n in range(3)] == [b"ACGT", b"ACGG", b"TTT"]
        assert stored.qualities(0) == b"" and stored.places[:2, 0, 0].tolist() == [1, 0]


def test_few_files_are_kept_open_and_none_afterwards(tmp_path):
    for read in READS:
        (tmp_path / f"{read[0]}.fq").write_bytes(fastq([read]))
    before = len(os.listdir("/dev/fd"))
    with store_files([tmp_path], Progress()) as stored:
        assert len(os.listdir("/dev/fd")) < before + 50
        assert [stored[n] for n in range(len(READS))] == [bases for _, bases, _ in READS]
    assert len(os.listdir("/dev/fd")) == before


def test_a_file_may_grow_or_go_during_the_run_but_not_change(tmp_path):
    path = tmp_path / "reads.fq"
    path.write_bytes(fastq(READS[:2]))
    with store_files([path], Progress()) as stored:
        path.write_bytes(fastq(READS[:3]))
        assert stored[1] == READS[1][1]
        path.write_bytes(fastq([READS[0], READS[2]]))
        with pytest.raises(InputError, match=r"reads\.fq: .* changed during the run"):
            stored[1]
        path.unlink()
        assert stored[0] == READS[0][1]
