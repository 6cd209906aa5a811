"""Ties one base of each laid-out read to its place on the contig and on the reference."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdso_cli.errors import MdsoError
from mdso_cli.evaluation.truth import Truth
from mdso_cli.records.columns import Columns, Floats, Ints, Mask

Table = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class TableContigs(Columns):
    """The contigs of a layout table, by falling length."""

    name: NDArray[np.object_]
    length: Ints
    circular: Mask
    reads: Ints


@dataclass(frozen=True)
class Anchors(Columns):
    """The middle of what is both placed and mapped of each read, sorted along the contigs."""

    read: Ints  # its number in the truth
    contig: Ints
    position: Floats
    start: Floats  # of the placed read, on the same turn of a circle as `position`
    end: Floats
    replicon: Ints
    true_position: Floats
    reverse: Mask  # here the contig runs against the reference
    scale: Floats  # contig bases per reference base, over this read


def list_contigs(table: Table) -> tuple[TableContigs, Ints]:
    """The contigs, and the number of each row's contig."""
    names, first, contig, reads = np.unique(
        table["contig"], return_index=True, return_inverse=True, return_counts=True
    )
    lengths = table["contig_length"][first]
    order = np.lexsort((first, -lengths))
    contigs = TableContigs(names, lengths, table["topology"][first] == "circular", reads)
    return contigs.take(order), np.argsort(order)[contig]


def find_anchors(table: Table, contigs: TableContigs, contig: Ints, truth: Truth) -> Anchors:
    place_of_read = np.full(len(truth.reads) + 1, -1)  # the extra slot is for unknown reads
    place_of_read[truth.places.query] = np.arange(len(truth.places))
    place = place_of_read[_read_numbers(table, truth)]
    rows = np.flatnonzero(place >= 0)
    true = truth.places.take(place[rows])
    start, end, read_start, read_end = (
        table[column][rows] for column in ("start", "end", "read_start", "read_end")
    )
    reverse = table["strand"][rows] == "-"
    contig = contig[rows]

    low, high = np.maximum(read_start, true.query_start), np.minimum(read_end, true.query_end)
    base = low + (high - low) / 2
    position, contig_rate = _project(base, read_start, read_end, start, end, reverse)
    true_position, true_rate = _project(
        base, true.query_start, true.query_end, true.target_start, true.target_end, true.reverse
    )
    passed = position - _wrap(position, contigs.length[contig], contigs.circular[contig])
    anchors = Anchors(
        true.query,
        contig,
        position - passed,
        start - passed,
        end - passed,
        true.target,
        _wrap(true_position, truth.replicons.lengths[true.target], truth.circular[true.target]),
        reverse != true.reverse,
        contig_rate / true_rate,
    ).take(low < high)
    if not len(anchors):
        raise MdsoError(
            "no read of the layout has a confident position on the reference. "
            "The truth must map the reads to the genome that was sequenced, not to one another."
        )
    return anchors.take(np.lexsort((anchors.read, anchors.position, anchors.contig)))


def _read_numbers(table: Table, truth: Truth) -> Ints:
    """Each row's read as the truth numbers it, or -1."""
    numbers = {name: number for number, name in enumerate(truth.reads.names)}
    read = np.array([numbers.get(str(name), -1) for name in table["read"]], dtype=np.int64)
    hint = "Map the same reads that were laid out."
    if (read < 0).all():
        raise MdsoError(f"the truth has none of the layout's reads. {hint}")
    differs = (read >= 0) & (table["read_length"] != truth.reads.lengths[read])
    if differs.any():
        row = differs.argmax()
        raise MdsoError(
            f"read {table['read'][row]} has {table['read_length'][row]:,} bases in the layout "
            f"and {truth.reads.lengths[read[row]]:,} in the truth. {hint}"
        )
    return read


def _project(
    base: Floats, read_start: Ints, read_end: Ints, start: Ints, end: Ints, reverse: Mask
) -> tuple[Floats, Floats]:
    """Where a base falls if its read is stretched evenly over a span, and that stretch."""
    rate = (end - start) / (read_end - read_start)
    return start + rate * np.where(reverse, read_end - base, base - read_start), rate


def _wrap(position: Floats, length: Ints, circular: Mask) -> Floats:
    return np.where(circular, position % length, position)
