"""The whole command on small samples, against the molecules that were in them."""

import re

import pytest

from tests.consensus.molecules import LIGATION, Run, is_rotation
from tests.handmade import random_bases, read_sequences, reverse_complement
from tests.programs import run

SOURCES = pytest.mark.parametrize("source", ["reads", "paf"])


def consensus(sample, folder, source, threads=1):
    """The sequences that the command writes, given nothing but the sample's reads."""
    drafts = {tile[0] for tile in sample.tiles}
    reads = [(n, bases) for n, bases in enumerate(sample.sequences) if n not in drafts]
    (folder / "reads.fa").write_bytes(b"".join(b">r%d\n%s\n" % record for record in reads))
    inputs = ["reads.fa"]
    if source == "paf":
        run("mdso", "overlap", "reads.fa", "-o", "overlaps.paf", cwd=folder)
        inputs = ["overlaps.paf", "--reads", "reads.fa"]
    run("mdso", "layout", *inputs, "-t", threads, "--consensus=out.fa", cwd=folder)
    return [bases.encode() for _, bases, _ in read_sequences(folder / "out.fa")]


def is_molecule(bases, molecule, circular):
    """On either strand, and a circle from any start."""
    strands = (molecule, reverse_complement(molecule))
    return any(is_rotation(bases, strand) if circular else bases == strand for strand in strands)


@SOURCES
def test_a_6_kb_plasmid_from_100_reads_with_3_percent_errors_is_exact(tmp_path, source):
    plasmid = random_bases(6000, 1)
    (found,) = consensus(Run(0.03).contig(plasmid, circular=True).whole(100), tmp_path, source)
    assert is_molecule(found, plasmid, circular=True)


@SOURCES
@pytest.mark.parametrize("adapter", [LIGATION, random_bases(45, 77)], ids=["known", "unknown"])
def test_an_amplicon_has_its_first_and_last_base_and_no_adapter(tmp_path, source, adapter):
    line = random_bases(2500, 2)
    (found,) = consensus(Run(0.03).contig(line).whole(60, head=adapter), tmp_path, source)
    assert is_molecule(found, line, circular=False)


@SOURCES
@pytest.mark.parametrize("circular", [True, False], ids=["circle", "line"])
def test_a_rare_variant_keeps_even_its_own_substitution(tmp_path, source, circular):
    usual = random_bases(4000, 3)
    rare = usual[:1000] + usual[1400:3000] + reverse_complement(usual[3000:3001]) + usual[3001:]
    sample = Run(0.03).contig(usual, circular).whole(80).contig(rare, circular).whole(16)
    found = consensus(sample, tmp_path, source)
    for bases, molecule in zip(found, (usual, rare), strict=True):
        assert is_molecule(bases, molecule, circular)


@SOURCES
def test_the_stretch_that_two_reads_cover_is_in_lower_case(tmp_path, source):
    line = random_bases(14_000, 4)
    sample = Run(0.03).contig(line).read(3000, 11_000).read(3500, 10_500)
    for shift in range(0, 1500, 100):
        sample.read(0, 6000 - shift).read(8000 + shift, 14_000)
    (found,) = consensus(sample, tmp_path, source)
    first, thin, last = re.fullmatch(rb"([A-Z]+)([a-z]+)([A-Z]+)", found).groups()
    assert [len(first), len(thin), len(last)] == pytest.approx([6000, 2000, 6000], abs=100)
    assert line[:5000] in found or reverse_complement(line[:5000]) in found


def test_from_reads_any_thread_count_gives_the_same_bytes(tmp_path):
    """The reads are few and noisy, so that close votes would show any change in their order."""
    sample = Run(0.1).contig(random_bases(70_000, 5), circular=True).shotgun(10, 6000)
    one, two, seven = (consensus(sample, tmp_path, "reads", threads) for threads in (1, 2, 7))
    assert one == two == seven
    assert list(map(len, one)) == pytest.approx([70_000], abs=100)
