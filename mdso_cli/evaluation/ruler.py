"""Compares the distance between two reads on a contig with their distance on the reference."""

import numpy as np

from mdso_cli.evaluation.anchors import Anchors, TableContigs
from mdso_cli.evaluation.truth import Truth
from mdso_cli.records.columns import Floats, Ints, Mask

# A smaller disagreement is a local error, not a wrong place.
MIN_JUMP = 5_000
# On a molecule too small for such a jump, this share of its length is one.
MIN_JUMP_SHARE = 0.25
# What indels may add up to between reads that lie far apart, as a share of their distance.
MAX_DRIFT = 0.05


class Ruler:
    """Takes pairs of rows of the anchors. If `right` precedes `left`, the way is over the seam."""

    def __init__(self, anchors: Anchors, contigs: TableContigs, truth: Truth) -> None:
        self.anchors = anchors
        # Raw reads, and so contigs, are longer or shorter than the reference by some per cent.
        self.scale = float(np.median(anchors.scale))
        self._contig_length = contigs.length[anchors.contig]
        self._replicon_length = truth.replicons.lengths[anchors.replicon]
        self._on_circle = truth.circular[anchors.replicon]
        ring = np.where(contigs.circular[anchors.contig], self._contig_length, np.inf)
        self._jump = np.minimum(MIN_JUMP, MIN_JUMP_SHARE * np.minimum(ring, self._replicon_length))

    def distance(self, left: Ints, right: Ints) -> Floats:
        position = self.anchors.position
        return position[right] - position[left] + (right <= left) * self._contig_length[left]

    def true_distance(self, left: Ints, right: Ints) -> Floats:
        """In the contig's direction; on a circle, by the number of turns that fits best."""
        step = self.anchors.true_position[right] - self.anchors.true_position[left]
        step = np.where(self.anchors.reverse[left], -step, step)
        length = self._replicon_length[left]
        turns = np.rint((self.distance(left, right) / self.scale - step) / length)
        return step + turns * length * self._on_circle[left]

    def agree(self, left: Ints, right: Ints) -> Mask:
        """Whether the two reads lie to each other as they do on the reference."""
        anchors = self.anchors
        distance = self.distance(left, right) / self.scale
        tolerance = np.maximum(self._jump[left], MAX_DRIFT * distance)
        return (
            (anchors.contig[left] == anchors.contig[right])
            & (anchors.replicon[left] == anchors.replicon[right])
            & (anchors.reverse[left] == anchors.reverse[right])
            & (abs(self.true_distance(left, right) - distance) < tolerance)
        )
