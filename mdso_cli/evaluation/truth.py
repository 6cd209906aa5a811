"""Where each read really lies, from its mappings to a reference."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.formats.paf.files import Mappings, read_mappings
from mdso_cli.formats.streams.inputs import StrPath
from mdso_cli.progress import Progress
from mdso_cli.records.arrays import run_starts
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import join_runs
from mdso_cli.records.reads import Overlaps, Reads

# Below this, another copy of a repeat may fit as well.
MIN_QUALITY = 30
# A read with less of itself in one place may be a chimera.
MIN_MAPPED_SHARE = 0.8
# Two mappings of a read are in line if the gap between them is the same on read and reference,
# give or take this many bases plus this share of their distance.
IN_LINE_BASES, IN_LINE_SHARE = 500, 0.1
# At a circle's origin most reads go on; at a true end only chimeras do.
MIN_CROSSING_SHARE = 0.25

# "auto", "linear" or "circular", for all replicons or by name.
Topology = str | Mapping[str, str]


@dataclass(frozen=True)
class Truth:
    """In `places`, `query` numbers `reads` and `target` numbers `replicons`.

    It has one row for each read with a confident position. On a circle a span may pass the length.
    """

    reads: Reads
    replicons: Reads
    circular: Mask
    places: Overlaps


def read_truth(
    path: StrPath, topology: Topology = "auto", threads: int = 1, progress: Progress = Progress()
) -> Truth:
    """Read a PAF file of reads on a reference."""
    return find_truth(read_mappings([path], threads, progress), topology)


def find_truth(mappings: Mappings, topology: Topology = "auto") -> Truth:
    rows, quality = _primary_by_read(mappings)
    is_best = run_starts(rows.query)
    best = rows.take(np.flatnonzero(is_best)[np.cumsum(is_best) - 1])  # beside each row
    size = mappings.references.lengths[rows.target].astype(np.int64)
    turns, in_line = _turns_from_best(rows, best, size)

    circular = _crossed_origins(rows, size, in_line & (turns != 0), len(mappings.references))
    for replicon, name in enumerate(mappings.references.names):
        stated = topology if isinstance(topology, str) else topology.get(name, "auto")
        if stated != "auto":
            circular[replicon] = {"circular": True, "linear": False}[stated]

    in_line &= (turns == 0) | circular[rows.target]
    places, mapped = _join_pieces(rows.take(in_line), (turns * size)[in_line])
    whole = mapped >= MIN_MAPPED_SHARE * mappings.reads.lengths[places.query]
    confident = whole & (quality[is_best] >= MIN_QUALITY)
    return Truth(mappings.reads, mappings.references, circular, places.take(confident))


def _primary_by_read(mappings: Mappings) -> tuple[Overlaps, Ints]:
    """Primary and supplementary rows with their quality, each read's best first."""
    rows = mappings.rows
    order = np.lexsort(
        (rows.query_start, rows.target_start, rows.target, -rows.matches, rows.query)
    )
    usable = (rows.query_end > rows.query_start) & (rows.target_end > rows.target_start)
    order = order[(usable & ~mappings.secondary.astype(bool))[order]]
    return rows.take(order), mappings.quality[order]


def _turns_from_best(rows: Overlaps, best: Overlaps, size: Ints) -> tuple[Ints, Mask]:
    """The turns of a circle that bring each row nearest in line with the best; whether they do."""
    along_read = _middle(rows.query_start, rows.query_end) - _middle(
        best.query_start, best.query_end
    )
    along_reference = _middle(rows.target_start, rows.target_end) - _middle(
        best.target_start, best.target_end
    )
    shortfall = np.where(best.reverse, -along_read, along_read) - along_reference
    turns = np.rint(shortfall / size).astype(np.int64)
    near = abs(shortfall - turns * size) <= IN_LINE_BASES + IN_LINE_SHARE * abs(along_read)
    return turns, near & (rows.target == best.target) & (rows.reverse == best.reverse)


def _middle(start: Ints, end: Ints) -> Ints:
    return start + (end - start) // 2


def _crossed_origins(rows: Overlaps, size: Ints, wraps: Mask, replicons: int) -> Mask:
    """Replicons whose reads run on from the last base to the first."""

    def reads_with(chosen: Mask) -> Ints:
        pairs = np.unique(np.stack([rows.target[chosen], rows.query[chosen]]), axis=1)
        return np.bincount(pairs[0], minlength=replicons)

    at_end = (rows.target_start < IN_LINE_BASES) | (rows.target_end > size - IN_LINE_BASES)
    crossing = reads_with(wraps & at_end) > MIN_CROSSING_SHARE * reads_with(at_end)
    return crossing | (reads_with(rows.target_end > size) > 0)


def _join_pieces(rows: Overlaps, shift: Ints) -> tuple[Overlaps, Ints]:
    """One row per read that spans all of its rows, and how many of its bases those map."""
    first = np.flatnonzero(run_starts(rows.query))
    shifted = replace(
        rows, target_start=rows.target_start + shift, target_end=rows.target_end + shift
    )
    joined = join_runs(shifted, first)
    return joined, np.add.reduceat(rows.query_end - rows.query_start, first)
