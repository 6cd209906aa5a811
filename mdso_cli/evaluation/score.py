"""From a layout and the truth to the figures."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mdso_cli.evaluation.anchors import Anchors, Table, find_anchors, list_contigs
from mdso_cli.evaluation.blocks import find_blocks
from mdso_cli.evaluation.completeness import faults, list_incomplete
from mdso_cli.evaluation.misjoins import Misjoin, find_misjoins
from mdso_cli.evaluation.result import ContigScore, Evidence, Score
from mdso_cli.evaluation.ruler import Ruler
from mdso_cli.evaluation.truth import Truth
from mdso_cli.records.columns import Floats, Ints, Mask
from mdso_cli.records.layout import Layout
from mdso_cli.seriation.tau import circular_kendall_tau, kendall_tau

if TYPE_CHECKING:
    import pandas as pd

# Shorter reads often have no overlap that an overlapper reports, so no layout owes them a place.
MIN_EXPECTED_LENGTH = 2_000


def evaluate(layout: "Layout | pd.DataFrame | Table", truth: Truth) -> Score:
    """Score a `Layout`, or its table as a DataFrame or as columns by name."""
    columns = layout.columns() if isinstance(layout, Layout) else layout
    table = {str(name): np.asarray(column) for name, column in columns.items()}
    contigs, contig_of_row = list_contigs(table)
    anchors = find_anchors(table, contigs, contig_of_row, truth)
    ruler = Ruler(anchors, contigs, truth)

    scores = [
        ContigScore(str(name), int(length), "circular" if circular else "linear", int(reads))
        for name, length, circular, reads in zip(*vars(contigs).values(), strict=True)
    ]
    first_row = np.searchsorted(anchors.contig, np.arange(len(contigs) + 1))
    blocks_by_contig, misplaced = find_blocks(ruler)
    misjoins: list[Misjoin] = []
    errors, correct_lengths = [], []
    for blocks in blocks_by_contig:
        number = anchors.contig[blocks[0][0]]
        rows = slice(first_row[number], first_row[number + 1])
        breaks = find_misjoins(blocks, ruler, contigs, truth)
        misjoins += breaks
        scores[number] = _judge(scores[number], anchors.take(rows), misplaced[rows], breaks, truth)
        errors += [_neighbour_errors(block, ruler) for block in blocks]
        correct_lengths += _correct_lengths(blocks, breaks, scores[number], ruler, truth)

    expected = _expected_reads(truth)
    placed = len(np.intersect1d(expected, anchors.read[~misplaced]))
    error = np.concatenate(errors)
    return Score(
        replicons=len(truth.replicons),
        complete=len({score.replicon for score in scores if score.complete}),
        reads=len(contig_of_row),
        scored_reads=len(anchors),
        misplaced_reads=int(misplaced.sum()),
        misplaced=float(misplaced.mean()),
        expected_reads=len(expected),
        placed_reads=placed,
        placed=placed / len(expected),
        tau=scores[0].tau,
        error_bp=round(np.median(error)) if len(error) else None,
        nga50=_nga50(correct_lengths, int(truth.replicons.lengths.sum())),
        contigs=scores,
        misjoins=misjoins,
        incomplete=list_incomplete(scores, anchors, truth),
        evidence=Evidence(truth, anchors, misplaced),
    )


def _judge(
    contig: ContigScore, anchors: Anchors, misplaced: Mask, misjoins: list[Misjoin], truth: Truth
) -> ContigScore:
    """Compare a contig with the replicon that most of its reads come from."""
    replicon = int(np.bincount(anchors.replicon).argmax())
    length = int(truth.replicons.lengths[replicon])
    is_ring, should_be_ring = contig.topology == "circular", bool(truth.circular[replicon])

    is_own = anchors.replicon == replicon
    own = anchors.take(is_own)
    if not np.ptp(own.position) or not np.ptp(own.true_position):
        tau = None
    elif is_ring:
        tau = circular_kendall_tau(own.position, own.true_position)
    elif not should_be_ring:
        tau = abs(kendall_tau(own.position, own.true_position))
    elif misjoins or misplaced[is_own].all():
        tau = circular_kendall_tau(own.true_position, own.position)
    else:
        tau = abs(kendall_tau(own.position, _unrolled(own, misplaced[is_own], length)))
    contig = replace(
        contig,
        replicon=truth.replicons.names[replicon],
        tau=tau,
        misjoins=len(misjoins),
        misplaced_reads=int(misplaced.sum()),
    )
    return replace(contig, complete=not faults(contig, length, should_be_ring))


def _unrolled(anchors: Anchors, misplaced: Mask, length: int) -> Floats:
    """True positions counted on over a circle's origin, as an open contig runs over it."""
    position, true = anchors.position, anchors.true_position
    course = np.interp(position, position[~misplaced], np.unwrap(true[~misplaced], period=length))
    return true + length * np.rint((course - true) / length)


def _neighbour_errors(block: Ints, ruler: Ruler) -> Floats:
    left, right = block[:-1], block[1:]
    return abs(ruler.distance(left, right) - ruler.true_distance(left, right))


def _correct_lengths(
    blocks: list[Ints], misjoins: list[Misjoin], contig: ContigScore, ruler: Ruler, truth: Truth
) -> list[float]:
    """The reference bases in each piece of a contig that is cut at its misjoins."""
    position = ruler.anchors.position
    cuts = [0, *(misjoin.position for misjoin in misjoins[: len(blocks) - 1]), contig.length]
    lengths = []
    for block, span in zip(blocks, np.diff(cuts), strict=True):
        flanks = (span - np.ptp(position[block])) / ruler.scale
        lengths.append(ruler.true_distance(block[:-1], block[1:]).sum() + flanks)
    if contig.topology == "circular" and 0 < len(misjoins) < len(blocks):
        lengths[0] += lengths.pop()  # the seam is sound, so the first and last pieces are one
    limits = truth.replicons.lengths[ruler.anchors.replicon[[block[0] for block in blocks]]]
    return np.minimum(lengths, limits[: len(lengths)]).tolist()


def _expected_reads(truth: Truth) -> Ints:
    reads = truth.places.query
    long = truth.reads.lengths[reads] >= MIN_EXPECTED_LENGTH
    return reads[long] if long.any() else reads


def _nga50(lengths: list[float], genome_length: int) -> int:
    falling = np.sort(lengths)[::-1]
    enough = np.flatnonzero(np.cumsum(falling) >= genome_length / 2)
    return round(falling[enough[0]]) if len(enough) else 0
