"""How the program starts, talks and ends."""

import os
import pty
import resource
import signal
import subprocess
import sys

import pytest

from mdso_cli import __version__, cpus
from mdso_cli.commands import console
from mdso_cli.formats.streams.signals import uninterrupted
from tests.files import DATA, FASTQ, as_fasta, fastq_records, write
from tests.programs import MDSO, mdso

RECORDS = fastq_records(FASTQ)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's /proc and limits")


@pytest.fixture
def reads(tmp_path):
    return write(tmp_path / "reads.fa", as_fasta(RECORDS[:30]))


def test_version():
    assert mdso("--version").stdout.decode() == f"mdso {__version__}\n"


def test_help_loads_no_heavy_library():
    result = mdso("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert all(name in result.stdout for name in (b"layout", b"overlap", b"seriate", b"evaluate"))
    assert b"click" in result.stderr and b"numpy" not in result.stderr


# The consensus needs mappy to find the copies of a repeat.
@pytest.mark.parametrize(("option", "also"), [("--summary", ["mappy"]), ("--consensus", [])])
def test_a_layout_loads_only_what_it_uses(option, also):
    listing = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    result = mdso("layout", DATA / "reads.fq.gz", option, os.devnull, env=listing, check=True)
    loaded = result.stderr.decode()
    assert " scipy.sparse." in loaded
    unused = ["pandas", "matplotlib", "scipy.spatial", "numpy.f2py.", "numpy.testing."]
    unused += ["pysam", "Bio", "jinja2", *also]
    assert [name for name in unused if f" {name}" in loaded] == []


def test_error_is_short_and_keeps_the_old_output(tmp_path):
    old = write(tmp_path / "out", b"old")
    result = mdso("overlap", "-", "-o", old, input=b">a\nAC\x1bGT\n")
    assert result.returncode == 1
    assert result.stderr.startswith(rb"Error: standard input, line 2: '\x1b' is not a base.")
    assert result.stderr.count(b"\n") == 1 and old.read_bytes() == b"old"


def test_dev_stdout_and_named_pipe(tmp_path, reads):
    expected = mdso("overlap", reads, check=True).stdout
    log = write(tmp_path / "log", b"before\n")
    with log.open("ab") as appended:
        subprocess.run([*MDSO, "overlap", reads, "-qo", "/dev/stdout"], stdout=appended, check=True)
    assert log.read_bytes() == b"before\n" + expected
    os.mkfifo(pipe := tmp_path / "pipe")
    with subprocess.Popen([*MDSO, "overlap", reads, "-qo", pipe]):
        assert pipe.read_bytes() == expected


def test_reader_that_leaves_ends_the_run_quietly(reads):
    outlet, inlet = os.pipe()
    os.close(outlet)
    result = subprocess.run([*MDSO, "overlap", "-q", reads], stdout=inlet, stderr=subprocess.PIPE)
    os.close(inlet)
    assert (result.returncode, result.stderr) == (0, b"")


@on_linux
@pytest.mark.parametrize(
    ("command", "source", "message"),
    [
        ("overlap", "reads.fq.gz", b"Set TMPDIR"),
        ("layout", "overlaps.paf.gz", b"cannot be written"),
    ],
)
def test_no_room_to_write(tmp_path, command, source, message):
    old = write(tmp_path / "out", b"old")
    result = mdso(
        *(command, DATA / source, "-o", old),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
    )
    assert result.returncode == 1 and message in result.stderr
    assert os.listdir(tmp_path) == ["out"] and old.read_bytes() == b"old"


@on_linux
@pytest.mark.parametrize("start", [b"", b">a\n"])
def test_endless_line_is_refused_under_a_memory_cap(start):
    result = mdso(
        *("layout", "-", "-t2"),
        input=start + b"A" * (200 << 20),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30)),
    )
    assert result.returncode == 1 and b"longer than the limit" in result.stderr


@on_linux
@pytest.mark.parametrize(("kilobytes", "status"), [(250_000, 1), (400_000, 0)])
def test_a_tight_memory_limit_gives_all_results_or_a_short_error(tmp_path, kilobytes, status):
    result = mdso(
        *("layout", DATA / "reads.fq.gz", "-qt2", "--out-dir", tmp_path / "out"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (kilobytes << 10,) * 2),
    )
    assert result.returncode == status and b"Traceback" not in result.stderr
    assert (b"(ulimit)" in result.stderr) == bool(status)
    assert len(list(tmp_path.rglob("*"))) == (0 if status else 10)


@pytest.fixture
def busy(tmp_path):
    """A run that has begun to overlap, and its own folder."""
    copies = [(f"{name}.{copy}", bases) for copy in range(16) for name, bases in RECORDS]
    reads = write(tmp_path / "reads.fa", as_fasta(copies))
    (folder := tmp_path / "folder").mkdir()
    command = [*MDSO, "overlap", reads, "-t1", "-o", write(folder / "out", b"old")]
    environment = os.environ | {"TMPDIR": str(folder)}

    def default_signals():  # a background shell job inherits them as ignored
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    with subprocess.Popen(
        command, stderr=subprocess.PIPE, env=environment, preexec_fn=default_signals
    ) as run:
        assert any(line.startswith(b"seeds:") for line in run.stderr)
        yield run, folder
        run.kill()


@on_linux
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_signal_leaves_nothing(busy, number):
    run, folder = busy
    run.send_signal(number)
    assert (run.communicate(timeout=60)[1], run.returncode) == (b"", -number)
    assert os.listdir(folder) == ["out"] and (folder / "out").read_bytes() == b"old"


def test_a_signal_that_arrives_in_a_finalizer_is_not_lost():
    script = """
import signal, time
from mdso_cli.commands import main
class Unlucky:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)
main.cli.main = lambda **options: (bool(Unlucky()), time.sleep(30))
main.main()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (done.returncode, done.stderr) == (-signal.SIGTERM, b"")


def test_children_inherit_a_signal_ignored_by_nohup():
    report = "import signal; print(signal.getsignal(signal.SIGHUP) == signal.SIG_IGN)"
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with uninterrupted():
            assert subprocess.check_output([sys.executable, "-c", report]) == b"True\n"
    finally:
        signal.signal(signal.SIGHUP, before)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"quiet": True}, "Warning: c\n"),
        ({}, "a\nWarning: c\n"),
        ({"verbose": True}, "a\n  b\nWarning: c\n"),
    ],
)
def test_verbosity(capfd, monkeypatch, options, expected):
    monkeypatch.setattr(console, "_BAR_DELAY_SECONDS", 0)
    progress = console.Console(**options)
    with progress.bar("Not on a terminal", 2) as advance:
        advance(1)
    progress.note("a")
    progress.detail("b")
    progress.warn("c")
    assert capfd.readouterr() == ("", expected)


def test_bar_is_drawn_and_erased_on_a_terminal(monkeypatch):
    monkeypatch.setattr(console, "_BAR_DELAY_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    with open(screen, "rb", buffering=0) as shown, open(terminal, "w") as stderr:
        monkeypatch.setattr(sys, "stderr", stderr)
        with console.Console().bar("Reading", 8) as advance:
            advance(2)
            assert shown.read(99) == b"Reading [######------------------]  25% 0:00"
        assert shown.read(99) == b"\r\x1b[K"


def test_default_threads_respect_the_scheduler(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(6)), raising=False)
    monkeypatch.setattr(cpus, "cgroup_quotas", lambda root, memberships: [])
    monkeypatch.setattr(os, "environ", {})
    assert cpus.granted_cpus() == 6
    os.environ["SLURM_CPUS_PER_TASK"] = "4"
    assert cpus.granted_cpus() == 4


def test_cgroup_quotas(tmp_path):
    for path, text in {
        "job/cpu.max": "250000 100000",
        "job/step/cpu.max": "max 100000",
        "cpu,cpuacct/old/cpu.cfs_quota_us": "500000",
        "cpu,cpuacct/old/cpu.cfs_period_us": "100000",
        "cpu,cpuacct/cpu.cfs_quota_us": "-1",
        "cpu,cpuacct/cpu.cfs_period_us": "100000",
    }.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text + "\n")
    memberships = "0::/job/step\n3:memory:/old\n4:cpu,cpuacct:/old\n"
    assert list(cpus.cgroup_quotas(tmp_path, memberships)) == [3, 5]
