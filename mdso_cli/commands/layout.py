"""`mdso layout`: overlaps or reads in, the layout table out."""

from dataclasses import asdict, replace
from time import perf_counter
from typing import Any, get_args

import click

from mdso_cli.assembly.options import Options, Topology
from mdso_cli.commands.common import preset_option, threads_option, verbosity_options
from mdso_cli.commands.console import Console
from mdso_cli.commands.layout_outputs import Wanted, output_options, write_outputs
from mdso_cli.commands.startup import defer_numpy_tools
from mdso_cli.seriation.settings import Method


@click.command("layout", short_help="Say where every read lies: contig, order, strand, position.")
@click.argument(
    "inputs", metavar="INPUT...", nargs=-1, required=True, type=click.Path(readable=False)
)
@output_options
@click.option(
    "--reads",
    metavar="FILE",
    multiple=True,
    type=click.Path(readable=False),
    help="The reads of a PAF input, for their sequences and to account for those with no overlap. "
    "Repeat for several files.",
)
@preset_option
@click.option(
    "--topology",
    type=click.Choice(get_args(Topology)),
    default=Options.topology,
    help="Find it for each contig, or impose it on all.",
)
@click.option(
    "--min-overlap",
    metavar="BASES",
    type=click.IntRange(1, 10**9),
    help="The shortest overlap that may join reads.  [default: a quarter of the read N50, "
    "at most 1000]",
)
@click.option(
    "--quantile",
    metavar="Q",
    type=click.FloatRange(0, 1, max_open=True),
    default=Options.quantile,
    help="Share of the weakest overlaps left out of the similarity matrix. --robust finds its own.",
)
@click.option(
    "--dimensions",
    metavar="D",
    type=click.IntRange(1, 100),
    default=Options.dimensions,
    help="Eigenvectors in the embedding.",
)
@click.option(
    "--neighbors",
    metavar="K",
    type=click.IntRange(2, 100),
    default=Options.neighbors,
    help="Reads in each line fit along the filament.",
)
@click.option(
    "--method",
    type=click.Choice(get_args(Method)),
    default=Options.method,
    help="Follow the embedding's filament, or sort by its first eigenvector (the baseline).",
)
@click.option(
    "--plain",
    is_flag=True,
    help="Take the order from the paper's recipe alone, with no cleaning or checks. "
    "For comparison: expect misjoins.",
)
@click.option(
    "--robust",
    is_flag=True,
    help="With --plain: first set aside the reads that link distant parts of the matrix.",
)
@threads_option
@verbosity_options
def command(
    inputs: tuple[str, ...],
    wanted: Wanted,
    reads: tuple[str, ...],
    preset: str,
    threads: int,
    quiet: bool,
    verbose: bool,
    **choices: Any,
) -> None:
    """Lay out long reads, and write a table with each read's contig, position and strand.

    INPUT is either all-against-all overlaps (PAF) or the reads themselves (FASTA, FASTQ, BAM, or a
    run folder), compressed or not; - is standard input.
    """
    began = perf_counter()
    try:
        options = Options(**choices)
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    if wanted.set_aside is not None and not options.robust:
        raise click.UsageError("--set-aside needs --plain --robust, which sets reads aside.")

    defer_numpy_tools()
    from mdso_cli.assembly.pipeline import lay_out
    from mdso_cli.formats.results.summary import summarize
    from mdso_cli.formats.results.summary_text import summary_lines
    from mdso_cli.formats.streams.outputs import Outputs
    from mdso_cli.overlapping.inputs import load_input
    from mdso_cli.records.layout import Step

    console = Console(quiet, verbose)
    with (
        Outputs(wanted.paths, inputs=[*inputs, *reads]) as outputs,
        load_input(
            inputs,
            reads=reads,
            preset=preset,
            threads=threads,
            progress=console,
            check_sequences=wanted.check_sequences,
        ) as loaded,
    ):
        count = len(loaded.reads)
        loading = Step("load", count, count, "reads", perf_counter() - began)
        layout = lay_out(
            loaded.reads,
            loaded.hand_over(),
            options,
            console,
            sequences=loaded.sequences,
            threads=threads,
        )
        layout = replace(layout, steps=(loading, *layout.steps))
        consensus = None
        if wanted.consensus is not None and loaded.sequences is not None:
            from mdso_cli.consensus.stage import call_consensus

            consensus, step = call_consensus(layout, loaded.sequences, threads, console)
            layout = replace(layout, steps=(*layout.steps, step))
        settings = {"inputs": list(inputs), "preset": preset, "threads": threads, **asdict(options)}
        # It takes a while to word thousands of contigs.
        summary = summarize(layout) if wanted.uses_summary or not quiet else None
        seconds = perf_counter() - began
        write_outputs(
            outputs, wanted, layout, summary, loaded.sequences, consensus, settings, seconds
        )
    if summary:
        console.note("\n".join(["", *summary_lines(summary)]))
