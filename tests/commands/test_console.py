"""A long step says that it is alive, also where standard error is a log."""

import re
import time

import pytest

from mdso_cli.commands import console


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(console, "_SILENCE_SECONDS", 0.05)


def wait_for(pattern, capfd):
    log = ""
    for _ in range(2000):
        log += capfd.readouterr().err
        if re.search(pattern, log, re.MULTILINE):
            return log
        time.sleep(0.01)
    raise AssertionError(f"{pattern!r} is not in {log!r}")


def test_a_log_gets_whole_lines_with_the_share_done(capfd):
    with console.Console().bar("Overlapping", 8) as advance:
        advance(2)
        log = wait_for(r"^Overlapping 25% 0:\d\d\n", capfd)
        advance(4)
        log += wait_for(r"^Overlapping 75% 0:\d\d\n", capfd)
    assert not set(log) & set("\r\x1b")


def test_a_step_without_a_bar_is_heard_too(capfd):
    progress = console.Console()
    with progress.bar("Reading", None):
        pass
    assert wait_for(r"^Still working 0:\d\d\n", capfd)


def test_a_quiet_run_stays_silent(capfd):
    with console.Console(quiet=True).bar("Overlapping", 8) as advance:
        advance(2)
        time.sleep(0.2)
    assert "Overlapping" not in capfd.readouterr().err


def test_a_step_of_unknown_length_shows_only_its_time(capfd):
    with console.Console().bar("Reading", None):
        assert wait_for(r"^Reading, 0:\d\d so far\n", capfd)
