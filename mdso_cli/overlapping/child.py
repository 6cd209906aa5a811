"""Runs `minimap.py` as a child that is fed from a thread, and that never outlives its use."""

import signal
import sys
import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from subprocess import PIPE, Popen
from typing import IO

from mdso_cli.errors import MdsoError
from mdso_cli.formats.streams.compression import CHUNK_BYTES
from mdso_cli.formats.streams.signals import uninterrupted
from mdso_cli.overlapping import minimap


def library_path() -> str:
    spec = find_spec("mappy")
    if spec is None or spec.origin is None:
        raise MdsoError("overlapping reads needs mappy. Install it, or give PAF from minimap2.")
    return spec.origin


@contextmanager
def run_minimap(fasta: Iterable[bytes], preset: str, threads: int) -> Iterator[Iterator[bytes]]:
    """Yield the PAF in chunks. If the child fails, they end in an error."""
    # Isolated and without site packages: it needs none, and starts sooner.
    command = [sys.executable, "-I", "-S", minimap.__file__, library_path(), preset, str(threads)]
    with ExitStack() as stack:
        with uninterrupted():
            try:
                log = stack.enter_context(tempfile.TemporaryFile())
                child = stack.enter_context(Popen(command, stdin=PIPE, stdout=PIPE, stderr=log))
            except OSError as error:
                raise MdsoError(f"the overlap process cannot start ({error.strerror}).") from None
            feeder = stack.enter_context(ThreadPoolExecutor(1))
            stack.callback(child.kill)
            feeding = feeder.submit(_feed, child, fasta)
        yield _output(child, feeding, log)


def _feed(child: Popen[bytes], fasta: Iterable[bytes]) -> None:
    assert child.stdin
    with suppress(BrokenPipeError), child.stdin:  # the child's status says why it left
        child.stdin.writelines(fasta)


def _output(child: Popen[bytes], feeding: Future[None], log: IO[bytes]) -> Iterator[bytes]:
    assert child.stdout
    while chunk := child.stdout.read(CHUNK_BYTES):
        yield chunk
    if status := child.wait():
        log.seek(0)
        raise _failure(status, log.read().decode(errors="replace"))
    try:
        feeding.result()
    except OSError as error:
        raise MdsoError(f"the temporary copy of the reads is lost ({error.strerror}).") from None


def _failure(status: int, log: str) -> MdsoError:
    ending = signal.strsignal(-status) if status < 0 else f"exit status {status}"
    last_words = "".join(f": {line}" for line in log.strip().splitlines()[-1:])
    return MdsoError(
        f"the overlap process died ({ending}{last_words}). If memory ran out, give the job more, "
        "or split the work with `mdso overlap --shard I/N`."
    )
