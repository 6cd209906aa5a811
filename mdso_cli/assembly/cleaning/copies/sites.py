"""Find the single bases by which the copies of a repeat differ, without aligning any reads.

A site is named by the bases on either side of it. Where several reads on both strands have one
base between those flanks and several have another, the difference is no sequencing error.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.records.arrays import pack, run_starts, sort_order
from mdso_cli.records.columns import BLOCK_ROWS, Columns, Ints, Mask

FLANK = 8  # bases, so that both flanks fill 32 bits
_ALLELES = 4
_PAIRED = 2  # in the code below, a base and its complement differ by this bit
_FILTER_BITS = 22
_BATCH_BASES = 4 * BLOCK_ROWS


@dataclass(frozen=True)
class Stretches(Columns):
    read: Ints
    start: Ints
    end: Ints


@dataclass(frozen=True)
class Calls(Columns):
    """The base that a read has at a site, by read and position."""

    read: Ints
    position: Ints
    site: Ints
    allele: Ints


def find_alleles(stretches: Stretches, sequences: Sequence[bytes], error: float) -> Ints:
    """The words, sorted, of all sites at which more than one base is well supported."""
    seen, filled = np.empty(np.sum(stretches.end - stretches.start, dtype=np.int64), np.int64), 0
    for _, word, strand in _words(stretches, sequences):
        seen[filled : filled + len(word)] = 2 * word + strand
        filled += len(word)
    seen = seen[:filled]
    seen.sort()
    per_site = 2 * _ALLELES
    blocks = np.split(seen, np.searchsorted(seen, seen[::BLOCK_ROWS] // per_site * per_site))
    return np.concatenate([_solid_alleles(block, error) for block in blocks if len(block)])


def _solid_alleles(seen: Ints, error: float) -> Ints:
    """`seen` is sorted, and holds each word doubled, with its strand added."""
    first = np.flatnonzero(run_starts(seen >> 1))
    count = np.diff(first, append=len(seen))
    several = count >= CLEANING.min_allele_reads
    first, count = first[several], count[several]
    on_both_strands = seen[first] != seen[first + count - 1]
    word, count = seen[first][on_both_strands] >> 1, count[on_both_strands]

    site = np.cumsum(run_starts(word // _ALLELES)) - 1
    miscalled = error * np.bincount(site, count)[site] / (_ALLELES - 1)
    by_errors = miscalled + CLEANING.allele_sigmas * np.sqrt(miscalled)
    solid = count >= CLEANING.min_allele_reads + by_errors.astype(int)
    return word[solid & (np.bincount(site, solid)[site] > 1)]


def call_sites(stretches: Stretches, sequences: Sequence[bytes], alleles: Ints) -> Calls:
    """Where the stretches, which are sorted and apart, hold one of `alleles`."""
    maybe = np.zeros(2**_FILTER_BITS, bool)
    maybe[alleles & (len(maybe) - 1)] = True
    site_of = np.cumsum(run_starts(alleles // _ALLELES)) - 1
    parts = []
    for batch, word, _ in _words(stretches, sequences):
        at = np.flatnonzero(maybe.take(word & (len(maybe) - 1)))
        row = np.searchsorted(alleles, word[at]).clip(max=len(alleles) - 1)
        found = alleles[row] == word[at]
        at, row = at[found] + FLANK, row[found]
        ends = np.cumsum(batch.end - batch.start)
        own = np.searchsorted(ends, at, side="right")
        position = at - ends[own] + batch.end[own]
        inside = (position - FLANK >= batch.start[own]) & (position + FLANK < batch.end[own])
        parts.append(Calls(batch.read[own], position, site_of[row], row).take(inside))
    return _without_recurring(Calls.concatenate(parts))


def _without_recurring(calls: Calls) -> Calls:
    """In a simple repeat one site recurs so soon that two reads' calls cannot be paired."""
    by_site = calls.take(sort_order(calls.site))
    step = np.diff(pack(by_site.read, by_site.position))
    again = (np.diff(by_site.site) == 0) & (step <= 2 * CLEANING.site_slack)
    count = np.bincount(calls.site)
    recurring = np.bincount(by_site.site[1:][again], minlength=len(count))
    return calls.take((recurring <= CLEANING.max_recurring_share * count)[calls.site])


def _words(
    stretches: Stretches, sequences: Sequence[bytes]
) -> Iterator[tuple[Stretches, Ints, Mask]]:
    """Batches of stretches, set end to end, with each word's flanks and base in one number.

    That number is the same on both strands; the third item says on which it was read.
    """
    batch_of = np.cumsum(stretches.end - stretches.start, dtype=np.int64) // _BATCH_BASES
    for rows in np.split(np.arange(len(stretches)), np.flatnonzero(run_starts(batch_of))[1:]):
        batch = stretches.take(rows)
        parts = zip(batch.read.tolist(), batch.start.tolist(), batch.end.tolist(), strict=True)
        text = b"".join(sequences[read][start:end] for read, start, end in parts)
        base = np.frombuffer(text.ljust(2 * FLANK + 1, b"N"), np.uint8) >> 1 & 3  # A C T G
        ahead, back = _flanks(base), _flanks(base[::-1] ^ _PAIRED)[::-1]
        strand = back < ahead
        middle = base[FLANK:-FLANK] ^ strand.view(np.uint8) * _PAIRED
        yield batch, np.minimum(ahead, back).astype(np.int64) * _ALLELES + middle, strand


def _flanks(base: np.ndarray) -> np.ndarray:
    two = base[:-1] * 4 + base[1:]
    four = (two[:-2] * 16 + two[2:]).astype(np.uint16)
    eight = (four[:-4] << 8 | four[4:]).astype(np.uint32)
    return eight[: -FLANK - 1] << 2 * FLANK | eight[FLANK + 1 :]
