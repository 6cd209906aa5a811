"""The report: one HTML page that needs no other file and no network."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from mdso_cli.formats.results.draft_paf import split_at_seams
from mdso_cli.formats.results.summary import Contig, Summary
from mdso_cli.formats.results.summary_text import notable_contigs
from mdso_cli.records.arrays import weighted_median
from mdso_cli.records.comparison import Compared, Comparison
from mdso_cli.records.layout import Layout, Placements, Reason, contig_number
from mdso_cli.records.pileup import DOUBTFUL_QUALITY, Aligned
from mdso_cli.report.drawing import Drawing
from mdso_cli.report.filament_plot import draw_filaments
from mdso_cli.report.lengths_plot import draw_lengths
from mdso_cli.report.matrix_plot import draw_matrix
from mdso_cli.report.molecule_map import draw_map
from mdso_cli.report.templates import render
from mdso_cli.report.verdict import overall_verdict, tone

# These bound the page's size, whatever the number of reads and contigs.
MAX_TABLE_ROWS = 200
MAX_MAPS = 12
MAX_FILAMENTS = 3
MAX_NAMED_READS = 10
# Reads that hold much of their molecule make no chain, so their embedding says nothing.
_MIN_GENOME_IN_READS = 3


@dataclass(frozen=True)
class UnplacedGroup:
    label: str
    meaning: str
    reads: int
    bases: int
    longest: list[tuple[str, int]]  # name and length


@dataclass(frozen=True)
class Molecule:
    contig: Contig
    map: Drawing
    marks: dict[str, int]  # how many the map has of each kind
    comparison: Comparison | None
    sites: list[tuple[int, str, str, float, int]]  # position, both alleles, share and depth


def render_page(
    layout: Layout,
    summary: Summary,
    options: Mapping[str, Any],
    aligned: Aligned | None = None,
    compared: Compared | None = None,
) -> str:
    """The page omits times and the thread count, so that equal runs give equal bytes."""
    rows = compared.rows if compared else []
    # Expected molecules, whole ones and deep ones come before longer scraps.
    expected = [contig for contig, row in zip(summary.contigs, rows, strict=False) if row.record]
    notable = [*expected, *notable_contigs(summary, 1), *summary.contigs]
    ranked = list({contig.name: contig for contig in notable}.values())
    pieces, lengths = split_at_seams(layout), layout.reads.lengths
    is_genome = summary.contigs[0].length > _MIN_GENOME_IN_READS * weighted_median(lengths, lengths)
    facts = asdict(summary)
    return render(
        "page.html",
        verdict=overall_verdict(facts),
        tone=tone(facts),
        summary=summary,
        comparison=rows,
        is_aligned=aligned is not None,
        molecules=[_molecule(contig, pieces, aligned, compared) for contig in ranked[:MAX_MAPS]],
        contigs=_by_length(ranked[:MAX_TABLE_ROWS]),
        max_rows=MAX_TABLE_ROWS,
        lengths=draw_lengths(layout),
        filaments=draw_filaments(layout, MAX_FILAMENTS) if is_genome else [],
        matrix=draw_matrix(layout.spectrum) if is_genome else None,
        unplaced=_group_unplaced(layout),
        steps=layout.steps,
        options={name: _as_text(value) for name, value in options.items() if name != "threads"},
    )


def _molecule(
    contig: Contig, pieces: Placements, aligned: Aligned | None, compared: Compared | None
) -> Molecule:
    number = contig_number(contig.name)
    marks = {"weak": np.array(contig.weak_joins), "inferred": np.array(contig.inferred_joins)}
    listed = []
    if aligned:
        bases, sites = aligned.consensus.bases[number], aligned.pileup.sites
        own = sites.contig == number
        marks["doubtful"] = np.flatnonzero(aligned.consensus.qualities[number] < DOUBTFUL_QUALITY)
        marks["mixed"] = sites.position[own]
        columns = sites.position, sites.removed, sites.added, sites.share, sites.depth
        for at, removed, added, share, depth in zip(*(c[own] for c in columns), strict=True):
            listed.append((at, bases[at : at + removed].decode(), added.decode(), share, depth))
    row = compared.rows[number] if compared else None
    features = compared.features[number] if compared else []
    mutations = row.differences if row else []
    drawing = draw_map(contig, pieces.take(pieces.contig == number), features, mutations, marks)
    return Molecule(contig, drawing, {kind: len(at) for kind, at in marks.items()}, row, listed)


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
