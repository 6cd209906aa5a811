"""Turns the contigs to start as their records do, and says how they differ from them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mdso_cli.comparison.support import count_support, telling_stretches
from mdso_cli.comparison.words import describe_event, describe_verdict, kind_of
from mdso_cli.pileup.differences.events import END_SLACK, Edits, Event, find_edits
from mdso_cli.pileup.differences.kmers import Match, match_records, own_turn
from mdso_cli.records.comparison import Compared, Comparison, Feature, Mutation, Record, Verdict
from mdso_cli.records.layout import Contigs, contig_name
from mdso_cli.records.pileup import DOUBTFUL_QUALITY, Aligned, Consensus, Turn
from mdso_cli.records.reads import reverse_complement

# Less than this share of a contig is what a gene or a mobile element gives to unrelated molecules.
_MIN_RELATED = 0.1


def choose_turns(
    consensus: Consensus, contigs: Contigs, records: Sequence[Record] = ()
) -> list[Turn]:
    """Each contig's record gives its strand and start. Any other circle's own sequence does."""
    turns = []
    for contig, found in enumerate(_match(consensus, contigs, records, may_flip=True)):
        bases, circular = consensus.bases[contig], contigs.circular[contig]
        if found is None:
            turns.append(own_turn(bases.upper()) if circular else Turn())
        else:
            match, edits = found
            origin = edits.on_contig(0, len(records[match.record].bases)) % len(bases)
            turns.append(Turn(match.flip, origin if circular else 0))
    return turns


def compare(aligned: Aligned, records: Sequence[Record]) -> Compared:
    """The verdict on each contig of a layout that `choose_turns` has turned."""
    contigs = aligned.layout.contigs
    compared = Compared([], [[] for _ in range(len(contigs))])
    for contig, found in enumerate(_match(aligned.consensus, contigs, records, may_flip=False)):
        name = contig_name(contig)
        if found is None:
            sentence = f"{name} matches nothing in the reference."
            compared.rows.append(Comparison(name, None, Verdict.UNRELATED, [], sentence))
            continue
        record, edits, length = records[found[0].record], found[1], int(contigs.length[contig])
        mutations = _mutations(edits, record, aligned, contig)
        unread = len(record.bases) - (edits.span.end - edits.span.start)
        if unread > 2 * END_SLACK or 2 * edits.matched < min(length, len(record.bases)):
            verdict = Verdict.PARTIAL
        else:
            verdict = Verdict.DIFFERS if mutations else Verdict.IDENTICAL
        sentence = describe_verdict(name, record, verdict, mutations, edits.matched, unread)
        compared.rows.append(Comparison(name, record.name, verdict, mutations, sentence))
        compared.features[contig] += _features_on_contig(record, edits, length)
    matched = {row.record for row in compared.rows}
    for name in (record.name for record in records if record.name not in matched):
        sentence = f"No contig matches {name}."
        compared.rows.append(Comparison(None, name, Verdict.MISSING, [], sentence))
    return compared


def _match(
    consensus: Consensus, contigs: Contigs, records: Sequence[Record], may_flip: bool
) -> Iterator[tuple[Match, Edits] | None]:
    if not records:
        yield from [None] * len(contigs)
        return
    texts = [bases.upper() for bases in consensus.bases]
    matches = match_records(texts, contigs.circular, [r.bases for r in records], may_flip)
    for bases, circular, match in zip(texts, contigs.circular, matches, strict=True):
        if match is None:
            yield None
            continue
        record, bases = records[match.record], reverse_complement(bases) if match.flip else bases
        edits = find_edits(record, bases, circular, match)
        related = edits.matched >= min(_MIN_RELATED * len(bases), len(record.bases) / 2)
        yield (match, edits) if related else None


def _mutations(edits: Edits, record: Record, aligned: Aligned, contig: int) -> list[Mutation]:
    events = [event for outer in edits.events for event in (outer, *outer.inner)]
    qualities, rows = aligned.consensus.qualities[contig], aligned.pileup.alignments
    length, circular = len(qualities), bool(aligned.layout.contigs.circular[contig])
    stretches = telling_stretches(events, length)
    agreeing, depth = count_support(
        events, stretches, rows.take(rows.contig == contig), length, circular
    )
    mutations = []
    for row, (event, feature) in enumerate(zip(events, _features_hit(events, record), strict=True)):
        around = np.concatenate([np.arange(*stretch) for stretch in stretches[row]])
        quality = qualities.take(around, mode="wrap" if circular else "clip").min()
        position, place = event.box.start, event.box.contig_start
        if circular or position != len(record.bases):  # else bases follow a linear record's end
            position %= len(record.bases)
        mutation = Mutation(
            position=position,
            kind=kind_of(event),
            expected=event.expected.decode(),
            found=event.found.decode(),
            support=round(float(agreeing[row] / max(depth[row], 1)), 3),
            feature=feature,
            doubtful=bool(quality < DOUBTFUL_QUALITY or 2 * agreeing[row] < depth[row]),
            depth=int(depth[row]),
            contig_position=place % length if circular else place,
            description=describe_event(event, position, feature),
        )
        mutations.append(mutation)
    return sorted(mutations, key=lambda mutation: mutation.position)


def _features_hit(events: list[Event], record: Record) -> Iterator[str | None]:
    """Coding sequences come first and primers last; then the most changed, then the shortest."""
    parts = [(feature, span) for feature in record.features for span in feature.spans]
    start, end = np.array([span for _, span in parts], np.int64).reshape(-1, 2).T
    rank = np.array([{"CDS": 0, "primer_bind": 2}.get(feature.kind, 1) for feature, _ in parts])
    length = len(record.bases)
    for event in events:
        first = event.box.start % length
        last = first + len(event.expected)
        hit = np.flatnonzero((start < last) & (first < end) | (start < last - length))
        low, high = start[hit], end[hit]
        shared = np.minimum(high, last) - np.maximum(low, first)
        shared = np.maximum(shared, np.minimum(high, last - length) - low)  # beyond the origin
        ranked = hit[np.lexsort((high - low, -shared, rank[hit]))]
        yield parts[ranked[0]][0].label if len(ranked) else None


def _features_on_contig(record: Record, edits: Edits, length: int) -> Iterator[Feature]:
    """Each part whose two ends the contig reaches. On a circle its end may pass the length."""
    size, span = len(record.bases), edits.span
    for feature in record.features:
        for start, end in feature.spans:
            if max((p - span.start) % size for p in (start, end - 1)) < span.end - span.start:
                first, last = edits.on_contig(start, size), edits.on_contig(end - 1, size)
                ahead, behind = (last - first) % length, (first - last) % length
                inverted = abs(behind - (end - start)) < abs(ahead - (end - start))
                first, extent = (last - 1, behind) if inverted else (first, ahead)
                if extent:
                    spans = ((first % length, first % length + extent + 1),)
                    yield replace(feature, spans=spans, reverse=feature.reverse != inverted)
