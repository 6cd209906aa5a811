"""`mdso layout`: overlaps or reads in, the layout table out."""

import os
from dataclasses import replace
from time import perf_counter
from typing import Any, get_args

import click

from mdso_cli.assembly.options import Options, Topology
from mdso_cli.commands.common import (
    overlapper_option,
    preset_option,
    threads_option,
    verbosity_options,
)
from mdso_cli.commands.console import Console
from mdso_cli.commands.layout_outputs import output_options
from mdso_cli.commands.startup import start_libraries
from mdso_cli.running.request import Request
from mdso_cli.seriation.settings import Method


@click.command("layout", short_help="Say where every read lies: contig, order, strand, position.")
@click.argument("inputs", metavar="INPUT...", nargs=-1, type=click.Path(readable=False))
@click.option(
    "--out-dir",
    metavar="DIR",
    type=click.Path(readable=False),
    help="Write the table, unplaced reads, consensus, BAM, VCF, summary and report here. "
    "A run with several barcodes gets a folder for each, and index.html. Implies --align.",
)
@click.option(
    "--sample-sheet",
    metavar="FILE",
    type=click.Path(readable=False),
    help="With --out-dir: a table with the columns barcode, sample and reference. With a column "
    "reads, it needs no INPUT.",
)
@click.option(
    "--reference",
    metavar="FILE",
    type=click.Path(readable=False),
    help="Compare the contigs with these expected sequences (FASTA or GenBank), and start them "
    "alike. Implies --align.",
)
@click.option(
    "--align",
    is_flag=True,
    help="Align the reads to the consensus, and give every output in its coordinates.",
)
@output_options
@click.option("--no-header", is_flag=True, help="Omit the table's header, leaving BED6+.")
@click.option(
    "--reads",
    metavar="FILE",
    multiple=True,
    type=click.Path(readable=False),
    help="The reads of a PAF input: for any output with bases, and to account for those with no "
    "overlap. Repeat for several files.",
)
@overlapper_option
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
    out_dir: str | None,
    sample_sheet: str | None,
    reference: str | None,
    align: bool,
    files: dict[str, str],
    no_header: bool,
    reads: tuple[str, ...],
    overlapper: str,
    preset: str,
    threads: int,
    quiet: bool,
    verbose: bool,
    **choices: Any,
) -> None:
    """Lay out long reads, and write a table with each read's contig, position and strand.

    INPUT is either all-against-all overlaps (PAF) or the reads themselves (FASTA, FASTQ, BAM, SAM,
    CRAM, or a run folder), compressed or not; - is standard input. On a cluster, it can be the
    shards of `mdso overlap`, or a checkpoint with those of `mdso polish` and `mdso align`.
    """
    began = perf_counter()
    if not inputs and sample_sheet is None:
        raise click.UsageError("Missing argument 'INPUT...'.")
    if sample_sheet is not None and (out_dir is None or reads):
        raise click.UsageError("--sample-sheet needs --out-dir, and reads in place of PAF.")
    try:
        options = Options(**choices)
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    if "set_aside" in files and not options.robust:
        raise click.UsageError("--set-aside needs --plain --robust, which sets reads aside.")
    if "checkpoint" in files and (len(files) > 1 or align or reference or out_dir is not None):
        raise click.UsageError(
            "--checkpoint stops after the layout. Give other outputs, --align and --reference to "
            "the run that takes it as INPUT."
        )
    request = Request(
        inputs,
        reads,
        options,
        preset,
        overlapper,
        threads,
        reference,
        files=files if out_dir is not None or "checkpoint" in files else {"output": "-"} | files,
        out_dir=out_dir,
        header=not no_header,
        align=align,
    )

    start_libraries()
    from mdso_cli.formats.results.summary_text import summary_lines
    from mdso_cli.running.sample import run_sample

    console = Console(quiet, verbose)
    if out_dir is not None and not reads:
        from mdso_cli.running.samples import find_plate

        samples = find_plate(inputs, sample_sheet, reference, console)
        if len(samples) > 1 or sample_sheet is not None:
            from mdso_cli.running.plate import run_plate

            _check_plate_files(files)
            return run_plate(request, samples, console)
        if len(inputs) == 1 and samples:  # a run's folder stands for its passed reads
            request = replace(request, inputs=tuple(samples.popitem()[1].files))
    found = run_sample(request, console, began)
    if not quiet:
        console.note("\n".join(["", *summary_lines(found.summary)]))


def _check_plate_files(files: dict[str, str]) -> None:
    for kind, path in files.items():
        if path == "-" or os.path.dirname(path):
            raise click.UsageError(
                f"on a plate, --{kind.replace('_', '-')} takes a bare file name, which is written "
                "in each sample's folder."
            )
