"""Find the sites at which the copies of a repeat differ, and the allele that each read has.

There is no contig for them yet, so the reads are piled up on the longest among them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.pileup.align import Target
from mdso_cli.pileup.sites import pile_up
from mdso_cli.records.arrays import pack, sort_order
from mdso_cli.records.columns import Columns, Ints, Mask
from mdso_cli.records.geometry import between, covered_stretches, facing_base, overlapping_reads
from mdso_cli.records.layout import Placements
from mdso_cli.records.reads import Overlaps, Reads
from mdso_cli.threads import in_order

BIN = 250  # bases: the grain at which each part of a repeat is given to one pile-up
MIN_BINS = 2  # a single one is left over by rounding, and seldom holds a site
# In natural logs. A read that leans less than this to one allele has no say.
MIN_EVIDENCE = 2
# Errors per base. Noisier reads, piled up on one of their own, split over indels that no copy has.
MAX_ERROR_FOR_INDELS = 0.05


@dataclass(frozen=True)
class Alleles(Columns):
    """By read and position."""

    read: Ints
    position: Ints
    site: Ints
    allele: Mask


@dataclass(frozen=True)
class _Pile:
    """The overlaps with a stretch of one read, their target, and the bins that are its to judge."""

    hits: Overlaps
    bins: Ints


def read_alleles(
    in_repeats: Overlaps, cleaned: Cleaned, reads: Reads, sequences: Sequences, threads: int
) -> Alleles:
    # Reads of one copy overlap beyond the repeat too, so their other overlaps are needed as well.
    involved = overlapping_reads(in_repeats, len(reads))
    hits = between(cleaned.overlaps, involved, involved & reads.fully_compared)
    piles = _piles(*covered_stretches(in_repeats), hits.take(cleaned.quality.is_close(hits)), reads)
    none = np.zeros(0, np.int64)
    parts, count = [Alleles(none, none, none, none > 0)], 0
    indels_too = cleaned.quality.usual <= MAX_ERROR_FOR_INDELS
    for part in in_order(lambda pile: _alleles(pile, sequences, indels_too), piles, threads):
        parts.append(replace(part, site=part.site + count))
        count += int(part.site.max(initial=-1)) + 1
    found = Alleles.concatenate(parts)
    return found.take(np.argsort(pack(found.read, found.position), kind="stable"))


def _piles(read: Ints, start: Ints, end: Ints, hits: Overlaps, reads: Reads) -> Iterator[_Pile]:
    """Every part of the repeats on these stretches once, or else one site would count as two."""
    hits = hits.take(sort_order(hits.target))
    first, last = np.searchsorted(hits.target, [read, read + 1])
    first_bin = np.append(0, np.cumsum(reads.lengths // BIN + 1))
    judged = np.zeros(first_bin[-1], bool)
    for row in np.argsort(start - end, kind="stable").tolist():
        bins = np.arange(start[row] // BIN, end[row] // BIN)
        bins = bins[~judged[first_bin[read[row]] + bins]]
        if len(bins) < MIN_BINS or first[row] == last[row]:
            continue
        own, middle = hits.take(slice(first[row], last[row])), bins[:, None] * BIN + BIN // 2
        inside = (own.target_start <= middle) & (middle < own.target_end)
        facing = (first_bin[own.query] + facing_base(own, middle) // BIN) * inside
        fresh = 2 * (judged[facing] & inside).sum(axis=1) < inside.sum(axis=1)
        if fresh.sum() >= MIN_BINS:
            judged[facing[fresh][inside[fresh]]] = True
            yield _Pile(own.take(inside[fresh].any(axis=0)), bins[fresh])


def _alleles(pile: _Pile, sequences: Sequences, indels_too: bool) -> Alleles:
    read = int(pile.hits.target[0])
    start = max(pile.bins[0] - 1, 0) * BIN
    target = Target(sequences[read][start : (pile.bins[-1] + 2) * BIN])
    own = np.array([read]), np.array([start]), np.array([start + len(target)])
    hits = Overlaps.concatenate([pile.hits, Overlaps(*own, *own, own[0] < 0, 0 * own[0])])
    on_target = hits.target_start - start, hits.target_end - start
    places = Placements(
        hits.query, 0 * hits.query, *on_target, hits.reverse, hits.query_start, hits.query_end
    )
    places = places.narrowed(*(side.clip(0, len(target)) for side in on_target))
    parts = list(zip(places.read, map(slice, places.read_start, places.read_end), strict=True))
    pieces = [sequences[partner][part] for partner, part in parts]
    qualities = [sequences.qualities(partner)[part] for partner, part in parts]
    offset = places.read_start
    places = replace(places, read_start=0 * offset, read_end=places.read_end - offset)
    rows = target.align_near(pieces, places, max_unrelated=len(target))
    pileup = pile_up(target, rows := rows.take(rows.primary), pieces, qualities)

    calls, position = pileup.calls, pileup.sites.position
    substituted = np.fromiter(map(len, pileup.sites.added), int) == pileup.sites.removed
    judged = np.isin((position + start) // BIN, pile.bins) & (substituted | indels_too)
    calls = calls.take(judged[calls.site] & (np.abs(calls.evidence) >= MIN_EVIDENCE))
    rows, at = rows.take(np.searchsorted(rows.read, calls.read)), position[calls.site]
    on_read = offset[calls.read] + rows.narrowed(at, at).read_start
    return Alleles(places.read[calls.read], on_read, calls.site, calls.evidence > 0)
