"""The README's commands, in their order, as in a clone that `make demo` has set up."""

import re
import sys

from mdso_cli.formats.streams.kinds import OVERLAP_COMMAND
from tests.programs import ROOT, TEST_DATA, needs, run

PAGE = (ROOT / "README.md").read_text()
SET_UP = ("make ", "source ", "pip ")


def blocks(language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE))


@needs("minimap2")
def test_the_commands_work_in_the_order_given(tmp_path):
    (tmp_path / "test_data").symlink_to(TEST_DATA)
    script = [line for line in blocks("sh").splitlines() if not line.startswith(SET_UP)]
    run("bash", "-euo", "pipefail", "-c", "\n".join(script), cwd=tmp_path)
    run(sys.executable, "-c", blocks("python"), cwd=tmp_path)
    assert (tmp_path / "layout.tsv").read_text().count("\tcircular\n") > 400


def test_mdso_is_on_the_path_before_its_first_use():
    assert blocks("sh").index("source .venv/bin/activate") < blocks("sh").index("\nmdso ")


def test_minimap2_keeps_small_plasmids():
    options = OVERLAP_COMMAND.partition(" reads")[0]
    assert PAGE.count("minimap2 -x ava") == PAGE.count(options)
