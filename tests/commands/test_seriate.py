import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

from benchmarks.reproduce import Family, noisy_matrix
from mdso_cli import seriate
from tests.programs import mdso
from tests.seriation.matrices import steps, wide_band, with_chimeras

TWO_GROUPS = b",c,a,x,b\nc,9,1,0,5\na,1,9,0,5\nx,0,0,9,0\nb,5,5,0,9\n"


def test_a_piped_matrix_gives_component_rank_and_item():
    run = mdso("seriate", "-", input=TWO_GROUPS)
    assert run.stdout == b"component\trank\titem\n0\t0\tc\n0\t1\tb\n0\t2\ta\n1\t0\tx\n"
    assert b"2 connected components" in run.stderr


def test_options_reach_the_algorithm(tmp_path):
    matrix, _ = noisy_matrix(Family("KMS", True), noise=4, seed=0, items=200)
    np.save(tmp_path / "ring.npy", matrix)
    options = "--circular -d 6 -k 9 --normalize --scaling commute --update inverse --no-header -q"
    run = mdso("seriate", tmp_path / "ring.npy", "-o", tmp_path / "order.tsv", *options.split())
    assert (run.returncode, run.stdout, run.stderr) == (0, b"", b"")
    expected = seriate(
        matrix, True, dimensions=6, neighbors=9, normalize=True, scaling="commute", update="inverse"
    )
    items = np.loadtxt(tmp_path / "order.tsv", int)[:, 2].tolist()
    assert items == expected.order.tolist() != seriate(matrix, True).order.tolist()


def test_robust_counts_and_names_what_it_set_aside(tmp_path):
    links = sparse.triu(with_chimeras(wide_band(2_500, circular=True), [(100, 900)])).tocoo()
    edges = "".join(map("r{}\tr{}\t{}\n".format, links.row, links.col, links.data))
    names = tmp_path / "aside.txt"
    run = mdso("seriate", "-", "--circular", "--robust", "--set-aside", names, input=edges.encode())
    assert b"Set aside 1 of 2,501 items" in run.stderr
    assert names.read_text() == "r2500\n"
    order = [int(line.split(b"\tr")[1]) for line in run.stdout.splitlines()[1:]]
    order.remove(2_500)
    assert steps(order, 2_500).max() <= 2


def test_robust_keeps_two_rings_apart_that_a_chimera_ties_and_says_so(tmp_path):
    rings = sparse.block_diag([wide_band(size, circular=True) for size in (1_500, 900)], "csr")
    sparse.save_npz(tmp_path / "rings.npz", with_chimeras(rings, [(100, 2_000)]))
    run = mdso("seriate", tmp_path / "rings.npz", "--circular", "--robust")
    assert b"1 stretch(es)" in run.stderr
    assert b"separate chains or rings" in run.stderr
    order = [int(line.split(b"\t")[2]) for line in run.stdout.splitlines()[1:]]
    order.remove(2_400)
    assert sorted(order[:1_500]) == list(range(1_500))


def test_a_bad_matrix_exits_with_1_and_leaves_the_output_as_it_was(tmp_path):
    output = tmp_path / "order.tsv"
    output.write_text("kept")
    run = mdso("seriate", "-", "-o", output, input=TWO_GROUPS.replace(b"c,9,1", b"c,9,2"))
    assert run.returncode == 1
    assert run.stderr.startswith(b"Error: standard input, line 2: the matrix is not symmetric")
    assert output.read_text() == "kept"


@pytest.mark.parametrize("option", ["-k1", "--scaling=log", "--encoding=rot13", "--set-aside=x"])
def test_bad_usage_exits_with_2(option):
    assert mdso("seriate", "-", option, input=TWO_GROUPS).returncode == 2


def test_help_does_not_load_numpy():
    code = "import sys, mdso_cli.commands.seriate; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
