"""All-against-all overlaps worked out from true positions, with no bases and no overlapper.

Two reads overlap where they share a stretch of a replicon, or of a planted repeat.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.simulator.genome import Genome
from benchmarks.simulator.sample import Sample, Segments
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.reads import Overlaps, Reads

MIN_OVERLAP = 500
RAGGED_END = 25  # mean distance from an overlap's true end to its outermost shared seed
# Overlappers skip their commonest seeds, so a large family does not give every pair.
MAX_REPEAT_HITS = 200
SEED_LENGTH = 15
LINES_PER_WRITE = 100_000


def true_overlaps(sample: Sample) -> Overlaps:
    """Each overlap once, grouped by query. Reads are numbered as in the sample."""
    rng = np.random.default_rng([sample.seed, 2])
    segments = sample.segments
    turns, first_turn = _unroll(segments, sample.genome)
    row, other = _meeting_pairs(turns, rng)
    once = first_turn[row]  # later turns repeat the same pairs
    found = [_shared_stretch(turns, row[once], other[once], sample.error, rng)]
    if sample.genome.copies:
        in_repeats, copy = _onto_repeats(segments, sample.genome)
        row, other = _meeting_pairs(in_repeats, rng, MAX_REPEAT_HITS)
        apart = copy[row] != copy[other]
        found.append(_shared_stretch(in_repeats, row[apart], other[apart], sample.error, rng))
    overlaps = Overlaps.concatenate(found)
    overlaps = overlaps.take(overlaps.query != overlaps.target)
    return overlaps.take(np.argsort(overlaps.query, kind="stable"))


def as_input(sample: Sample) -> tuple[Reads, Overlaps]:
    """The reads and `true_overlaps` as the layout steps take them, with no file between."""
    by_name = np.argsort(sample.names)
    number = np.argsort(by_name)
    overlaps = true_overlaps(sample)
    overlaps = replace(overlaps, query=number[overlaps.query], target=number[overlaps.target])
    narrow = (c if c.dtype == bool else c.astype(np.int32) for c in vars(overlaps).values())
    return Reads(sorted(sample.names), sample.lengths[by_name].astype(np.int32)), Overlaps(*narrow)


def write_true_overlaps(sample: Sample, path: Path) -> Path:
    """Write `true_overlaps` as PAF, with tags like those of `minimap2 -x ava-ont`."""
    overlaps = true_overlaps(sample)
    names = np.array(sample.names, dtype=object)
    line = "%s\t" * 11 + f"0\ttp:A:S\tcm:i:%s\ts1:i:%s\tdv:f:{2 * sample.error:.4f}\trl:i:0\n"
    with path.open("w") as out:
        for first in range(0, len(overlaps), LINES_PER_WRITE):
            rows = overlaps.take(slice(first, first + LINES_PER_WRITE))
            columns = [
                *(names[rows.query], sample.lengths[rows.query], rows.query_start, rows.query_end),
                np.where(rows.reverse, "-", "+"),
                *(names[rows.target], sample.lengths[rows.target]),
                *(rows.target_start, rows.target_end, rows.matches),
                np.maximum(rows.query_end - rows.query_start, rows.target_end - rows.target_start),
                *(rows.matches // SEED_LENGTH, rows.matches),
            ]
            out.writelines(map(line.__mod__, zip(*(c.tolist() for c in columns), strict=True)))
    return path


def _runs(counts: Ints) -> tuple[Ints, Ints]:
    """Each row's number `counts[row]` times, and beside it 0, 1, 2, ..."""
    row = np.repeat(np.arange(len(counts)), counts)
    return row, np.arange(len(row)) - (np.cumsum(counts) - counts)[row]


def _unroll(segments: Segments, genome: Genome) -> tuple[Segments, Mask]:
    """Repeat segments on further turns of their circle, as far as any segment reaches."""
    size = np.array([replicon.length for replicon in genome.replicons])[segments.replicon]
    start = segments.start % size
    end = start + segments.end - segments.start
    reach = np.zeros(len(genome.replicons), np.int64)
    np.maximum.at(reach, segments.replicon, end)
    row, turn = _runs((reach[segments.replicon] - 1 - start) // size + 1)
    shift = turn * size[row]
    return replace(segments.take(row), start=start[row] + shift, end=end[row] + shift), turn == 0


def _onto_repeats(segments: Segments, genome: Genome) -> tuple[Segments, Ints]:
    """The parts of segments in each copy, as if its family were a replicon; and the copy."""
    parts = []
    for copy in genome.copies:
        size = genome.replicons[copy.replicon].length
        host = segments.take(segments.replicon == copy.replicon)
        on_turns = []
        for origin in range(copy.start, int(host.end.max(initial=copy.end)), size):
            start = np.maximum(host.start, origin)
            end = np.minimum(host.end, origin + copy.end - copy.start)
            inside = end - start >= MIN_OVERLAP
            part = _clip(host.take(inside), start[inside], end[inside])
            on_turns.append(replace(part, start=part.start - origin, end=part.end - origin))
        part = Segments.concatenate(on_turns)
        if copy.reverse:
            length = copy.end - copy.start
            part = replace(
                part, start=length - part.end, end=length - part.start, reverse=~part.reverse
            )
        parts.append(replace(part, replicon=np.full(len(part), copy.family)))
    return Segments.concatenate(parts), _runs(np.array([len(part) for part in parts]))[0]


def _meeting_pairs(
    segments: Segments, rng: np.random.Generator, limit: int | None = None
) -> tuple[Ints, Ints]:
    """Pairs of rows whose second starts within the first; at most `limit` for each first."""
    base = segments.replicon * (segments.end.max(initial=0) + 1)
    order = np.argsort(base + segments.start, kind="stable")
    reached = np.searchsorted(
        (base + segments.start)[order], (base + segments.end - MIN_OVERLAP)[order], side="right"
    )
    counts = np.maximum(reached - np.arange(len(order)) - 1, 0)
    taken = np.minimum(counts, limit) if limit else counts
    rank, nth = _runs(taken)
    # Evenly spaced from a random offset: all partners if there is room, else a fair sample.
    offset = rng.integers(np.maximum(counts, 1))
    step = (nth * counts[rank] // taken[rank] + offset[rank]) % counts[rank]
    return order[rank], order[rank + 1 + step]


def _shared_stretch(
    segments: Segments, row: Ints, other: Ints, error: float, rng: np.random.Generator
) -> Overlaps:
    lost = np.minimum(rng.exponential(RAGGED_END, (2, len(row))), MIN_OVERLAP / 3).astype(np.int64)
    start = segments.start[other] + lost[0]
    end = np.minimum(segments.end[row], segments.end[other]) - lost[1]
    swap = rng.random(len(row)) < 0.5  # or the query would always be the read further left
    query = _clip(segments.take(np.where(swap, other, row)), start, end)
    target = _clip(segments.take(np.where(swap, row, other)), start, end)
    seeded = 0.9 * (1 - error) ** SEED_LENGTH * rng.uniform(0.9, 1, len(row))
    return Overlaps(
        *(query.read, query.read_start, query.read_end),
        *(target.read, target.read_start, target.read_end),
        query.reverse != target.reverse,
        np.maximum((seeded * (end - start)).astype(np.int64), SEED_LENGTH),
    )


def _clip(segments: Segments, start: Ints, end: Ints) -> Segments:
    """Cut segments down to the given spans of their replicon."""
    scale = (segments.read_end - segments.read_start) / (segments.end - segments.start)
    left = np.rint((start - segments.start) * scale).astype(np.int64)
    right = np.rint((segments.end - end) * scale).astype(np.int64)
    return replace(
        segments,
        read_start=segments.read_start + np.where(segments.reverse, right, left),
        read_end=segments.read_end - np.where(segments.reverse, left, right),
        start=start,
        end=end,
    )
