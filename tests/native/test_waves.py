"""The vector kernel, as this processor runs it and as an Arm processor does."""

import numpy as np
import pytest

from tests.programs import ROOT, needs, run

ARM = "aarch64-linux-gnu-gcc", "qemu-aarch64"


@pytest.mark.parametrize(
    "tools",
    [
        pytest.param(["cc"], marks=needs("cc"), id="here"),
        pytest.param(ARM, marks=list(map(needs, ARM)), id="NEON"),
    ],
)
def test_vectors_give_the_edit_distance_and_stop_where_scalars_do(tmp_path, tools):
    compiler, *emulator = tools
    flags = [
        "-O2",
        "-Wall",
        "-Wextra",
        "-Werror",
        "-ffp-contract=off",
        *["-static"] * len(emulator),
    ]
    source, program = ROOT / "tests" / "native" / "waves.c", tmp_path / "waves"
    run(compiler, *flags, "-I", ROOT / "mdso_cli" / "native", source, "-o", program)
    if not (lines := run(*emulator, program).stdout.splitlines()):
        pytest.skip("this processor lacks the vector instructions")
    distance, scalar, vector = np.hsplit(np.loadtxt(lines, int), [1, 5])
    assert len(distance) == 300 and distance.max() > 100
    assert np.array_equal(vector[:, :1], distance)
    assert np.array_equal(vector, scalar)
