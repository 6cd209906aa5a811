"""Runs mdso and outside programs as a user's shell would."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TEST_DATA = ROOT / "test_data"
MDSO = [shutil.which("mdso", path=sysconfig.get_path("scripts"))]
PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program, path=PATH)]
    return pytest.mark.skipif(bool(missing), reason=f"not installed: {', '.join(missing)}")


def mdso(*arguments, **options):
    """The finished process, whatever its status. `options` are those of `subprocess.run`."""
    return subprocess.run(
        [*MDSO, *map(str, arguments)], capture_output=True, timeout=300, **options
    )


def run(*command, cwd=None, status=0, **environment):
    """Any program, which must end with `status`."""
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=os.environ | {"PATH": PATH} | environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done
