"""What 0.1.0 and 0.2.0 offered. Entries may be added here, but never changed or removed."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest

import mdso_cli
from mdso_cli.assembly.options import Options
from mdso_cli.formats.results.table_reader import read_table
from tests.programs import TEST_DATA, mdso

OLD_TABLE = Path(__file__).with_name("layout-0.1.0.tsv")
FLAGS = {
    "layout": "-o --output --no-header --unplaced --fasta --paf --gfa --summary --report "
    "--reads -x --preset --topology --min-overlap --quantile --dimensions --neighbors "
    "--consensus --set-aside --robust --method --plain -t --threads -q --quiet -v --verbose "
    "--version -h --help",
    "overlap": "-o --output -x --preset --shard -t --threads -q --quiet -v --verbose --version "
    "-h --help",
    "seriate": "-o --output --circular --method -d --dimensions -k --neighbors --merge-window "
    "--laplacian --normalize --no-normalize --scaling --diffusion-time --update "
    "--robust --set-aside --format --encoding --decimal --no-header -q --quiet -v --verbose "
    "--version -h --help",
    "evaluate": "--truth --reference --reads -x --preset --topology --json --plot -o --output -t "
    "--threads -q --quiet -v --verbose --version -h --help",
}
NAMES = {
    "mdso_cli": "layout seriate MdsoError __version__",
    "mdso_cli.assembly.options": "Options",
    "mdso_cli.evaluation": "evaluate read_truth find_truth Score Truth",
    "mdso_cli.seriation": "seriate order_pieces merge_pieces Settings Seriation MatrixError",
    "mdso_cli.seriation.tau": "kendall_tau circular_kendall_tau",
}
COLUMNS = "contig start end read rank strand read_start read_end read_length contig_length topology"


def has(found, names):
    return set(names.split()) <= set(found)


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    words = mdso(command, "--help", text=True).stdout.replace(",", " ").split()
    assert has(words, FLAGS[command])


@pytest.mark.parametrize("module", NAMES)
def test_python_names(module):
    assert all(hasattr(import_module(module), name) for name in NAMES[module].split())


def test_python_keywords():
    assert has(
        inspect.signature(mdso_cli.layout).parameters,
        "inputs reads consensus preset threads progress",
    )
    options = Options(0.4, 9, 7, "linear", "spectral", True, 500)
    assert (options.quantile, options.neighbors, options.dimensions) == (0.4, 9, 7)
    assert (options.topology, options.method) == ("linear", "spectral")
    assert (options.plain, options.min_overlap) == (True, 500)


def test_columns_and_summary_keys(tmp_path):
    overlaps = TEST_DATA / "linear" / "overlaps.paf.gz"
    done = mdso("layout", overlaps, "--unplaced", "u", "--summary", "s", cwd=tmp_path, text=True)
    assert done.stdout.splitlines()[0].split("\t") == COLUMNS.split()
    assert (tmp_path / "u").read_text().splitlines()[0] == "read\treason\tread_length"
    summary = json.loads((tmp_path / "s").read_text())
    assert has(summary, "version options seconds steps reads total_length n50 contigs breaks")
    assert has(summary, "variants") and has(summary["options"], "robust")
    assert has(summary["options"], "inputs preset threads quantile neighbors dimensions")
    assert has(summary["options"], "topology method plain min_overlap")
    assert has(summary["steps"][0], "name kept total unit seconds")
    assert has(summary["reads"], "total placed unplaced")
    reasons = "empty no_overlap unsupported ambiguous inconsistent no_contig"
    assert has(summary["reads"]["unplaced"], reasons)
    assert has(summary["contigs"][0], "name length topology depth reads weak_joins inferred_joins")
    assert has(summary["breaks"][0], "contig side position cause repeat_length could_join")


def test_a_table_of_0_1_0_opens_whole():
    header, *rows = (line.split("\t") for line in OLD_TABLE.read_text().splitlines())
    table = read_table(OLD_TABLE)
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        assert [str(value) for value in table[name]] == list(cells)
