"""`mdso polish`: one job's share of a checkpoint's consensus."""

import click

from mdso_cli.commands.common import output_option, shard_option, threads_option, verbosity_options
from mdso_cli.commands.console import Console
from mdso_cli.commands.startup import start_libraries
from mdso_cli.threads import Share


@click.command("polish", short_help="On a cluster: call one share of a checkpoint's consensus.")
@click.argument("checkpoint", type=click.Path(readable=False))
@output_option
@shard_option("Polish only share I of N.")
@threads_option
@verbosity_options
def command(
    checkpoint: str, output: str, shard: Share, threads: int, quiet: bool, verbose: bool
) -> None:
    """Polish a share of the contigs of a CHECKPOINT, and write it as a shard.

    On one machine, `mdso layout --consensus` does this.

    \b
    mdso layout reads.fq --checkpoint run.layout
    mdso polish run.layout --shard 1/2 -o 1.polished   # and 2/2
    mdso layout run.layout *.polished --consensus contigs.fa
    """
    start_libraries()
    from mdso_cli.running.shares import run_polishing

    run_polishing(checkpoint, output, shard, threads, Console(quiet, verbose))
