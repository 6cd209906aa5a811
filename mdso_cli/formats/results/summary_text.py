"""The summary in words, short whatever the number of contigs."""

from collections.abc import Iterator, Sequence

from mdso_cli.formats.results.summary import Break, Contig, End, ReadCounts, Summary

# Together these keep the summary on one screen.
MAX_CONTIGS = 10
MAX_BREAKS = 6
MAX_LISTED_ENDS = 3


def summary_lines(summary: Summary) -> list[str]:
    return [
        headline(summary),
        *_contig_lines(summary.contigs),
        *_break_lines(summary.breaks),
        *_read_lines(summary.reads),
    ]


def headline(summary: Summary) -> str:
    text = f"{count(len(summary.contigs), 'contig')}, {summary.total_length:,} bp"
    return text if len(summary.contigs) == 1 else f"{text}, N50 {summary.n50:,} bp"


def explain(stop: Break) -> str:
    if stop.cause == "no_reads":
        return "no read goes on (the molecule's end, or a gap in coverage)"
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


def _contig_lines(contigs: list[Contig]) -> Iterator[str]:
    shown, rest = contigs[:MAX_CONTIGS], contigs[MAX_CONTIGS:]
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
    if rest:
        circles = sum(c.topology == "circular" for c in rest)
        yield f"  and {len(rest):,} more: {sum(c.length for c in rest):,} bp, {circles:,} circular"


def _break_lines(breaks: list[Break]) -> Iterator[str]:
    if repeats := [stop for stop in breaks if stop.cause == "repeat"]:
        yield f"{count(len(repeats), 'contig end')} in repeats, which longer reads would resolve:"
        for stop in repeats[:MAX_BREAKS]:
            yield f"  {stop}: {explain(stop)}"
        if len(repeats) > MAX_BREAKS:
            yield f"  and {len(repeats) - MAX_BREAKS:,} more, which --summary lists"
    if others := [stop for stop in breaks if stop.cause != "repeat"]:
        yield f"{count(len(others), 'contig end')} where {explain(others[0])}:"
        yield f"  {_list_ends(others, ', ')}"


def _list_ends(ends: Sequence[End], separator: str) -> str:
    names = [str(end) for end in ends[:MAX_LISTED_ENDS]]
    if len(ends) > len(names):
        names.append(f"{len(ends) - len(names):,} more")
    return separator.join(names)


def _read_lines(reads: ReadCounts) -> Iterator[str]:
    share = percent(reads.placed, reads.total)
    yield f"{reads.placed:,} of {count(reads.total, 'read')} placed ({share})"
    if reasons := [f"{number:,} {label}" for label, number in reads.unplaced.items() if number]:
        yield f"  unplaced: {', '.join(reasons)}"
