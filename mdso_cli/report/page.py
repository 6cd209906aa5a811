"""The report: one HTML page that needs no other file and no network."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from mdso_cli import __version__
from mdso_cli.formats.results.summary import Contig, Summary
from mdso_cli.formats.results.summary_text import explain, headline, notable_contigs, percent
from mdso_cli.records.layout import Layout, Reason, contig_number
from mdso_cli.report.canvas import house_style
from mdso_cli.report.depth_plot import plot_depths
from mdso_cli.report.filament_plot import plot_filaments
from mdso_cli.report.matrix_plot import plot_matrix

# These bound the page's size, whatever the number of reads and contigs.
MAX_TABLE_ROWS = 200
MAX_DEPTH_PLOTS = 12
MAX_FILAMENTS = 3
MAX_NAMED_READS = 10


@dataclass(frozen=True)
class UnplacedGroup:
    label: str
    meaning: str
    reads: int
    bases: int
    longest: list[tuple[str, int]]  # name and length


def render_page(layout: Layout, summary: Summary, options: Mapping[str, Any]) -> str:
    """The page omits times and the thread count, so that equal runs give equal bytes."""
    # Whole molecules and deep contigs come before longer scraps.
    notable = notable_contigs(summary, 1)
    ranked = list({contig.name: contig for contig in [*notable, *summary.contigs]}.values())
    with house_style():
        depths = plot_depths(layout, _by_length(ranked[:MAX_DEPTH_PLOTS]))
        filaments = plot_filaments(layout, MAX_FILAMENTS)
        matrix = plot_matrix(layout.spectrum)

    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"commas": "{:,}".format, "percent_of": percent, "explain": explain}
    return environment.get_template("page.html").render(
        version=__version__,
        headline=headline(summary),
        summary=summary,
        contigs=_by_length(ranked[:MAX_TABLE_ROWS]),
        max_rows=MAX_TABLE_ROWS,
        depths=depths,
        filaments=filaments,
        matrix=matrix,
        unplaced=_group_unplaced(layout),
        steps=layout.steps,
        options={name: _as_text(value) for name, value in options.items() if name != "threads"},
    )


def _by_length(contigs: list[Contig]) -> list[Contig]:
    return sorted(contigs, key=lambda contig: contig_number(contig.name))


def _as_text(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return "" if value is None else str(value)


def _group_unplaced(layout: Layout) -> list[UnplacedGroup]:
    groups = []
    for reason in Reason:
        reads = np.sort(layout.unplaced.read[layout.unplaced.reason == reason])
        if len(reads):
            lengths = layout.reads.lengths[reads]
            longest = np.argsort(-lengths, kind="stable")[:MAX_NAMED_READS]
            named = [(layout.reads.names[reads[row]], int(lengths[row])) for row in longest]
            bases = int(lengths.sum())
            groups.append(UnplacedGroup(reason.label, reason.meaning, len(reads), bases, named))
    return groups
