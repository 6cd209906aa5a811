"""Writes the outputs that a run was asked for."""

from collections.abc import Callable
from functools import cache
from time import perf_counter
from typing import Any, BinaryIO

from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.formats.results.draft import splice, write_fasta, write_fastq
from mdso_cli.formats.results.draft_paf import write_aligned_paf, write_draft_paf
from mdso_cli.formats.results.gfa import write_gfa
from mdso_cli.formats.results.haplotypes import write_haplotypes
from mdso_cli.formats.results.summary import write_summary
from mdso_cli.formats.results.table import write_table
from mdso_cli.formats.results.unplaced import write_unplaced
from mdso_cli.formats.results.vcf import write_vcf
from mdso_cli.formats.streams.outputs import Outputs, is_stream
from mdso_cli.progress import Progress
from mdso_cli.records.layout import Layout
from mdso_cli.running.checkpoint import write_checkpoint
from mdso_cli.running.findings import Findings
from mdso_cli.running.request import Request


def output_paths(request: Request) -> list[str]:
    bams = (path for kind, path in request.outputs if kind == "bam" and not is_stream(path))
    return [*(path for _, path in request.outputs), *(f"{path}.bai" for path in bams)]


def write_outputs(
    outputs: Outputs,
    request: Request,
    found: Findings,
    sequences: Sequences | None,
    progress: Progress,
    began: float,
) -> None:
    layout = found.layout
    # Each is there if an output that needs it was asked for.
    aligned: Any = found.aligned
    consensus: Any = found.consensus
    stored: Any = sequences

    @cache
    def contigs() -> Any:
        """The sequences that the layout's coordinates refer to."""
        return consensus.bases if aligned else sequences and splice(layout, sequences)

    # In this order: the BAM may add a warning to the summary, and the table is last, as standard
    # output cannot be taken back if another output fails.
    writers: dict[str, Callable[[BinaryIO], None]] = {
        "unplaced": lambda to: write_unplaced(to, layout),
        "fasta": lambda to: write_fasta(to, layout, contigs()),
        "consensus": lambda to: write_fasta(to, layout, consensus.bases),
        "fastq": lambda to: write_fastq(to, layout, consensus),
        "paf": lambda to: (
            write_aligned_paf(to, aligned) if aligned else write_draft_paf(to, layout)
        ),
        "gfa": lambda to: write_gfa(to, layout, contigs()),
        "vcf": lambda to: write_vcf(to, aligned),
        "haplotypes": lambda to: write_haplotypes(to, aligned),
        "summary": lambda to: write_summary(
            to, layout, found.summary, request.settings, perf_counter() - began
        ),
        "report": lambda to: _write_report(to, request, found),
        "set_aside": lambda to: _write_set_aside(to, layout),
        "checkpoint": lambda to: write_checkpoint(to, request, layout, stored, found.warnings),
        "output": lambda to: write_table(to, layout, header=request.header),
    }
    for path in (path for kind, path in request.outputs if kind == "bam"):
        _write_bam(outputs, path, aligned, stored, request.threads, progress)
    for wanted, write in writers.items():
        for path in (path for kind, path in request.outputs if kind == wanted):
            with outputs.open(path) as stream:
                write(stream)


def _write_bam(
    outputs: Outputs,
    path: str,
    aligned: Any,
    sequences: Sequences,
    threads: int,
    progress: Progress,
) -> None:
    from mdso_cli.formats.results.bam import MAX_BAI_LENGTH, write_bam, write_index

    with outputs.open(path) as stream:
        write_bam(stream, aligned, sequences, threads, progress)
    if not is_stream(path):
        is_long = aligned.layout.contigs.length.max() > MAX_BAI_LENGTH
        suffix, other = (".csi", ".bai") if is_long else (".bai", ".csi")
        with outputs.open_beside(path, suffix, replaces=other) as (bam, index):
            write_index(bam, index, is_long, threads)


def _write_set_aside(stream: BinaryIO, layout: Layout) -> None:
    reads = layout.spectrum.read[list(layout.spectrum.set_aside)]
    stream.writelines(f"{layout.reads.names[read]}\n".encode() for read in reads.tolist())


def _write_report(stream: BinaryIO, request: Request, found: Findings) -> None:
    from mdso_cli.report.page import render_page

    page = render_page(found.layout, found.summary, request.settings, found.aligned, found.compared)
    stream.write(page.encode(errors="replace"))  # a path may not be UTF-8
