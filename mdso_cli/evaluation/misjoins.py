"""Describes the places where a contig leaves the reference."""

from dataclasses import dataclass

import numpy as np

from mdso_cli.evaluation.anchors import TableContigs
from mdso_cli.evaluation.ruler import Ruler
from mdso_cli.evaluation.truth import Truth
from mdso_cli.records.columns import Ints


@dataclass(frozen=True)
class Misjoin:
    """`position` lies midway between the middles of the reads on either side."""

    contig: str
    position: int
    kind: str  # jump, inversion, other replicon or false circle
    from_replicon: str
    from_position: int
    to_replicon: str
    to_position: int


def find_misjoins(
    blocks: list[Ints], ruler: Ruler, contigs: TableContigs, truth: Truth
) -> list[Misjoin]:
    """One after each of a contig's blocks, but for the last if the contig ends or closes well."""
    anchors = ruler.anchors
    contig = anchors.contig[blocks[0][0]]
    lasts = np.array([block[-1] for block in blocks])
    firsts = np.roll([block[0] for block in blocks], -1)
    seam_is_wrong = contigs.circular[contig] and not ruler.agree(lasts[-1:], firsts[-1:])[0]
    misjoins = []
    for number in range(len(blocks) - 1 + seam_is_wrong):
        left, right = lasts[number], firsts[number]
        position = (anchors.position[left] + anchors.position[right]) / 2
        if number == len(blocks) - 1:
            kind, position = "false circle", contigs.length[contig]
        elif anchors.replicon[left] != anchors.replicon[right]:
            kind = "other replicon"
        else:
            kind = "jump" if anchors.reverse[left] == anchors.reverse[right] else "inversion"
        misjoins.append(
            Misjoin(
                str(contigs.name[contig]),
                round(position),
                kind,
                truth.replicons.names[anchors.replicon[left]],
                round(anchors.true_position[left]),
                truth.replicons.names[anchors.replicon[right]],
                round(anchors.true_position[right]),
            )
        )
    return misjoins
