"""The options of `mdso layout` that name an output."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

_FILE_OPTIONS = {
    "output": "Write the table here instead of to standard output.",
    "unplaced": "Write the reads that have no place, each with its reason (TSV).",
    "fasta": "Write draft contigs, spliced from the reads; with --align, the consensus.",
    "consensus": "Write each contig's consensus sequence (FASTA).",
    "fastq": "Write the consensus with a quality for each base. Implies --align.",
    "bam": "Write the reads on the consensus, sorted and indexed. Implies --align.",
    "vcf": "Write the sites at which the reads disagree. Implies --align.",
    "haplotypes": "Phase the reads, and write their blocks and haplotypes (TSV). Implies --align.",
    "paf": "Write each placed read's span on the contigs of --fasta, for racon.",
    "gfa": "Write the contigs and their links as a graph, for Bandage.",
    "summary": "Write options, counts, contigs, breaks, warnings and times (JSON).",
    "report": "Write a page with the verdict and maps, which works offline (HTML).",
    "set_aside": "With --robust: list the reads that were set aside, one per line.",
    "checkpoint": "Write only the layout and its reads, for `mdso polish` and `mdso align`. "
    "As INPUT, with their shards, it gives all other outputs.",
}


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command gets those that were given as one argument, `files`."""

    @wraps(command)
    def gather(**arguments: Any) -> None:
        files = {kind: path for kind in _FILE_OPTIONS if (path := arguments.pop(kind)) is not None}
        command(files=files, **arguments)

    decorated: Callable[..., None] = gather
    for kind, text in reversed(_FILE_OPTIONS.items()):
        names = ["-o"] * (kind == "output") + [f"--{kind.replace('_', '-')}"]
        file = click.Path(readable=False)
        decorated = click.option(*names, metavar="FILE", type=file, help=text)(decorated)
    return decorated
