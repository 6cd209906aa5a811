"""These fail if a release of mappy changes the C API that minimap.py calls."""

import ctypes
import random
import struct

import mappy
import pytest

from mdso_cli.errors import MdsoError
from mdso_cli.overlapping import minimap
from mdso_cli.overlapping.child import library_path, run_minimap
from mdso_cli.overlapping.presets import PRESETS

GENOME = "".join(random.Random(1).choices("ACGT", k=5000))
FASTA = f">a\n{GENOME[:3000]}\n>b\n{mappy.revcomp(GENOME[1000:])}\n\n".encode()


@pytest.mark.parametrize(("preset", "seeds"), [("ava-ont", (15, 5)), ("ava-pb", (19, 5))])
def test_options_fit_their_buffers(preset, seeds):
    library = minimap.load(library_path())
    untouched = b"\xaa" * minimap.OPTIONS_BYTES
    indexing, mapping = (ctypes.create_string_buffer(untouched, len(untouched)) for _ in range(2))
    library.mm_set_opt(None, indexing, mapping)
    assert library.mm_set_opt(preset.encode(), indexing, mapping) == 0
    assert struct.unpack_from("hh", indexing) == seeds  # k and w
    assert indexing.raw[1024:] == mapping.raw[1024:] == untouched[1024:]


@pytest.mark.parametrize("preset", PRESETS)
def test_known_overlap_is_reported_once_without_alignment(preset):
    with run_minimap([FASTA, FASTA], preset, threads=2) as chunks:
        (line,) = b"".join(chunks).decode().splitlines()
    columns = line.split("\t")
    assert [columns[at] for at in (0, 1, 4, 5, 6)] == ["a", "3000", "-", "b", "4000"]
    spans = [int(columns[at]) for at in (2, 3, 7, 8)]
    assert spans == pytest.approx([1000, 3000, 2000, 4000], abs=20)
    assert "NM:i:" not in line


def test_failure_in_the_child_is_reported():
    with (
        pytest.raises(MdsoError, match=r"died \(exit status 1: minimap2 could not set the preset"),
        run_minimap([FASTA] * 100, "unknown", threads=1) as chunks,
    ):
        list(chunks)
