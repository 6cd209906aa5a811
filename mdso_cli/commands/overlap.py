"""`mdso overlap`: reads in, all-against-all PAF out."""

import re

import click

from mdso_cli.commands.common import (
    output_option,
    overlapper_option,
    preset_option,
    threads_option,
    verbosity_options,
)
from mdso_cli.commands.console import Console
from mdso_cli.errors import MdsoError


def _parse_shard(context: click.Context, option: click.Parameter, text: str) -> tuple[int, int]:
    numbers = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text)
    if not numbers or not 1 <= int(numbers[1]) <= int(numbers[2]):
        raise click.BadParameter(f"{text!r} is not I/N with I from 1 to N, such as 2/8.")
    return int(numbers[1]), int(numbers[2])


@click.command("overlap", short_help="Overlap reads all against all, and write PAF.")
@click.argument("reads", nargs=-1, required=True, type=click.Path(readable=False))
@output_option
@overlapper_option
@preset_option
@click.option(
    "--shard",
    metavar="I/N",
    default="1/1",
    callback=_parse_shard,
    help="Compute only share I of N, in about 1/N of the memory. Give every share all the reads, "
    "and `mdso layout` all the shares.",
)
@threads_option
@verbosity_options
def command(
    reads: tuple[str, ...],
    output: str,
    overlapper: str,
    preset: str,
    shard: tuple[int, int],
    threads: int,
    quiet: bool,
    verbose: bool,
) -> None:
    """Overlap READS all against all and write PAF.

    READS are FASTA, FASTQ or BAM files, compressed or not, or run folders; - is standard input.
    """
    from mdso_cli.formats.reads.files import store_files
    from mdso_cli.formats.results.overlaps import write_overlaps
    from mdso_cli.formats.streams.outputs import Outputs
    from mdso_cli.overlapping.overlapper import all_overlaps

    console = Console(quiet, verbose)
    share, shares = shard
    with (
        Outputs([output], inputs=reads) as outputs,
        store_files(reads, console, threads) as sequences,
        outputs.open(output) as stream,
    ):
        console.note(f"read: {len(sequences):,} reads, {sequences.reads.lengths.sum():,} bases")
        parts = all_overlaps(sequences, preset, threads, console, share - 1, shares, overlapper)
        lines = write_overlaps(stream, sequences.reads, parts)
        if not lines and shares == 1:
            raise MdsoError(
                f"no two of the {len(sequences):,} reads overlap. Check that they are long reads "
                "of one sample, and that they cover it several times."
            )
        console.note(f"overlap: {lines:,} overlaps")
