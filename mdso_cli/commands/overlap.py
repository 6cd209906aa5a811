"""`mdso overlap`: reads in, all-against-all PAF out; or a layout's overlaps, in shards."""

import click

from mdso_cli.commands.common import (
    output_option,
    overlapper_option,
    preset_option,
    shard_option,
    threads_option,
    verbosity_options,
)
from mdso_cli.commands.console import Console
from mdso_cli.errors import MdsoError
from mdso_cli.formats.jobs.kinds import JobFile, job_file_kind
from mdso_cli.threads import Share


@click.command("overlap", short_help="Overlap reads all against all, and write PAF.")
@click.argument("reads", nargs=-1, required=True, type=click.Path(readable=False))
@output_option
@overlapper_option
@preset_option
@shard_option(
    "Compute only share I of N. Give every share all the reads or the same plan, "
    "and `mdso layout` all the shares."
)
@click.option(
    "--plan",
    is_flag=True,
    help="Write no PAF, but a plan by which shards find just the overlaps that a layout needs.",
)
@threads_option
@verbosity_options
def command(
    reads: tuple[str, ...],
    output: str,
    overlapper: str,
    preset: str,
    shard: Share,
    plan: bool,
    threads: int,
    quiet: bool,
    verbose: bool,
) -> None:
    """Overlap READS all against all and write PAF.

    READS are FASTA, FASTQ or BAM files, compressed or not, or run folders; - is standard input.

    \b
    To spread one layout over machines, with the result that one would give:
    mdso overlap reads.fq --plan -o run.plan
    mdso overlap run.plan --shard 1/2 -o 1.shard   # and 2/2
    mdso layout 1.shard 2.shard --reads reads.fq
    """
    from mdso_cli.formats.reads.files import store_files
    from mdso_cli.formats.results.overlaps import write_overlaps
    from mdso_cli.formats.streams.outputs import Outputs
    from mdso_cli.overlapping.batches import Batches
    from mdso_cli.overlapping.overlapper import all_overlaps
    from mdso_cli.overlapping.shards import overlap_share, write_plan

    console = Console(quiet, verbose)
    if plan and shard.shares > 1:
        raise click.UsageError("--plan is made once. Then give the plan to each --shard.")
    if any(job_file_kind(path) == JobFile.PLAN for path in reads):
        if plan or len(reads) > 1:
            raise click.UsageError("a plan holds its reads. Give it alone, and without --plan.")
        with Outputs([output], inputs=reads) as outputs, outputs.open(output) as stream:
            count = overlap_share(stream, reads[0], shard, threads, console)
            console.note(f"overlap: {count:,} overlaps")
        return
    with (
        Outputs([output], inputs=reads) as outputs,
        store_files(reads, console, threads) as sequences,
        outputs.open(output) as stream,
    ):
        console.note(f"read: {len(sequences):,} reads, {sequences.reads.lengths.sum():,} bases")
        if plan:
            write_plan(stream, Batches(sequences, threads), preset, overlapper, console)
            return
        parts = all_overlaps(sequences, preset, threads, console, shard, overlapper)
        lines = write_overlaps(stream, sequences.reads, parts)
        if not lines and shard.shares == 1:
            raise MdsoError(
                f"no two of the {len(sequences):,} reads overlap. Check that they are long reads "
                "of one sample, and that they cover it several times."
            )
        console.note(f"overlap: {lines:,} overlaps")
