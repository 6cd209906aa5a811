"""The outputs of `mdso layout`: their options, and the one call that writes them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import wraps
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, BinaryIO

import click

from mdso_cli.commands.common import output_option
from mdso_cli.errors import MdsoError

if TYPE_CHECKING:
    from mdso_cli.formats.results.summary import Summary
    from mdso_cli.formats.streams.outputs import Outputs
    from mdso_cli.records.layout import Layout

_FILE_OPTIONS = {
    "--unplaced": "Write the reads that have no place, each with its reason (TSV).",
    "--fasta": "Write draft contigs, spliced from the reads. PAF input needs --reads.",
    "--consensus": "Write each contig's consensus sequence (FASTA). PAF input needs --reads.",
    "--paf": "Write each placed read's span on the draft, for racon.",
    "--gfa": "Write the contigs and their links as a graph, for Bandage.",
    "--summary": "Write options, counts, contigs, breaks and times (JSON).",
    "--report": "Write a page of plots that works offline (HTML).",
    "--set-aside": "With --robust: list the reads that were set aside, one per line.",
}
_REPORT_LIBRARIES = ("jinja2", "matplotlib")


@dataclass(frozen=True)
class Wanted:
    """Where each output goes; None if it was not asked for."""

    output: str = "-"
    no_header: bool = False
    unplaced: str | None = None
    fasta: str | None = None
    consensus: str | None = None
    paf: str | None = None
    gfa: str | None = None
    summary: str | None = None
    report: str | None = None
    set_aside: str | None = None

    @property
    def paths(self) -> list[str]:
        return [value for value in vars(self).values() if isinstance(value, str)]

    @property
    def uses_draft(self) -> bool:
        return self.fasta is not None or self.gfa is not None

    @property
    def uses_summary(self) -> bool:
        return self.summary is not None or self.report is not None

    def check_sequences(self, available: bool) -> None:
        for flag, path in [("--consensus", self.consensus), ("--fasta", self.fasta)]:
            if path is not None and not available:
                raise MdsoError(
                    f"{flag} needs the reads' sequences, and PAF holds none. Add --reads FILE."
                )

    def check_libraries(self) -> None:
        missing = [name for name in _REPORT_LIBRARIES if self.report and not find_spec(name)]
        if missing:
            raise MdsoError(
                f"--report needs {' and '.join(missing)}. Install mdso with its `report` extra: "
                'in its source folder, pip install ".[report]"'
            )


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options of all outputs. The command gets them as one argument, `wanted`."""

    @wraps(command)
    def gather(**arguments: Any) -> None:
        wanted = Wanted(**{field.name: arguments.pop(field.name) for field in fields(Wanted)})
        wanted.check_libraries()
        command(wanted=wanted, **arguments)

    decorated: Callable[..., None] = gather
    for name, text in reversed(_FILE_OPTIONS.items()):
        file = click.Path(readable=False)
        decorated = click.option(name, metavar="FILE", type=file, help=text)(decorated)
    no_header = click.option("--no-header", is_flag=True, help="Omit the header, leaving BED6+.")
    return output_option(no_header(decorated))


def write_outputs(
    outputs: "Outputs",
    wanted: Wanted,
    layout: "Layout",
    summary: "Summary | None",
    sequences: Sequence[bytes] | None,
    consensus: Sequence[bytes] | None,
    options: Mapping[str, Any],
    seconds: float,
) -> None:
    from mdso_cli.formats.results.draft import splice, write_fasta
    from mdso_cli.formats.results.draft_paf import write_draft_paf
    from mdso_cli.formats.results.gfa import write_gfa
    from mdso_cli.formats.results.summary import write_summary
    from mdso_cli.formats.results.table import write_table
    from mdso_cli.formats.results.unplaced import write_unplaced

    def write(path: str | None, writer: Callable[..., None], *more: Any, **keywords: Any) -> None:
        if path is not None:
            with outputs.open(path) as stream:
                writer(stream, layout, *more, **keywords)

    draft = splice(layout, sequences) if wanted.uses_draft and sequences is not None else None
    write(wanted.unplaced, write_unplaced)
    write(wanted.fasta, write_fasta, draft)
    write(wanted.consensus, write_fasta, consensus)
    write(wanted.paf, write_draft_paf)
    write(wanted.gfa, write_gfa, draft)
    write(wanted.summary, write_summary, summary, options, seconds)
    write(wanted.report, _write_report, summary, options)
    write(wanted.set_aside, _write_set_aside)
    # Last, as standard output cannot be taken back if another output fails.
    write(wanted.output, write_table, header=not wanted.no_header)


def _write_set_aside(stream: BinaryIO, layout: "Layout") -> None:
    reads = layout.spectrum.read[list(layout.spectrum.set_aside)]
    stream.writelines(f"{layout.reads.names[read]}\n".encode() for read in reads.tolist())


def _write_report(
    stream: BinaryIO, layout: "Layout", summary: "Summary", options: Mapping[str, Any]
) -> None:
    from mdso_cli.report.page import render_page  # its libraries are optional, and slow to load

    page = render_page(layout, summary, options)
    stream.write(page.encode(errors="replace"))  # a path may not be UTF-8
