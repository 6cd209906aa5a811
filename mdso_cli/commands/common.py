"""Options that several subcommands share."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

import click

from mdso_cli import __version__
from mdso_cli.cpus import granted_cpus
from mdso_cli.overlapping.presets import DEFAULT_OVERLAPPER, DEFAULT_PRESET, OVERLAPPERS, PRESETS
from mdso_cli.threads import Share

Command = TypeVar("Command", bound=Callable[..., Any])

# More than any machine has; a slip of the keyboard should not start a million threads.
MAX_THREADS = 1024

version_option = click.version_option(__version__, prog_name="mdso", message="%(prog)s %(version)s")

output_option = click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=click.Path(readable=False),
    default="-",
    show_default=False,
    help="Write here instead of to standard output.",
)

threads_option = click.option(
    "-t",
    "--threads",
    metavar="N",
    type=click.IntRange(1, MAX_THREADS),
    default=granted_cpus,
    show_default="the CPUs granted",
    help="Threads to use.",
)

preset_option = click.option(
    "-x",
    "--preset",
    type=click.Choice(PRESETS),
    default=DEFAULT_PRESET,
    help="Seeds for overlapping. Their length always follows the measured error rate; ava-pb "
    "compresses homopolymers, ava-ont does not, and auto tries both.",
)

overlapper_option = click.option(
    "--overlapper",
    type=click.Choice(OVERLAPPERS),
    default=DEFAULT_OVERLAPPER,
    help="What finds the overlaps of reads: mdso's own search, or minimap2's, through mappy.",
)

_quiet_option = click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
_verbose_option = click.option("-v", "--verbose", is_flag=True, help="Print details of each step.")


def shard_option(text: str) -> Callable[[Command], Command]:
    return click.option("--shard", metavar="I/N", default="1/1", callback=_parse_shard, help=text)


def _parse_shard(context: click.Context, option: click.Parameter, text: str) -> Share:
    numbers = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text)
    if not numbers or not 1 <= int(numbers[1]) <= int(numbers[2]):
        raise click.BadParameter(f"{text!r} is not I/N with I from 1 to N, such as 2/8.")
    return Share(int(numbers[1]) - 1, int(numbers[2]))


def verbosity_options(command: Command) -> Command:
    """Add `quiet` and `verbose`, which `Console` takes, and --version."""
    return _quiet_option(_verbose_option(version_option(command)))
