"""The events that turn a record into a contig."""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from mdso_cli.pileup.differences.anchors import Box, common_start, find_anchors, gaps
from mdso_cli.pileup.differences.kmers import Match, rotated
from mdso_cli.records.comparison import Record
from mdso_cli.records.reads import reverse_complement

END_SLACK = 30  # reads lose or gain about this many bases at a linear molecule's end
# Further off than this, a match of a linear contig's end is a repeat's other copy, not a deletion.
_MAX_JUMP = 50_000
_MIN_INVERSION = 10  # a shorter substitution can look like one by chance


@dataclass(frozen=True)
class Event:
    box: Box
    expected: bytes
    found: bytes  # on the record's strand, also inside an inversion
    inverted: bool = False
    slack: int = 0  # an indel in a repeat could as well stand this much further right
    inner: list["Event"] = field(default_factory=list)  # the differences inside an inversion


@dataclass(frozen=True)
class Edits:
    """Positions run on past a circle's origin, in the record and in the contig."""

    span: Box  # what was compared
    matched: int  # bases that agree, on either strand
    events: list[Event]

    def on_contig(self, position: int, record_length: int) -> int:
        """Where the boundary before a base of the record lies on the contig."""
        position = self.span.start + (position - self.span.start) % record_length
        row = bisect(self.events, position, key=lambda event: event.box.start) - 1
        if row < 0:
            return self.span.contig_start + position - self.span.start
        box = self.events[row].box
        if position >= box.end:
            return box.contig_end + position - box.end
        inside = min(position - box.start, box.shorter)
        return box.contig_end - inside if self.events[row].inverted else box.contig_start + inside


def find_edits(record: Record, contig: bytes, circular: bool, match: Match) -> Edits:
    """Compare outwards from the shared k-mer, so that the record's origin is no special place."""
    there, here, length = match.record_position, match.contig_position, len(record.bases)
    if circular:
        target, query = rotated(record.bases, there), rotated(contig, here)
        anchors, span = find_anchors(target, query), Box(0, length, 0, len(contig))
        shift = there, here
    else:
        left = min(here + _MAX_JUMP, there if record.linear else length)
        right = min(len(contig) - here + _MAX_JUMP, length - there if record.linear else length)
        window = np.arange(there - left, there + right)
        target = np.frombuffer(record.bases, np.uint8).take(window, mode="wrap").tobytes()
        query, shift = contig, (there - left, 0)
        anchors = find_anchors(target[:left], query[:here])
        anchors += [a.moved(left, here) for a in find_anchors(target[left:], query[here:])]
        low, high = left - there, left - there + length  # the record's own ends
        if any(a.start < low - END_SLACK or a.end > high + END_SLACK for a in anchors):
            low, high = 0, len(target)  # the contig crosses a circle's origin
        anchors = [a.narrowed(max(0, low - a.start), max(0, a.end - high)) for a in anchors]
        if not (anchors := [anchor for anchor in anchors if anchor.shorter > 0]):
            return Edits(Box(0, 0, 0, 0), 0, [])
        bounds = Box(max(low, 0), min(high, len(target)), 0, len(contig))
        span = _reached(anchors[0], anchors[-1], bounds)
    matched, events = _events(target, query, anchors, span, origin=-shift[0] % length)
    return Edits(span.moved(*shift), matched, [_moved(event, *shift) for event in events])


def _reached(first: Box, last: Box, bounds: Box) -> Box:
    """How far a linear contig reaches. What lies beyond its ends is unread, and no deletion."""
    before, after = first.contig_start, bounds.contig_end - last.contig_end
    head, tail = min(before, first.start - bounds.start), min(after, bounds.end - last.end)
    return Box(
        first.start - head,
        last.end + tail,
        0 if before - head > END_SLACK else before - head,
        bounds.contig_end if after - tail > END_SLACK else last.contig_end + tail,
    )


def _events(
    record: bytes, contig: bytes, anchors: list[Box], span: Box, origin: int = 0
) -> tuple[int, list[Event]]:
    """How many bases match, and an event for each gap between the anchors."""
    matched, events = sum(anchor.shorter for anchor in anchors), []
    boxes = list(_trimmed(gaps(anchors, span), record, contig))
    floor = span.start
    for box, ceiling in zip(boxes, [*(b.start for b in boxes[1:]), span.end], strict=False):
        if not box.shorter:
            event = _indel(box, record, contig, box.start - floor, ceiling - box.end, origin)
        else:
            inside, event = _replacement(box, *box.texts(record, contig))
            matched += inside
        events.append(event)
        floor = event.box.end
    return matched, events


def _trimmed(boxes: list[Box], record: bytes, contig: bytes) -> Iterator[Box]:
    for box in boxes:
        expected, found = box.texts(record, contig)
        head = common_start(expected, found)
        if head < max(len(expected), len(found)):
            yield box.narrowed(head, common_start(expected[head:][::-1], found[head:][::-1]))


def _indel(box: Box, record: bytes, contig: bytes, before: int, after: int, origin: int) -> Event:
    """As far left as it can stand, but not across the origin. The bases around it match."""
    expected, found = box.texts(record, contig)
    text, start = (record, box.start) if expected else (contig, box.contig_start)
    end = start + len(expected or found)
    left = common_start(text[start - before : start][::-1], text[end - before : end][::-1])
    right = common_start(text[start : start + after], text[end : end + after])
    step = origin - box.start if -left <= origin - box.start <= right else -left
    box = box.moved(step, step)
    return Event(box, *box.texts(record, contig), slack=right - step)


def _replacement(box: Box, expected: bytes, found: bytes) -> tuple[int, Event]:
    """An inversion if most of it matches on the other strand, with the bases that do."""
    turned = reverse_complement(found)
    anchors = find_anchors(expected, turned) if box.shorter >= _MIN_INVERSION else []
    if 2 * sum(anchor.shorter for anchor in anchors) <= box.shorter:
        return 0, Event(box, expected, found)
    matched, inner = _events(expected, turned, anchors, Box(0, len(expected), 0, len(found)))
    for row, event in enumerate(inner):
        start, end, turned_start, turned_end = event.box
        mirrored = Box(start, end, -turned_end - event.slack, -turned_start - event.slack)
        inner[row] = replace(event, box=mirrored.moved(box.start, box.contig_end), inner=[])
    return matched, Event(box, expected, found, inverted=True, inner=inner)


def _moved(event: Event, record: int, contig: int) -> Event:
    inner = [_moved(other, record, contig) for other in event.inner]
    return replace(event, box=event.box.moved(record, contig), inner=inner)
