"""`mdso align`: one job's share of the alignments to a checkpoint's consensus."""

import click

from mdso_cli.commands.common import output_option, shard_option, threads_option, verbosity_options
from mdso_cli.commands.console import Console
from mdso_cli.commands.startup import start_libraries
from mdso_cli.threads import Share


@click.command("align", short_help="On a cluster: align one share of a checkpoint's reads.")
@click.argument(
    "inputs",
    metavar="CHECKPOINT POLISHED...",
    nargs=-1,
    required=True,
    type=click.Path(readable=False),
)
@output_option
@click.option(
    "--reference",
    metavar="FILE",
    type=click.Path(readable=False),
    help="The one that `mdso layout` will get, as it decides where the contigs start.",
)
@shard_option("Align only share I of N.")
@threads_option
@verbosity_options
def command(
    inputs: tuple[str, ...],
    output: str,
    reference: str | None,
    shard: Share,
    threads: int,
    quiet: bool,
    verbose: bool,
) -> None:
    """Align a share of a CHECKPOINT's reads to its consensus, and write it as a shard.

    POLISHED are all shards of `mdso polish`. On one machine, `mdso layout --align` does this.

    \b
    mdso align run.layout *.polished --shard 1/2 -o 1.aligned   # and 2/2
    mdso layout run.layout *.polished *.aligned --out-dir results
    """
    start_libraries()
    from mdso_cli.running.shares import run_aligning

    run_aligning(inputs, reference, output, shard, threads, Console(quiet, verbose))
