"""The summary in words, short whatever the number of contigs."""

from collections.abc import Iterator

from mdso_cli.formats.summary import Break, Contig, ReadCounts, Summary

# Together these keep the summary on one screen.
MAX_CONTIGS = 10
MAX_BREAKS = 8
MAX_PARTNERS = 3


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
        text += "; could join " + " or ".join(map(str, stop.could_join[:MAX_PARTNERS]))
    if (hidden := len(stop.could_join) - MAX_PARTNERS) > 0:
        text += f" or {hidden:,} more"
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
        weak_joins = len(contig.weak_joins)
        yield f"{line}  {count(weak_joins, 'weak join')}" if weak_joins else line
    if rest:
        circles = sum(c.topology == "circular" for c in rest)
        yield f"  and {len(rest):,} more: {sum(c.length for c in rest):,} bp, {circles:,} circular"


def _break_lines(breaks: list[Break]) -> Iterator[str]:
    if not breaks:
        return
    repeats = [stop for stop in breaks if stop.cause == "repeat"]
    advice = ". Longer reads would resolve the repeats" if repeats else ""
    yield f"{count(len(breaks), 'open end')}, {len(repeats) or 'none'} in a repeat{advice}:"
    shown = sorted(breaks, key=lambda stop: stop.cause != "repeat")[:MAX_BREAKS]
    for stop in shown:
        yield f"  {stop}: {explain(stop)}"
    if len(breaks) > len(shown):
        yield f"  and {len(breaks) - len(shown):,} more, which --summary lists"


def _read_lines(reads: ReadCounts) -> Iterator[str]:
    share = percent(reads.placed, reads.total)
    yield f"{reads.placed:,} of {count(reads.total, 'read')} placed ({share})"
    if reasons := [f"{number:,} {label}" for label, number in reads.unplaced.items() if number]:
        yield f"  unplaced: {', '.join(reasons)}"
