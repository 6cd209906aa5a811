"""Reads that hold a whole molecule show by their lengths, before any base is compared."""

import numpy as np

from mdso_cli.assembly.variants.thresholds import VARIANTS
from mdso_cli.records.arrays import group_max, pack
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.layout import Layout


def tolerance(length: Ints) -> Ints:
    return VARIANTS.blur + (VARIANTS.length_spread * length).astype(np.int64)


def equally_long(lengths: Ints, group: Ints | None = None, width: int = 1) -> Ints:
    """For each read, how many of its group are as long, within `width` times the tolerance."""
    key = lengths if group is None else pack(group, lengths)
    keys, radius = np.sort(key), width * tolerance(lengths)
    return np.searchsorted(keys, key + radius, side="right") - np.searchsorted(keys, key - radius)


def peak_height(lengths: Ints, group: Ints | None = None) -> Ints:
    """How many reads are as long as each, where that is clearly more than chance; else 0."""
    alike, width = equally_long(lengths, group), VARIANTS.background_width
    by_chance = (equally_long(lengths, group, width) - alike) / (width - 1)
    return alike * (alike >= VARIANTS.min_witnesses + 2 * by_chance)


def commonest_length(lengths: Ints) -> Mask:
    """The reads of the peak that holds the most bases."""
    peak = lengths[np.argmax(peak_height(lengths) * lengths)]
    return np.abs(lengths - peak) <= tolerance(peak)


def held_whole(layout: Layout) -> Mask:
    """The contigs on which reads may hold whole molecules. This spares a genome all other work."""
    rows, contigs = layout.placements, layout.contigs
    lengths, size = layout.reads.lengths[rows.read], contigs.length[rows.contig]
    long = (size <= VARIANTS.max_length) & (lengths >= VARIANTS.min_read_share * size)
    contig = rows.contig[long]
    height = group_max(contig, peak_height(lengths[long], contig), len(contigs))
    return height > VARIANTS.min_share * np.bincount(contig, minlength=len(contigs))
