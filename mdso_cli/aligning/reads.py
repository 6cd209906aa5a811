"""Align the reads of a whole layout: placed ones where they lie, and what is left where it fits."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mdso_cli.pileup.align import BATCH_BASES, Target
from mdso_cli.pileup.locate import locate
from mdso_cli.progress import Progress
from mdso_cli.records.arrays import best_rows, marked, run_starts
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import Spans
from mdso_cli.records.layout import Placements
from mdso_cli.records.pileup import Alignments
from mdso_cli.records.reads import MAX_ADAPTER
from mdso_cli.threads import Share, in_order

# A stretch of bad base calls is seldom longer. Beyond it, a read is split as at an inversion.
MAX_NOISE = 300


def align_placed(
    targets: Sequence[Target],
    places: Placements,
    sequences: Sequence[bytes],
    lengths: Ints,
    threads: int,
    progress: Progress,
    share: Share = Share(),
) -> Alignments:
    """A read's primary row is at its place, or else it has no row."""
    whole = Spans.whole(lengths[places.read])
    return _align_parts(targets, places, whole, sequences, threads, progress, share)


def align_the_rest(
    targets: Sequence[Target],
    placed: Alignments,
    ambiguous: Ints,
    sequences: Sequence[bytes],
    lengths: Ints,
    threads: int,
) -> tuple[Alignments, Mask]:
    """Add the `ambiguous` reads, and what `align_placed` left of the others.

    Gives all rows by contig and start, and the ambiguous reads that have no second place.
    """
    unrivalled = marked(ambiguous, len(lengths))
    read, left = _unaligned_parts(placed, lengths)
    read = np.append(read, ambiguous)
    left = Spans.concatenate([left, Spans.whole(lengths[ambiguous])])
    if len(read):
        parts = (
            sequences[n][a:b] for n, a, b in zip(read.tolist(), left.start, left.end, strict=True)
        )
        found, is_best = locate([target.bases for target in targets], parts, threads)
        unrivalled[read[found.read[~is_best]]] = False
        found = found.take(is_best)
        shift = left.start[found.read]
        spans = Spans(found.read_start + shift, found.read_end + shift)
        found = replace(found, read=read[found.read], read_start=spans.start, read_end=spans.end)
        more = _align_parts(targets, found, spans, sequences, threads, Progress())
        best = best_rows(more.read, more.read_end - more.read_start, len(lengths))[ambiguous]
        more = replace(more, primary=marked(best[best >= 0], len(more)))
        placed = Alignments.concatenate([placed, more])
    order = np.lexsort([placed.read, placed.end, placed.start, placed.contig])
    return placed.take(order), unrivalled


def _align_parts(
    targets: Sequence[Target],
    places: Placements,
    parts: Spans,
    sequences: Sequence[bytes],
    threads: int,
    progress: Progress,
    share: Share = Share(),
) -> Alignments:
    """Align that part of each row's read, near the row's place."""
    order = np.lexsort([places.start, places.contig])
    places, parts = places.take(order), parts.take(order)
    # A batch indexes the stretch of the contig that it covers, so that is kept short too.
    begins = run_starts(places.contig) | run_starts(places.start // (BATCH_BASES // 4))
    begins |= run_starts(np.cumsum(parts.length, dtype=np.int64) // BATCH_BASES)
    batches = share.of([slice(*at) for at in pairwise([*np.flatnonzero(begins), len(places)])])

    def align(batch: slice) -> Alignments:
        own, first, last = places.take(batch), parts.start[batch], parts.end[batch]
        reads = [sequences[n][a:b] for n, a, b in zip(own.read, first, last, strict=True)]
        own = replace(own, read_start=own.read_start - first, read_end=own.read_end - first)
        rows = targets[own.contig[0]].align_near(reads, own, MAX_NOISE)
        advance(len(own))
        return replace(
            rows,
            read=own.read[rows.read],
            contig=own.contig[rows.read],
            read_start=rows.read_start + first[rows.read],
            read_end=rows.read_end + first[rows.read],
        )

    with progress.bar("Aligning", sum(batch.stop - batch.start for batch in batches)) as advance:
        return Alignments.concatenate([Target(b"").align([]), *in_order(align, batches, threads)])


def _unaligned_parts(rows: Alignments, lengths: Ints) -> tuple[Ints, Spans]:
    """The stretches between and beside the rows of each read that are too long for adapters."""
    rows = rows.take(np.lexsort([rows.read_start, rows.read]))
    first = run_starts(rows.read)
    last = np.roll(first, -1)
    read = np.append(rows.read, rows.read[last])
    start = np.append(np.roll(rows.read_end, 1) * ~first, rows.read_end[last])
    parts = Spans(start, np.append(rows.read_start, lengths[rows.read[last]]))
    return read[parts.length > MAX_ADAPTER], parts.take(parts.length > MAX_ADAPTER)
