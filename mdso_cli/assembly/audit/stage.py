"""Check the result against the reads: mend what they can mend, and warn of the rest."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from mdso_cli.assembly.audit.amplicons import trim_adapters
from mdso_cli.assembly.audit.collapsed import collapsed_warnings, cut_arrays, find_collapsed
from mdso_cli.assembly.audit.junk import Junk, junk_contigs, junk_in, junk_warnings
from mdso_cli.assembly.audit.leftovers import (
    Leftovers,
    find_leftovers,
    leftover_warnings,
    overlaps_between,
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
from mdso_cli.records.columns import Ints, Mask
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
        layout = _restore(layout, cleaned, sequences, options, threads, log)
        layout = trim_adapters(layout, sequences, threads)
    collapsed = find_collapsed(layout, cleaned)
    if may_cut:
        layout = cut_arrays(layout, collapsed, cleaned)
    log.warn(collapsed_warnings(layout, collapsed))
    log.done("audit", len(layout.open_ends), 2 * len(layout.contigs), "contig ends left open")
    return replace(layout, steps=tuple(log.steps))


def _restore(
    layout: Layout,
    cleaned: Cleaned,
    sequences: Sequences,
    options: Options,
    threads: int,
    log: StepLog,
) -> Layout:
    """Drop the junk, and lay out what is left over for as long as that places more reads."""
    asked = layout.unplaced.read[cleaned.overlapping[layout.unplaced.read]].tolist()
    junk = {read: kind for read in asked if (kind := junk_in(sequences[read]))}
    dropped: list[Junk] = []
    tried = np.zeros(len(layout.reads), bool)
    while True:
        if piles := junk_contigs(layout, sequences):
            rows = layout.placements
            gone = marked(np.array([*piles]), len(layout.contigs))
            on_piles = rows.take(gone[rows.contig])
            junk |= {int(r): piles[c] for r, c in zip(on_piles.read, on_piles.contig, strict=True)}
            dropped += piles.values()
            layout = with_placements(layout, rows.take(~gone[rows.contig]), Reason.NO_CONTIG)
            layout = keeping(layout, ~gone)
        leftovers = find_leftovers(layout, cleaned, marked(np.array([*junk], int), len(tried)))
        reads = _mostly_left(leftovers, layout)
        if tried[reads].all():
            break
        tried[reads] = True
        with suppress(NoLayoutError):
            layout = adding(
                layout, _lay_out_again(marked(reads, len(tried)), layout, cleaned, options)
            )
            layout = join_tiles(layout, cleaned, sequences, options.topology, threads, log)
    if not len(layout.contigs):
        raise NoLayoutError(f"no layout. {dropped[0].refusal(len(junk) / len(tried))}")
    log.warn(junk_warnings(junk.values(), dropped, len(tried)))
    log.warn(leftover_warnings(leftovers))
    return layout


def _mostly_left(leftovers: Leftovers, layout: Layout) -> Ints:
    """The reads that are more in no contig than in their own, and give none its bases."""
    rows = layout.placements
    placed = np.bincount(rows.read, rows.read_end - rows.read_start, len(layout.reads))
    is_left = (leftovers.bases > placed[leftovers.read]) & (leftovers.copies == 0)
    return np.setdiff1d(leftovers.read[is_left], layout.tiles.read)


def _lay_out_again(reads: Mask, layout: Layout, cleaned: Cleaned, options: Options) -> Layout:
    """Alone, these reads have a usual depth and length of their own."""
    silent, overlaps = StepLog(Progress()), overlaps_between(cleaned, reads, reads)
    overlaps = distinct_overlaps(overlaps.take(overlaps.query < overlaps.target))
    own = clean(layout.reads, overlaps, options.min_overlap, silent)
    ordered = order(layout.reads, own, options, silent)
    found = place(
        layout.reads, join(ordered, own, silent), ordered, own, True, options.topology, silent
    )
    return keeping(found, found.contigs.depth >= AUDIT.many_reads)
