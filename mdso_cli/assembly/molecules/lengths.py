"""Reads that hold a whole molecule show by their lengths, before any base is compared."""

import numpy as np

from mdso_cli.assembly.molecules.thresholds import MOLECULES
from mdso_cli.records.arrays import group_max, pack
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.layout import Layout


def tolerance(length: Ints) -> Ints:
    return MOLECULES.blur + (MOLECULES.length_spread * length).astype(np.int64)


def equally_long(lengths: Ints) -> Ints:
    """For each read, how many are as long."""
    return _count_between(lengths, -tolerance(lengths), tolerance(lengths))


def peak_height(lengths: Ints, group: Ints | None = None) -> Ints:
    """How many reads of its group are as long as each, if clearly more than by chance; else 0."""
    key = lengths if group is None else pack(group, lengths)
    near = tolerance(lengths)
    far = near * (1 + 2 * MOLECULES.background_width)
    # The emptier side, since the other may hold another peak.
    beside = np.minimum(_count_between(key, -far, -near - 1), _count_between(key, near + 1, far))
    alike = _count_between(key, -near, near)
    return alike * (alike >= MOLECULES.min_whole_reads + 2 * beside / MOLECULES.background_width)


def _count_between(key: Ints, low: Ints, high: Ints) -> Ints:
    keys = np.sort(key)
    return np.searchsorted(keys, key + high, side="right") - np.searchsorted(keys, key + low)


def commonest_length(lengths: Ints) -> Mask:
    """The reads of the peak that holds the most bases."""
    height = peak_height(lengths)
    peak = lengths[np.argmax((height if height.any() else equally_long(lengths)) * lengths)]
    return np.abs(lengths - peak) <= tolerance(peak)


def held_whole(layout: Layout) -> Mask:
    """The contigs on which reads may hold whole molecules. This spares a genome all other work."""
    rows, contigs, size = layout.placements, layout.contigs, len(layout.contigs)
    rows = rows.take(contigs.length[rows.contig] <= MOLECULES.max_length)
    contig, lengths = rows.contig, layout.reads.lengths[rows.read]
    long = lengths >= MOLECULES.min_read_share * contigs.length[contig]
    height, bases = peak_height(lengths, contig) * long, np.bincount(contig, lengths, size)
    height *= height * lengths >= MOLECULES.min_peak_share * bases[contig]
    # Among ten times the contigs, chance makes a peak of one read more.
    height *= height >= MOLECULES.min_whole_reads + int(np.log10(max(size, 1)))
    count = np.bincount(contig, long, size)
    # A circle that is so small is a plasmid even if its reads are all fragments.
    small = contigs.circular & (2 * count > np.bincount(contig, minlength=size))
    return small | (group_max(contig, height, size) > MOLECULES.min_share * count)
