"""The exact matches that two sequences share in the same order, taken from mappy's alignments."""

from bisect import bisect
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mdso_cli.records.columns import Mask
from mdso_cli.records.pileup import DELETION, INSERTION

MIN_ALIGNED = 40  # minimap2 reports no shorter alignment
# A match parts two events only if chance would put it between its neighbours less often than this.
_MAX_CHANCE = 0.01
# Each of IUPAC's letters as the set of bases that it allows, a bit for each.
_ALLOWED = bytes.maketrans(b"ACMGRSVTWYHKDBN", bytes(range(1, 16)))


class Box(NamedTuple):
    """A stretch of the record, and the stretch of the contig that stands for it."""

    start: int
    end: int
    contig_start: int
    contig_end: int

    @property
    def shorter(self) -> int:
        return min(self.end - self.start, self.contig_end - self.contig_start)

    def moved(self, record: int, contig: int) -> "Box":
        a, b, c, d = self
        return Box(a + record, b + record, c + contig, d + contig)

    def narrowed(self, head: int, tail: int) -> "Box":
        a, b, c, d = self
        return Box(a + head, b - tail, c + head, d - tail)

    def texts(self, record: bytes, contig: bytes) -> tuple[bytes, bytes]:
        return record[self.start : self.end], contig[self.contig_start : self.contig_end]


def find_anchors(record: bytes, contig: bytes) -> list[Box]:
    """Sorted, and without overlap. A letter such as N matches every base that it allows."""
    whole = Box(0, len(record), 0, len(contig))
    head, tail = common_start(record, contig), common_start(record[::-1], contig[::-1])
    runs = [Box(0, head, 0, head), Box(-tail, 0, -tail, 0).moved(len(record), len(contig))]
    if head + tail < whole.shorter >= MIN_ALIGNED:
        import mappy  # most runs compare nothing

        hits = mappy.Aligner(seq=record.decode(), preset="map-ont").map(contig.decode())
        forward = {Box(h.r_st, h.r_en, h.q_st, h.q_en): h for h in hits if h.strand > 0}
        for box in _in_order(forward, whole):
            runs += _exact_runs(forward[box], record, contig)
    anchors = _beyond_chance(sorted(_in_order(runs, whole).values()), whole)
    # minimap2 drops an alignment that mostly repeats a better one, so look again in what is left.
    for gap in gaps(anchors, whole) if anchors else ():
        if gap.shorter >= MIN_ALIGNED:
            inner = find_anchors(*gap.texts(record, contig))
            anchors += [anchor.moved(gap.start, gap.contig_start) for anchor in inner]
    return sorted(anchors)


def gaps(anchors: list[Box], whole: Box) -> list[Box]:
    """What lies before, between and after the anchors."""
    ends = [(whole.start, whole.contig_start), *((a.end, a.contig_end) for a in anchors)]
    starts = [*((a.start, a.contig_start) for a in anchors), (whole.end, whole.contig_end)]
    return [Box(a, b, c, d) for (a, c), (b, d) in zip(ends, starts, strict=True)]


def common_start(one: bytes, other: bytes) -> int:
    size = min(len(one), len(other))
    return int(np.append(_agree(one[:size], other[:size]), False).argmin())


def _agree(one: bytes, other: bytes) -> Mask:
    first, second = (np.frombuffer(text.translate(_ALLOWED), np.uint8) for text in (one, other))
    return first & second > 0


def _exact_runs(hit: Any, record: bytes, contig: bytes) -> Iterator[Box]:
    there, here = hit.r_st, hit.q_st
    for size, kind in hit.cigar:
        if kind not in (INSERTION, DELETION):
            wrong = np.flatnonzero(
                ~_agree(record[there : there + size], contig[here : here + size])
            )
            for before, after in pairwise([-1, *wrong.tolist(), size]):
                yield Box(before + 1, after, before + 1, after).moved(there, here)
        there += size * (kind != INSERTION)
        here += size * (kind != DELETION)


def _in_order(boxes: Iterable[Box], whole: Box) -> dict[Box, Box]:
    """Those that fit between longer ones in both sequences, each with the part of it that fits."""
    chain = [Box(0, 0, 0, 0), Box(whole.end, whole.end, whole.contig_end, whole.contig_end)]
    fitted = {}
    for box in sorted(boxes, key=lambda box: -box.shorter):
        middle = box.start + box.end
        place = bisect(chain, middle, 1, len(chain) - 1, key=lambda other: other.start + other.end)
        before, after = chain[place - 1 : place + 1]
        head = max(0, before.end - box.start, before.contig_end - box.contig_start)
        tail = max(0, box.end - after.start, box.contig_end - after.contig_start)
        if head + tail < box.shorter:
            fitted[box] = box.narrowed(head, tail)
            chain.insert(place, fitted[box])
    return fitted


def _beyond_chance(anchors: list[Box], whole: Box) -> list[Box]:
    """An aligner forced through unlike stretches strings chance matches together. Drop those."""
    while True:
        around = zip(anchors, pairwise(gaps(anchors, whole)), strict=True)
        kept = [anchor for anchor, sides in around if not _by_chance(anchor.shorter, *sides)]
        if len(kept) == len(anchors):
            return kept
        anchors = kept


def _by_chance(size: int, before: Box, after: Box) -> bool:
    """A palindrome in the middle of an inversion also matches, between two longer gaps."""
    places = (after.end - before.start) * (after.contig_end - before.contig_start)
    is_island = size < min(before.shorter, after.shorter, MIN_ALIGNED)
    return is_island or places * 0.25**size > _MAX_CHANCE
