"""The sites at which aligned reads disagree, and the allele that each read has there."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from mdso_cli.native import _core
from mdso_cli.pileup.align import SLACK, Target
from mdso_cli.pileup.windows import Fetch, RowsByWindow, cut_windows
from mdso_cli.progress import Progress
from mdso_cli.records.arrays import pack, unpack
from mdso_cli.records.pileup import Alignments, Calls, Pileup, Sites, Window
from mdso_cli.threads import in_order

# Bases beside a window's own that show its outermost sites in full. A deletion adds its length.
_MARGIN = 300
# Phred. Errors reach this at hardly one place in a million.
SURE_QUALITY = 52
_SITE = np.dtype([("place", "3i4"), ("reads", "(2,2)i4"), ("depth", "i4"), ("quality", "f4")])
_CALL = np.dtype([("piece", "i4"), ("site", "i4"), ("evidence", "f4")])


def pile_up(
    target: Target,
    alignments: Alignments,
    reads: Sequence[bytes],
    qualities: Sequence[bytes],
    min_quality: float = SURE_QUALITY,
) -> Pileup:
    """`mixed_sites` for reads in memory, aligned to one sequence."""
    found = mixed_sites(
        [target], alignments, lambda read: (reads[read], qualities[read]), min_quality=min_quality
    )
    return Pileup(alignments, *found)


def mixed_sites(
    targets: Sequence[Target],
    alignments: Alignments,
    fetch: Fetch,
    threads: int = 1,
    progress: Progress = Progress(),
    min_quality: float = SURE_QUALITY,
) -> tuple[Sites, Calls]:
    """Positions where a second allele is too common, on both strands, to be sequencing error."""
    by_window = RowsByWindow(alignments, targets)
    margin = _MARGIN + min(int(alignments.edits.max(initial=0)), SLACK)
    windows = [w for n, t in enumerate(targets) for w in cut_windows(n, t, lambda _: margin)]

    def in_window(window: Window) -> tuple[Sites, Calls]:
        return _in_window(
            window, targets[window.contig], by_window.touching(window), fetch, min_quality
        )

    sites, calls, count = [], [], 0
    with progress.bar("Finding sites", len(windows)) as advance:
        for own_sites, own_calls in in_order(in_window, windows, threads):
            sites.append(own_sites)
            calls.append(replace(own_calls, site=own_calls.site + count))
            count += len(own_sites)
            advance(1)
    return Sites.concatenate(sites), Calls.concatenate(calls)


def _in_window(
    window: Window, target: Target, rows: Alignments, fetch: Fetch, min_quality: float
) -> tuple[Sites, Calls]:
    @cache  # on a small circle, a read stands once for each turn
    def aligned_part(read: int, start: int, end: int) -> tuple[bytes, bytes]:
        bases, qualities = fetch(read)
        return bases[start:end], qualities[start:end]

    def piece(row: int) -> tuple[bytes, bytes, bool, int, int, bytes]:
        part = aligned_part(rows.read[row], rows.read_start[row], rows.read_end[row])
        place = rows.start[row] - window.start, rows.end[row] - window.start
        return *part, bool(rows.reverse[row]), *place, rows.cigar[row]

    template = target.stretch(window.start, window.end)
    found, alleles, heard = _core.call_sites(
        template,
        tuple(map(piece, range(len(rows)))),
        window.head,
        len(template) - window.tail,
        min_quality,
    )
    table = np.frombuffer(found, _SITE)
    column, removed, added = table["place"].T.astype(np.int64)
    ends = np.cumsum(added)
    sites = Sites(
        contig=np.full(len(table), window.contig),
        position=window.start + column,
        removed=removed,
        added=np.array([alleles[a:b] for a, b in zip(ends - added, ends, strict=True)], object),
        forward=table["reads"][:, 0],
        reverse=table["reads"][:, 1],
        depth=table["depth"],
        quality=table["quality"],
    )
    # A read that passes a site several times is still one read.
    calls = np.frombuffer(heard, _CALL)
    keys, call = np.unique(pack(calls["site"], rows.read[calls["piece"]]), return_inverse=True)
    site, read = unpack(keys)
    evidence = np.bincount(call, calls["evidence"]) / np.bincount(call)
    return sites, Calls(read.astype(np.int32), site.astype(np.int32), evidence.astype(np.float32))
