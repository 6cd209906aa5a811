"""The kernels that extend a match, as this processor runs them and as an Arm processor does."""

import numpy as np
import pytest

from tests.programs import ROOT, needs, run

ARM = "aarch64-linux-gnu-gcc", "qemu-aarch64"

pytestmark = pytest.mark.parametrize(
    "tools",
    [
        pytest.param(["cc"], marks=needs("cc"), id="here"),
        pytest.param(ARM, marks=list(map(needs, ARM)), id="NEON"),
    ],
)


def printed_by(name, tools, folder):
    compiler, *emulator = tools
    flags = ["-O2", "-Wall", "-Wextra", "-Werror", "-ffp-contract=off"]
    flags += ["-static"] * len(emulator)
    source, program = ROOT / "tests" / "native" / f"{name}.c", folder / name
    run(compiler, *flags, "-I", ROOT / "mdso_cli" / "native", source, "-o", program)
    if not (lines := run(*emulator, program).stdout.splitlines()):
        pytest.skip("this processor lacks the vector instructions")
    return np.loadtxt(lines, int)


def test_vectors_give_the_edit_distance_and_stop_where_scalars_do(tmp_path, tools):
    distance, scalar, vector = np.hsplit(printed_by("waves", tools, tmp_path), [1, 5])
    assert len(distance) == 300 and distance.max() > 80
    assert np.array_equal(vector[:, :1], distance)
    assert np.array_equal(vector, scalar)


def test_skimming_stops_where_the_sequences_part_and_nearly_always_where_waves_do(tmp_path, tools):
    parting, plain, edits, skimmed, skimmed_edits = printed_by("skim", tools, tmp_path).T
    assert np.median(abs(skimmed - parting)) <= 1 and abs(skimmed - parting).max() < 60
    assert np.mean(skimmed == plain) > 0.97
    assert skimmed_edits.sum() == pytest.approx(edits.sum(), rel=0.01)
