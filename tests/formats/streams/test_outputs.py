import os
import re

import pytest

from mdso_cli.formats.streams.outputs import OutputError, Outputs
from tests.files import write


def fill(outputs, *paths):
    for path in paths:
        with outputs.open(path) as stream:
            stream.write(b"new")


def test_files_appear_together_at_the_end(tmp_path):
    old, new = write(tmp_path / "old", b"old"), tmp_path / "new"
    old.chmod(0o640)
    with Outputs([old, None, new]) as outputs:
        fill(outputs, old, new)
        assert old.read_bytes() == b"old" and not new.exists()
    assert old.read_bytes() == new.read_bytes() == b"new"
    assert old.stat().st_mode & 0o777 == 0o640
    assert sorted(os.listdir(tmp_path)) == ["new", "old"]


def test_failure_leaves_everything_as_it_was(tmp_path):
    old, new = write(tmp_path / "old", b"old"), tmp_path / "new"
    with pytest.raises(KeyboardInterrupt), Outputs([old, new]) as outputs:
        fill(outputs, old, new)
        raise KeyboardInterrupt
    assert os.listdir(tmp_path) == ["old"] and old.read_bytes() == b"old"


def test_link_is_written_through(tmp_path):
    link = tmp_path / "link"
    link.symlink_to(write(tmp_path / "real", b"old"))
    with Outputs([link]) as outputs:
        fill(outputs, link)
    assert link.is_symlink() and link.read_bytes() == b"new"


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        (["missing/x"], "its folder does not exist"),
        (["run"], "not a file's name"),
        ([""], "not a file's name"),
        (["x" * 300], "File name too long"),
        (["x", "run/../x"], "two outputs would go there"),
        (["-", "/dev/stdout"], "two outputs would go there"),
        (["./input"], "it is also an input"),
        (["soft"], "it is also an input"),
        (["hard"], "it is also an input"),
        (["run/reads.fq"], "it is also an input"),
    ],
)
def test_paths_are_refused_before_the_work(tmp_path, monkeypatch, capfd, paths, message):
    monkeypatch.chdir(tmp_path)
    os.mkdir("run")
    write(tmp_path / "run/reads.fq", b"")
    os.symlink(write(tmp_path / "input", b""), "soft")
    os.link("input", "hard")
    with pytest.raises(OutputError, match=re.escape(message)):
        Outputs(paths, inputs=["input", "run"])


def test_any_number_of_outputs_may_be_discarded():
    with Outputs([os.devnull, os.devnull]) as outputs:
        fill(outputs, os.devnull)
    assert not os.path.isfile(os.devnull)
