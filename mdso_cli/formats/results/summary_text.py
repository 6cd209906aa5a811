"""The summary in words, short whatever the number of scraps."""

from collections.abc import Iterator, Sequence

import numpy as np

from mdso_cli.formats.results.summary import Break, Contig, End, ReadCounts, Summary, VariantGroup
from mdso_cli.records.arrays import weighted_median
from mdso_cli.records.comparison import Comparison

# Together these keep the summary on one screen.
MAX_CONTIGS = 10
MAX_BREAKS = 6
MAX_LISTED_ENDS = 4
# Depth seldom varies this much along one replicon, so a deeper contig is a molecule of its own.
DEEP_FACTOR = 3

# For each cause but a repeat: the heading of its ends, and the words for one.
_CAUSES = {
    "telomere": ("in a telomere", "a chromosome's end: it reaches a telomere"),
    "molecule_end": (
        "where the molecule ends (most reads stop together)",
        "the molecule's end: most reads stop together",
    ),
    "no_reads": (
        "where no read goes on (the molecule's end, or a gap in coverage)",
        "no read goes on (the molecule's end, or a gap in coverage)",
    ),
}
_JOINS = {
    "inferred join": "through a repeat that no read spans, by the only way left open",
    "weak join": "that few reads cross",
}


def summary_lines(summary: Summary) -> list[str]:
    return [
        headline(summary),
        *_contig_lines(summary),
        *_variant_lines(summary.variants),
        *_join_lines(summary.contigs),
        *_break_lines(summary.breaks),
        *_read_lines(summary.reads),
        *_comparison_lines(summary.comparison or []),
    ]


def headline(summary: Summary) -> str:
    text = f"{count(len(summary.contigs), 'contig')}, {summary.total_length:,} bp"
    return text if len(summary.contigs) == 1 else f"{text}, N50 {summary.n50:,} bp"


def explain(stop: Break) -> str:
    if stop.cause != "repeat":
        return _CAUSES[stop.cause][1]
    text = "a repeat that no read spans"
    if stop.repeat_length:
        text += f" (at least {stop.repeat_length:,} bp)"
    if stop.could_join:
        text += f"; could join {_list_ends(stop.could_join, ' or ')}"
    return text


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(part: int, whole: int) -> str:
    """Rounded down, so that 100% means all."""
    return f"{1000 * part // whole / 10:.1f}%"


def notable_contigs(summary: Summary, longest: int) -> list[Contig]:
    """The `longest` ones, and every one that is a whole molecule, a variant, or deep."""
    contigs = summary.contigs
    depth, length = np.array([(contig.depth, contig.length) for contig in contigs]).T
    deep = DEEP_FACTOR * weighted_median(depth, length)
    unfinished = {stop.contig for stop in summary.breaks if stop.cause in ("repeat", "no_reads")}
    variants = {contig.name for group in summary.variants for contig in group.contigs}
    return contigs[:longest] + [
        contig
        for contig in contigs[longest:]
        if contig.name not in unfinished or contig.name in variants or contig.depth > deep
    ]


def _contig_lines(summary: Summary) -> Iterator[str]:
    shown = notable_contigs(summary, MAX_CONTIGS)
    cells = [
        (c.name, f"{c.length:,} bp", c.topology, f"depth {c.depth:.1f}", count(c.reads, "read"))
        for c in shown
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for contig, row in zip(shown, cells, strict=True):
        columns = zip(row, "<><<>", widths, strict=True)
        line = "".join(f"  {cell:{align}{width}}" for cell, align, width in columns)
        joins = {"weak join": contig.weak_joins, "inferred join": contig.inferred_joins}
        yield line + "".join(f"  {count(len(at), kind)}" for kind, at in joins.items() if at)
    if rest := len(summary.contigs) - len(shown):
        length = summary.total_length - sum(contig.length for contig in shown)
        yield f"  and {rest:,} more: {length:,} bp, all linear"


def _variant_lines(groups: list[VariantGroup]) -> Iterator[str]:
    for group in groups:
        yield f"{len(group.contigs)} variants of one molecule, with their shares of its reads:"
        width = max(len(contig.name) for contig in group.contigs)
        for contig in group.contigs:
            yield f"  {contig.name:<{width}}  {contig.share:5.1%}  {contig.difference}"


def _break_lines(breaks: list[Break]) -> Iterator[str]:
    if repeats := [stop for stop in breaks if stop.cause == "repeat"]:
        yield f"{count(len(repeats), 'contig end')} in repeats, which longer reads would resolve:"
        for stop in repeats[:MAX_BREAKS]:
            yield f"  {stop}: {explain(stop)}"
        if len(repeats) > MAX_BREAKS:
            yield f"  and {len(repeats) - MAX_BREAKS:,} more, which --summary lists"
    for cause, (heading, _) in _CAUSES.items():
        if ends := [stop for stop in breaks if stop.cause == cause]:
            yield f"{count(len(ends), 'contig end')} {heading}:"
            yield f"  {_list_ends(ends, ', ')}"


def _join_lines(contigs: list[Contig]) -> Iterator[str]:
    inferred = [f"{c.name}:{at:,}" for c in contigs for at in c.inferred_joins]
    weak = [f"{c.name}:{at:,}" for c in contigs for at in c.weak_joins]
    for (kind, words), joins in zip(_JOINS.items(), [inferred, weak], strict=True):
        if joins:
            yield f"{count(len(joins), kind)} {words}:"
            yield f"  {_list_ends(joins, '; ')}"


def _list_ends(ends: Sequence[End | str], separator: str) -> str:
    names = [str(end) for end in ends[:MAX_LISTED_ENDS]]
    if len(ends) > len(names):
        names[-1] = f"{len(ends) - len(names) + 1:,} more"
    return separator.join(names)


def _comparison_lines(rows: list[Comparison]) -> Iterator[str]:
    yield from (row.description for row in rows[:MAX_CONTIGS])
    if len(rows) > MAX_CONTIGS:
        yield f"  and {len(rows) - MAX_CONTIGS:,} more verdicts, which --summary lists"


def _read_lines(reads: ReadCounts) -> Iterator[str]:
    share = percent(reads.placed, reads.total)
    yield f"{reads.placed:,} of {count(reads.total, 'read')} placed ({share})"
    if reasons := [f"{number:,} {label}" for label, number in reads.unplaced.items() if number]:
        yield f"  unplaced: {', '.join(reasons)}"
