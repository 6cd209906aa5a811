"""Aligned reads in SAM and CRAM."""

import re
import socket

import pytest

from mdso_cli.errors import InputError
from mdso_cli.formats.reads.files import iterate_reads, store_files
from tests.files import Warnings, as_cram, as_sam, write
from tests.handmade import random_bases, reverse_complement

GENOME = random_bases(300, 1)
HEADER = b"@SQ\tSN:chr\tLN:300\n@RG\tID:g\tPL:ONT\n"
RECORDS = (
    b"a\t16\tchr\t11\t60\t2H20M\t*\t0\t0\t%b\tABCDEFGHIJKLMNOPQRST\tRG:Z:g\n" % GENOME[10:30]
    + b"a\t2048\tchr\t101\t60\t2M20H\t*\t0\t0\t%b\t*\n" % GENOME[100:102]
)
READ = reverse_complement(GENOME[10:30]) + b"NN"


def aligned_cram(folder, header=HEADER):
    genome = write(folder / "genome.fa", b">chr\n%b\n" % GENOME)
    return as_cram(header + RECORDS, reference_filename=str(genome))


@pytest.mark.parametrize("form", ["sam", "no header", "cram"])
def test_reads_come_as_sequenced(tmp_path, form):
    data = {"sam": HEADER + RECORDS, "no header": RECORDS, "cram": aligned_cram(tmp_path)}[form]
    with store_files([write(tmp_path / "x", data)], Warnings(), keep_tags=True) as stored:
        assert (list(stored), stored.qualities(0)) == ([READ], b"TSRQPONMLKJIHGFEDCBA!!")
        assert stored.tags(0)["RG"] == (b"g", "Z")
        assert stored.read_groups == ["@RG\tID:g" + "\tPL:ONT" * (form != "no header")]
    with store_files([tmp_path / "x"], Warnings()) as stored:
        assert stored.tags(0) == {}


@pytest.mark.parametrize("named_in", ["REF_PATH", "header"])
def test_a_missing_reference_is_not_fetched(tmp_path, monkeypatch, named_in):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/"
        comment = b"@SQ\tSN:other\tLN:5\tM5:%b\tUR:%b\n" % (b"0" * 32, address.encode())
        data = aligned_cram(tmp_path, HEADER + comment * (named_in == "header"))
        (tmp_path / "genome.fa").unlink()
        monkeypatch.setenv("REF_PATH", address + "%s")
        with pytest.raises(InputError, match=r"x: the CRAM (needs the|names a) reference.*view -b"):
            list(iterate_reads([write(tmp_path / "x", data)]))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


CRAM = as_cram(as_sam([("a", b"ACGT")]))
FAULTS = [
    (HEADER + RECORDS[:-9], "line 4: the file is cut off"),
    (HEADER + b"a\t4\t*\n", "line 3: a SAM record needs 11 fields"),
    (HEADER + RECORDS.replace(b"ABC", b""), "line 3: the record's bases are not DNA, or not as"),
    (HEADER, "the file holds no read"),
    (CRAM[:-38], "the file is cut off"),
    (CRAM[:-70] + bytes(9) + CRAM[-61:], "the CRAM is damaged"),
    (CRAM + CRAM, "If `cat` joined several"),
]


@pytest.mark.parametrize(("data", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_faults_are_named(tmp_path, data, message):
    with pytest.raises(InputError, match=re.escape(message)):
        list(iterate_reads([write(tmp_path / "x", data)]))
