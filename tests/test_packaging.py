"""What the sdist holds, and what the wheel's abi3 tag promises."""

import re
import shutil
import sys
import tarfile
import tomllib

import pytest

from tests.programs import ROOT, needs, run

SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())
EXTENSIONS = SETTINGS["tool"]["setuptools"]["ext-modules"]


@needs("git")
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a clone")
def test_the_sdist_holds_every_tracked_file(tmp_path):
    pytest.importorskip("setuptools", minversion="77")
    tracked = set(run("git", "ls-files", cwd=ROOT).stdout.splitlines()) - {".gitignore"}
    for file in tracked:
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / file, tmp_path / file)
    run(sys.executable, "-m", "build", "--sdist", "--no-isolation", cwd=tmp_path)
    with tarfile.open(next(tmp_path.glob("dist/*.tar.gz"))) as sdist:
        assert tracked - {name.partition("/")[2] for name in sdist.getnames()} == set()


@pytest.mark.parametrize("extension", EXTENSIONS, ids=lambda extension: extension["name"])
def test_an_extension_keeps_to_the_stable_abi_of_the_oldest_python(extension):
    minor = int(SETTINGS["project"]["requires-python"].removeprefix(">=3."))
    assert SETTINGS["tool"]["distutils"]["bdist_wheel"]["py-limited-api"] == f"cp3{minor}"
    assert extension["py-limited-api"]
    files = (ROOT / extension["sources"][0]).parent.glob("*.[ch]")
    users = [text for file in files if "<Python.h>" in (text := file.read_text())]
    limit = rf"(?is)#define Py_LIMITED_API 0x03{minor:02x}0000.*<Python.h>"
    assert users and all(re.search(limit, text) for text in users)
