"""Place all reads on the draft, and let them overrule it."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from mdso_cli.assembly.arrays import marked
from mdso_cli.assembly.backbone import Backbone
from mdso_cli.assembly.clean import Cleaned
from mdso_cli.assembly.contigs import open_rings
from mdso_cli.assembly.draft import Draft, cut_tiles, seam_positions, whole_reads
from mdso_cli.assembly.forks import false_closures
from mdso_cli.assembly.options import Topology
from mdso_cli.assembly.place import Placer
from mdso_cli.assembly.prune import unsupported_contigs
from mdso_cli.assembly.records import Ints
from mdso_cli.assembly.result import Placements, Reason


@dataclass(frozen=True)
class Settled:
    draft: Draft
    tiles: Placements
    placed: Placements
    reason: Ints  # per read: the one that holds if it is not placed


def settle(draft: Draft, backbone: Backbone, cleaned: Cleaned, topology: Topology) -> Settled:
    """If the placed reads show a contig or a circle to be false, undo it and place them again."""
    while True:
        on_path = whole_reads(draft, backbone, cleaned.spans)
        tiles = cut_tiles(on_path, seam_positions(draft, backbone))
        placer = Placer(draft, tiles, cleaned.spans, cleaned.repeats, cleaned.tolerances)
        placed, reason = placer.place_all(on_path, cleaned.overlaps)
        unsupported = unsupported_contigs(draft, placed, backbone)
        closures = false_closures(draft, placed, backbone, cleaned.tolerances)
        if unsupported.any():
            draft = draft.keeping(~unsupported)
        elif len(closures) and topology == "auto":
            draft = open_rings(draft, closures, backbone)
        else:
            return Settled(draft, tiles, placed, _final_reasons(reason, placed, cleaned))


def _final_reasons(reason: Ints, placed: Placements, cleaned: Cleaned) -> Ints:
    """Reads deep in a long repeat touch no contig, only the ambiguous reads at its edges."""
    size, overlaps = len(reason), cleaned.overlaps
    adrift = ~marked(placed.read, size)
    links = overlaps.take(adrift.take(overlaps.query) & adrift.take(overlaps.target))
    graph = csr_array((np.ones(len(links), bool), (links.query, links.target)), shape=(size, size))
    _, group = connected_components(graph, directed=False)
    reason = np.where(
        marked(group[reason == Reason.AMBIGUOUS], size)[group], Reason.AMBIGUOUS, reason
    )
    return np.where(cleaned.spans.length > 0, reason, Reason.UNSUPPORTED)
