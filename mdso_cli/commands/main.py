"""The `mdso` program: finds the subcommand, and turns every failure into a short message."""

import os
import re
import signal
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

import click

from mdso_cli.commands.common import version_option
from mdso_cli.commands.console import printable
from mdso_cli.commands.startup import memory_limit, out_of_memory
from mdso_cli.errors import MdsoError
from mdso_cli.formats.streams.signals import heeded_signals

SUBCOMMANDS = ("layout", "overlap", "seriate", "evaluate", "polish", "align")

# The matrices are sparse or small, so BLAS threads only spin, and they would make sums depend on
# the thread count. Libraries read these when they load.
_BLAS_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_RESEND_SECONDS = 0.05  # long enough for a finalizer to end
# What the loader, Python and the system say where they find no room for a library or a thread.
_LACK_OF_MEMORY = re.compile("failed to map|cannot map|start new thread|allocate memory", re.I)


class Subcommands(click.Group):
    """Imports a subcommand's module only when it is needed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in SUBCOMMANDS:
            return None
        return import_module(f"mdso_cli.commands.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except MdsoError as error:
            raise click.ClickException(printable(str(error))) from None
        except MemoryError:
            raise click.ClickException(out_of_memory()) from None
        except (ImportError, RuntimeError, OSError) as error:
            if memory_limit() is None or not _LACK_OF_MEMORY.search(f"{error} {error.__context__}"):
                raise
            raise click.ClickException(out_of_memory()) from None


@click.group(
    cls=Subcommands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True}
)
@version_option
def cli() -> None:
    """Lay out long reads, or order any similarity matrix, by spectral seriation.

    \b
    mdso layout reads.fq.gz --reference map.gb --out-dir results
    mdso layout run_folder --sample-sheet samples.csv --out-dir plate
    mdso layout overlaps.paf > layout.tsv
    """


class Stopped(BaseException):
    """A signal, raised so that children and unfinished files are removed on the way out."""

    def __init__(self, number: int) -> None:
        self.number = number


def _stop(number: int, frame: object) -> NoReturn:
    for other in heeded_signals():  # a second Ctrl-C must not cut the cleaning short
        signal.signal(other, signal.SIG_IGN)
    raise Stopped(number)


def _stop_again(lost: Any) -> None:
    """Python drops what is raised inside a finalizer, so such a signal must come once more."""
    if not isinstance(lost.exc_value, Stopped):
        return sys.__unraisablehook__(lost)
    signal.signal(lost.exc_value.number, _stop)
    threading.Timer(_RESEND_SECONDS, os.kill, (os.getpid(), lost.exc_value.number)).start()


def main() -> NoReturn:
    os.environ.update(dict.fromkeys(_BLAS_THREAD_VARIABLES, "1"))
    for number in heeded_signals():
        signal.signal(number, _stop)
    sys.unraisablehook = _stop_again
    status = 0
    try:
        cli.main(prog_name="mdso")
    except SystemExit as ending:
        status = int(ending.code or 0)
    except Stopped as stop:
        # Dying of the signal itself is what tells a shell to leave its loop.
        signal.signal(stop.number, signal.SIG_DFL)
        signal.raise_signal(stop.number)
        status = 128 + stop.number
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    os._exit(status)  # every output is closed; tearing down numpy and scipy would only take time
