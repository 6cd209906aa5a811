"""Check the result against the reads: mend what they can mend, and warn of the rest."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from mdso_cli.assembly.audit.amplicons import amplicons, trim_adapters
from mdso_cli.assembly.audit.collapsed import (
    collapsed_warnings,
    cut_arrays,
    find_collapsed,
    without_units,
)
from mdso_cli.assembly.audit.junk import Junk, junk_contigs, junk_in, junk_warnings
from mdso_cli.assembly.audit.leftovers import (
    Leftovers,
    find_leftovers,
    leftover_warnings,
)
from mdso_cli.assembly.audit.seams import unspanned_joins
from mdso_cli.assembly.audit.splicing import adding, cut, keeping, with_placements
from mdso_cli.assembly.audit.thresholds import AUDIT
from mdso_cli.assembly.audit.tiles import join_tiles
from mdso_cli.assembly.cleaning.stage import Cleaned, clean
from mdso_cli.assembly.joining.stage import join
from mdso_cli.assembly.options import Options
from mdso_cli.assembly.ordering.stage import order
from mdso_cli.assembly.placing.stage import place
from mdso_cli.assembly.steps import StepLog
from mdso_cli.errors import NoLayoutError
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.progress import Caution, Progress
from mdso_cli.records.arrays import marked
from mdso_cli.records.columns import Mask
from mdso_cli.records.distinct import distinct_overlaps
from mdso_cli.records.layout import Layout, Reason


def audit(
    layout: Layout,
    cleaned: Cleaned,
    sequences: Sequences | None,
    options: Options,
    threads: int,
    log: StepLog,
) -> Layout:
    """Without the bases, junk cannot be told from lost sequence, and only the depth is checked."""
    log.begin()
    may_cut = options.topology != "circular"  # circles that the user asked for stay closed
    if sequences is not None:
        false = unspanned_joins(layout, sequences, cleaned.tolerances)
        if may_cut and len(false):
            layout = cut(layout, false.contig, false.position, false.position, 0 * false.position)
            message = f"{len(false):,} join(s) were cut: reads overlap there, but none aligns."
            log.warn([Caution("unspanned_joins", message)])
        contigs, layout = len(layout.contigs), _restore(layout, cleaned, sequences, options, log)
        if len(layout.contigs) > contigs:
            layout = assemble_tiles(layout, cleaned, sequences, options, threads, log)
        layout = trim_adapters(layout, sequences, threads)
    collapsed = find_collapsed(layout, cleaned)
    if (collapsed.unit >= 0).any():
        layout = without_units(layout, collapsed)
        collapsed = find_collapsed(layout, cleaned)
    if may_cut:
        layout = cut_arrays(layout, collapsed, cleaned)
    log.warn(collapsed_warnings(layout, collapsed))
    log.done("audit", len(layout.open_ends), 2 * len(layout.contigs), "contig ends left open")
    return replace(layout, steps=tuple(log.steps))


def assemble_tiles(
    layout: Layout,
    cleaned: Cleaned,
    sequences: Sequences,
    options: Options,
    threads: int,
    log: StepLog,
) -> Layout:
    """Join tiled amplicons. All must be there first, or a repeat could pass for a missing one."""
    if np.count_nonzero(amplicons(layout)) < 2:
        return layout
    whole, _ = _with_leftovers(layout, cleaned, [], options)
    return join_tiles(whole, cleaned, sequences, options.topology, threads, log) or layout


def _restore(
    layout: Layout, cleaned: Cleaned, sequences: Sequences, options: Options, log: StepLog
) -> Layout:
    """Drop the junk, and lay out what is left over."""
    asked = layout.unplaced.read[cleaned.overlapping[layout.unplaced.read]].tolist()
    junk = {read: kind for read in asked if (kind := junk_in(sequences[read]))}
    dropped: list[Junk] = []
    leftovers = None
    while (piles := junk_contigs(layout, sequences)) or leftovers is None:
        if piles:
            gone, rows = marked(np.array([*piles]), len(layout.contigs)), layout.placements
            on_piles = rows.take(gone[rows.contig])
            junk |= {int(r): piles[c] for r, c in zip(on_piles.read, on_piles.contig, strict=True)}
            dropped += piles.values()
            layout = with_placements(layout, rows.take(~gone[rows.contig]), Reason.NO_CONTIG)
            layout = keeping(layout, ~gone)
        layout, leftovers = _with_leftovers(layout, cleaned, [*junk], options)
    if not len(layout.contigs):
        raise NoLayoutError(f"no layout. {dropped[0].refusal(len(junk) / len(layout.reads))}")
    log.warn(junk_warnings(junk.values(), dropped, len(layout.reads)))
    log.warn(leftover_warnings(leftovers))
    return layout


def _with_leftovers(
    layout: Layout, cleaned: Cleaned, junk: list[int], options: Options
) -> tuple[Layout, Leftovers]:
    """Lay out the reads of which a good part is in no contig, for as long as there are new ones."""
    size = len(layout.reads)
    tried = np.zeros(size, bool)
    while True:
        left = find_leftovers(layout, cleaned, marked(np.array(junk, int), size))
        rows, lengths = layout.placements, layout.reads.lengths
        outside = lengths - np.bincount(rows.read, rows.read_end - rows.read_start, size)
        wanted = (outside > AUDIT.stray_share * lengths)[left.read]
        reads = marked(
            np.setdiff1d(left.read[wanted & (left.copies == 0)], layout.tiles.read), size
        )
        if tried[reads].all():
            return layout, left
        tried |= reads
        with suppress(NoLayoutError):
            layout = adding(layout, _lay_out_again(reads, layout, cleaned, options))


def _lay_out_again(reads: Mask, layout: Layout, cleaned: Cleaned, options: Options) -> Layout:
    """Alone, these reads have a usual depth and length of their own."""
    silent, overlaps = StepLog(Progress()), cleaned.unclipped(reads, reads)
    overlaps = distinct_overlaps(overlaps.take(overlaps.query < overlaps.target))
    own = clean(layout.reads, overlaps, options.min_overlap, silent)
    ordered = order(layout.reads, own, options, silent)
    found = place(
        layout.reads, join(ordered, own, silent), ordered, own, True, options.topology, silent
    )
    return keeping(found, found.contigs.depth >= AUDIT.many_reads)
