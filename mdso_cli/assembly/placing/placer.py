"""Place reads by their overlaps with the backbone, or say why they have no place."""

from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.assembly.cleaning.quality import Quality
from mdso_cli.assembly.cleaning.repeats import Repeats
from mdso_cli.assembly.cleaning.tolerances import Tolerances
from mdso_cli.assembly.joining.draft import Frame, self_overlaps, votes_of
from mdso_cli.assembly.placing.thresholds import PLACING
from mdso_cli.records.arrays import around, best_rows, group_max, group_min, marked
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import Spans, between, clip_to_spans, overlap_length
from mdso_cli.records.layout import Placements, Reason
from mdso_cli.records.reads import Overlaps


@dataclass(frozen=True)
class Placer:
    frame: Frame
    tiles: Placements
    spans: Spans
    repeats: Repeats
    quality: Quality
    tolerances: Tolerances

    def place_all(self, backbone: Placements, overlaps: Overlaps) -> tuple[Placements, Ints]:
        """All placed reads, and for every read the reason that holds if it is not among them."""
        size = len(self.spans)
        # A backbone read takes part through a match with itself, which no other can outvote.
        hits = between(overlaps, np.ones(size, bool), marked(backbone.read, size))
        hits = hits.take(self.quality.is_close(hits))
        placed, reason = self._place(
            Overlaps.concatenate([hits, self_overlaps(backbone)]), backbone
        )

        # The overlapper misses some matches; a read's other partners may still have a place.
        # Last come diverged matches, which are all that the reads of a second haplotype may have,
        # but none that the bases showed to be with another copy.
        for diverged_too in (False, True):
            is_placed = marked(placed.read, size)
            waiting = ~is_placed & (reason != Reason.AMBIGUOUS)
            hits = between(overlaps, waiting, is_placed)
            usable = hits.matches > 0 if diverged_too else self.quality.is_close(hits)
            late, why = self.place_by(hits.take(usable), placed)
            placed, reason = Placements.concatenate([placed, late]), np.where(waiting, why, reason)

        # A read that looks all repeat may have missed its own copy's backbone, but not all reads.
        is_placed = marked(placed.read, size)
        suspect = is_placed & (self.repeats.seen_at_ends.head >= self.spans.length)
        hits = between(overlaps, suspect & ~marked(backbone.read, size), is_placed)
        doubt = self._place(hits.take(self.quality.is_close(hits)), placed)[1] == Reason.AMBIGUOUS
        return placed.take(~doubt[placed.read]), np.where(doubt, Reason.AMBIGUOUS, reason)

    def place_by(self, hits: Overlaps, placed: Placements) -> tuple[Placements, Ints]:
        """Place the queries by their partners, which vouch only for the part that is placed."""
        return self._place(clip_to_spans(hits, self._spans_of(placed)), placed)

    def _spans_of(self, rows: Placements) -> Spans:
        spans = Spans(self.spans.start.copy(), self.spans.end.copy())
        spans.put(rows.read, Spans(rows.read_start, rows.read_end))
        return spans

    def _place(self, hits: Overlaps, partners: Placements) -> tuple[Placements, Ints]:
        size = len(self.spans)
        hit, votes = votes_of(hits, partners)
        hits = hits.take(hit) if len(hit) > len(hits) else hits
        fixed = hits.query == hits.target
        fixed[fixed] = np.bincount(partners.read, minlength=size)[hits.query[fixed]] == 1
        length, blur = overlap_length(hits), self.tolerances.blur
        in_repeat = self.repeats.hold(hits.target, hits.target_start, hits.target_end, blur)
        # A shorter overlap that leaves a repeat says more than a longer one inside it.
        # So does one of even length: a chain across two reads' fold-backs bridges a long indel.
        even = self.tolerances.is_even(hits)
        weight = np.where(
            (in_repeat | ~even) & ~fixed, length * PLACING.min_placed_share, length + fixed
        )
        best = best_rows(hits.query, weight.astype(np.int64), size)
        read = np.flatnonzero(best >= 0)
        votes, agree = self._compare(votes, best[hits.query], self.spans.length[hits.target])
        rivals = ~agree & (even | ~even[best[hits.query]])
        rival = group_max(hits.query, (hits.query_end - hits.query_start) * rivals, size)[read]

        hits, votes = hits.take(agree), votes.take(agree)
        start = group_min(hits.query, hits.query_start, size, np.iinfo(np.int32).max)[read]
        end = group_max(hits.query, hits.query_end, size)[read]
        ambiguous = (rival > 0) & (rival + self.tolerances.lead >= end - start)
        # A partner that only grazes a repeat has not marked it, so short matches prove nothing.
        length, in_repeat = length[agree], in_repeat[agree]
        longest, unique = (group_max(hits.query, n, size) for n in (length, length * ~in_repeat))
        ambiguous |= (unique < PLACING.min_placed_share * longest)[read]
        ambiguous &= ~fixed[best[read]]

        # A read's ends rarely match to the last base, so short unmatched ends are placed with it.
        own = self.spans.take(read)
        start = np.where(start - own.start <= self.tolerances.overhang, own.start, start)
        end = np.where(own.end - end <= self.tolerances.overhang, own.end, end)
        found = self.frame.fit(self._locate(read, start, end, hits, votes))
        consistent = (found.end > found.start) & (
            found.read_end - found.read_start
            >= np.maximum(PLACING.min_placed_share * own.length, 1)
        )
        reason = np.full(size, Reason.NO_CONTIG)
        reason[read] = np.where(ambiguous, Reason.AMBIGUOUS, Reason.INCONSISTENT)
        return found.take(consistent & ~ambiguous), reason

    def _compare(
        self, votes: Placements, best: Ints, partner_length: Ints
    ) -> tuple[Placements, Mask]:
        """Move each vote to the turn of the circle that its read's `best` is on; do they agree?"""
        on_read = (votes.read_start.astype(np.int64) + votes.read_end) // 2
        origin = (votes.start + votes.end) // 2 - np.where(votes.reverse, -on_read, on_read)
        apart = origin - origin[best]
        offset = around(apart, self.frame.period[votes.contig])
        agree = (
            (votes.contig == votes.contig[best])
            & (votes.reverse == votes.reverse[best])
            & self.tolerances.same_place(offset, np.maximum(partner_length, partner_length[best]))
        )
        turns = apart - offset
        return replace(votes, start=votes.start - turns, end=votes.end - turns), agree

    def _locate(
        self, read: Ints, start: Ints, end: Ints, hits: Overlaps, votes: Placements
    ) -> Placements:
        """Take each end of a read from the overlap that pins it best.

        Indels blur a position with every base that it is carried: from the read's end to the
        overlap, and from there along the partner to the stretch of it that is in the draft.
        """
        size = len(self.spans)
        exact = self._spans_of(self.tiles).take(hits.target)

        def pinned(beyond: Ints, on_partner: Ints) -> Placements:
            blur = beyond + np.abs(on_partner - on_partner.clip(exact.start, exact.end))
            return votes.take(best_rows(hits.query, blur.max(initial=0) - blur, size)[read])

        first = pinned(hits.query_start, np.where(hits.reverse, hits.target_end, hits.target_start))
        last = pinned(-hits.query_end, np.where(hits.reverse, hits.target_start, hits.target_end))
        head, tail = first.read_start - start, end - last.read_end
        low = np.where(first.reverse, last.start - tail, first.start - head)
        high = np.where(first.reverse, first.end + head, last.end + tail)
        return Placements(read, first.contig, low, high, first.reverse, start, end)
