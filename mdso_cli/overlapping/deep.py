"""Overlaps for a layout: all against all, except for reads so deep that this would never end.

A small sample shows whether any reads are that deep. A few of those become a panel, and one pass
over all reads against the panel finds the others. Only a subset of them is then compared with every
read; the rest keep their overlaps with the panel, which is enough to place them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from hashlib import blake2b

import numpy as np

from mdso_cli.overlapping.overlapper import Overlapper
from mdso_cli.records.columns import Floats, Ints, Mask
from mdso_cli.records.reads import Overlaps

# Well above any depth that people aim for, so that sampling noise does not thin ordinary data.
EXCESSIVE_DEPTH = 750
# More than a layout needs, even after the poor reads are dropped.
SUBSET_DEPTH = 120
# Every deep read is mapped on the panel, so this sets the run time. Three outvote a chimera.
PANEL_DEPTH = 3

# The full sample sees excessive depth as 15-fold, and costs a 2,500th of all pairs.
_SAMPLE_SHARE = 1 / 50
# All reads may be deep, so samples start small and grow only as deep reads are taken out.
_FIRST_SAMPLE_READS = 150
_SAMPLE_GROWTH = 4
# Fewer hits than this could be chance, and fewer deep reads in a sample are not worth a pass.
_MIN_EVIDENCE = round(EXCESSIVE_DEPTH * _SAMPLE_SHARE)
# Depth is measured at evenly spaced points along a read.
_PROBES = 20
# A deep read may have this many probes in adapters or ragged ends. A read that runs from a deep
# repeat into unique sequence has more, and is kept.
_SPARE_PROBES = 4
# So is a read with more than an adapter unmatched at both ends: it may span the repeat.
_FLANK_BASES = 300
# The reads of a construct overlap other deep reads. Those inside an interspersed repeat mostly
# overlap reads that leave it, and minimap2 copes with such repeats by ignoring frequent seeds.
_MIN_DEEP_PARTNERS = 2 / 3


@dataclass(frozen=True)
class _DeepReads:
    depth: Floats  # by read number; 0 for a read that is not deep
    panel: Ints
    hits: Overlaps  # of reads on the panel


def overlaps_for_layout(overlapper: Overlapper) -> tuple[Overlaps, Mask | None]:
    """The overlaps, and which reads were compared with each other if not all were."""
    reads = overlapper.sequences.reads
    lots = _draw_lots(reads.names)
    usable = overlapper.nonempty_reads
    found = list(_find_deep_reads(overlapper, lots))
    if not found:
        return overlapper.overlaps(usable, usable), None

    depth = np.max([deep.depth for deep in found], axis=0)
    compared = lots * depth < SUBSET_DEPTH
    for deep in found:
        compared[deep.panel] = True
    ordinary, subset = usable[depth[usable] == 0], np.flatnonzero(compared & (depth > 0))
    typical = np.median(depth[depth > 0])
    overlapper.progress.note(
        f"subsample: {np.count_nonzero(depth):,} reads lie at about {typical:,.0f}×;"
        f" {len(subset):,} of them are overlapped in full"
    )
    # The subset has an index of its own: beside a chromosome, its seeds would pass for repeats.
    parts = [
        overlapper.overlaps(ordinary, ordinary),
        overlapper.overlaps(subset, np.union1d(ordinary, subset)),
        *(deep.hits.take(~compared[deep.hits.query]) for deep in found),
    ]
    return Overlaps.concatenate(parts), compared


def _draw_lots(names: Sequence[str]) -> Floats:
    """For each read a number in [0, 1] that looks random but depends on its name alone."""
    digests = b"".join(blake2b(name.encode(), digest_size=8).digest() for name in names)
    return np.frombuffer(digests, "<u8") / 2.0**64


def _find_deep_reads(overlapper: Overlapper, lots: Floats) -> Iterator[_DeepReads]:
    pool = overlapper.nonempty_reads
    share = 0.0
    while share < _SAMPLE_SHARE and len(pool) >= EXCESSIVE_DEPTH:
        share = min(_SAMPLE_SHARE, max(share * _SAMPLE_GROWTH, _FIRST_SAMPLE_READS / len(pool)))
        if deep := _search_sample(overlapper, pool, pool[lots[pool] < share], share, lots):
            yield deep
            pool = pool[deep.depth[pool] == 0]


def _search_sample(
    overlapper: Overlapper, pool: Ints, sample: Ints, share: float, lots: Floats
) -> _DeepReads | None:
    lengths = overlapper.sequences.reads.lengths
    overlaps = overlapper.overlaps(sample, sample, "Sampling")
    overlaps = Overlaps.concatenate([overlaps, overlaps.swapped()])
    sampled_depth = _depth_of_most(overlaps, lengths)
    is_deep = sampled_depth >= _MIN_EVIDENCE
    deep_partners = _mean_of_partners(is_deep, overlaps)
    seeds = np.flatnonzero(is_deep & (deep_partners >= _MIN_DEEP_PARTNERS))
    if len(seeds) < _MIN_EVIDENCE:
        return None

    # Long reads cover more for the same cost, but the very longest are often chimeras.
    is_short = lengths[seeds] < np.median(lengths[seeds])
    panel = _choose_panel(seeds[np.lexsort((lots[seeds], is_short))], overlaps, lengths)
    hits = overlapper.overlaps(panel, np.setdiff1d(pool, panel), "Finding deep reads")
    is_covered = (_depth_of_most(hits, lengths) > 0) & _reaches_an_end(hits, lengths)
    depth = np.where(is_covered, _mean_of_partners(sampled_depth, hits), 0)
    depth[panel] = sampled_depth[panel]
    return _DeepReads(depth / share, panel, hits.take(depth[hits.query] > 0))


def _mean_of_partners(values: Ints | Mask, overlaps: Overlaps) -> Floats:
    totals = np.bincount(overlaps.query, values[overlaps.target], len(values))
    return totals / np.maximum(np.bincount(overlaps.query, minlength=len(values)), 1)


def _reaches_an_end(overlaps: Overlaps, lengths: Ints) -> Mask:
    flank = np.minimum(overlaps.query_start, lengths[overlaps.query] - overlaps.query_end)
    return np.bincount(overlaps.query[flank <= _FLANK_BASES], minlength=len(lengths)) > 0


def _covered_probes(overlaps: Overlaps, lengths: Ints) -> tuple[Ints, Ints]:
    """The half-open range of its query's probes that each overlap covers."""
    spacing = lengths[overlaps.query] / _PROBES
    first, stop = (np.rint(at / spacing) for at in (overlaps.query_start, overlaps.query_end))
    return first.astype(np.intp), stop.astype(np.intp)


def _depth_of_most(overlaps: Overlaps, lengths: Ints) -> Ints:
    """For each read, how many overlaps with it as the query cover all but its spare probes."""
    queries, row = np.unique(overlaps.query, return_inverse=True)
    first, stop = _covered_probes(overlaps, lengths)
    steps = np.zeros((len(queries), _PROBES + 1), np.int32)
    np.add.at(steps, (row, first), 1)
    np.add.at(steps, (row, stop), -1)
    depth = np.zeros(len(lengths), np.int32)
    depth[queries] = np.sort(steps.cumsum(axis=1)[:, :_PROBES], axis=1)[:, _SPARE_PROBES]
    return depth


def _choose_panel(seeds: Ints, overlaps: Overlaps, lengths: Ints) -> Ints:
    """Take each seed in turn unless the panel so far covers it well enough."""
    overlaps = overlaps.take(np.argsort(overlaps.query, kind="stable"))
    first, stop = _covered_probes(overlaps, lengths)
    probes = np.arange(_PROBES)
    in_panel = np.zeros(len(lengths), bool)
    for seed, start, end in zip(
        seeds, *np.searchsorted(overlaps.query, [seeds, seeds + 1]), strict=True
    ):
        rows = start + np.flatnonzero(in_panel[overlaps.target[start:end]])
        cover = ((first[rows, None] <= probes) & (probes < stop[rows, None])).sum(axis=0)
        in_panel[seed] = np.count_nonzero(cover < PANEL_DEPTH) > _SPARE_PROBES
    return np.flatnonzero(in_panel)
