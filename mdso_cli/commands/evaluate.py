"""`mdso evaluate`."""

import json
from importlib.util import find_spec
from pathlib import Path

import click

from mdso_cli.commands.common import output_option, threads_option, verbosity_options
from mdso_cli.commands.console import Console
from mdso_cli.errors import MdsoError

PLOT_FORMATS = ("png", "svg", "pdf")


@click.command("evaluate")
@click.argument("layout")
@click.option("--truth", metavar="PAF", help="The reads mapped to a reference.")
@click.option("--reference", metavar="FASTA", help="In place of --truth: map --reads to this.")
@click.option("--reads", metavar="FILE", multiple=True, help="The reads to map. Can be repeated.")
@click.option(
    "-x",
    "--preset",
    type=click.Choice(["map-ont", "map-pb", "map-hifi"]),
    default="map-ont",
    help="How to map --reads.",
)
@click.option(
    "--topology",
    type=click.Choice(["auto", "linear", "circular"]),
    default="auto",
    help="Of the reference's sequences. auto: circular where reads cross from end to start.",
)
@click.option("--json", "as_json", is_flag=True, help="Write JSON instead of text.")
@click.option(
    "--plot", metavar="FILE", help="Draw layout position against true position (PNG, SVG or PDF)."
)
@output_option
@threads_option
@verbosity_options
def command(
    layout: str,
    truth: str | None,
    reference: str | None,
    reads: tuple[str, ...],
    preset: str,
    topology: str,
    as_json: bool,
    plot: str | None,
    output: str,
    threads: int,
    quiet: bool,
    verbose: bool,
) -> None:
    """Score a layout against a reference genome.

    LAYOUT is a table from `mdso layout`. Reports which replicons are not complete and why,
    misjoins, reads placed and misplaced, Kendall's tau and NGA50.

    \b
    mdso evaluate layout.tsv --truth reads_on_reference.paf
    mdso evaluate layout.tsv --reference ref.fa --reads reads.fq
    """
    if bool(truth) == bool(reference) or bool(reference) != bool(reads):
        raise click.UsageError("Give either --truth, or both --reference and --reads.")
    inputs = [layout, truth, reference, *reads]
    if inputs.count("-") > 1:
        raise click.UsageError("Only one input can be standard input.")
    plot_format = _plot_format(plot) if plot else ""

    from mdso_cli.evaluation import evaluate, find_truth, read_truth
    from mdso_cli.evaluation.mapping import map_reads
    from mdso_cli.evaluation.text import describe
    from mdso_cli.formats.results.table_reader import read_table
    from mdso_cli.formats.streams.outputs import Outputs

    console = Console(quiet, verbose)
    with Outputs([output, plot], inputs=inputs) as outputs:
        table = read_table(layout)
        if reference:
            known = find_truth(map_reads(reference, reads, preset, threads, console), topology)
        else:
            known = read_truth(str(truth), topology, threads, console)
        console.note(
            f"truth: {len(known.places):,} of {len(known.reads):,} reads have a confident position"
            f"; {known.circular.sum():,} of {len(known.replicons):,} replicons are circular"
        )
        score = evaluate(table, known)
        if plot:
            from mdso_cli.report.evaluation_plot import draw_evaluation

            with outputs.open(plot) as stream:
                stream.write(draw_evaluation(score, plot_format))
        text = json.dumps(score.as_dict(), indent=2) + "\n" if as_json else describe(score)
        with outputs.open(output) as stream:
            stream.write(text.encode())


def _plot_format(path: str) -> str:
    """The format that the name asks for, once it is sure that it can be drawn."""
    suffix = Path(path).suffix.lower().removeprefix(".") or "png"
    if suffix not in PLOT_FORMATS:
        raise click.BadParameter("end the name in .png, .svg or .pdf.", param_hint="--plot")
    if not find_spec("matplotlib"):
        raise MdsoError("--plot needs matplotlib, which comes with mdso's `report` extra.")
    return suffix
