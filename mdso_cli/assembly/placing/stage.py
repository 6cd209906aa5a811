"""Place all reads on the draft, and let them overrule it."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.joining.bridges import bridge_forks
from mdso_cli.assembly.joining.draft import Draft, cut_tiles, seam_positions, whole_reads
from mdso_cli.assembly.joining.ends import links, open_ends
from mdso_cli.assembly.joining.stage import Joined, impose_topology, undo_joins
from mdso_cli.assembly.options import Topology
from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.assembly.ordering.stage import Ordered
from mdso_cli.assembly.placing import account
from mdso_cli.assembly.placing.checks import joined_molecule_ends, unsupported_contigs
from mdso_cli.assembly.placing.placer import Placer
from mdso_cli.assembly.steps import StepLog
from mdso_cli.records.arrays import marked
from mdso_cli.records.columns import Ints
from mdso_cli.records.geometry import among
from mdso_cli.records.layout import Layout, Placements, Reason
from mdso_cli.records.reads import Reads


def place(
    reads: Reads,
    joined: Joined,
    ordered: Ordered,
    cleaned: Cleaned,
    has_bases: bool,
    topology: Topology,
    log: StepLog,
) -> Layout:
    backbone, tolerances = ordered.backbone, cleaned.tolerances
    draft = bridge_forks(joined.draft, backbone, cleaned)
    draft = impose_topology(draft, backbone, topology, log.progress)
    pieces = len(joined.draft.length)
    draft, tiles, placed, reason = _place_and_check(
        draft, backbone, cleaned, reads, has_bases, topology
    )
    if len(draft.length) < pieces:
        log.done("support", len(draft.length), pieces, "pieces are left once the reads choose")
    log.done("place", len(placed), len(reads), "reads", needed=True)
    return Layout(
        reads=reads,
        contigs=account.describe_contigs(draft, placed),
        placements=placed.take(np.lexsort([placed.read, placed.end, placed.start, placed.contig])),
        tiles=tiles,
        unplaced=account.describe_unplaced(reads, placed, reason, cleaned.overlapping),
        joins=account.describe_joins(draft, backbone, placed, tolerances.span_margin),
        open_ends=open_ends(draft, backbone),
        links=links(draft, joined.repeats, backbone),
        spectrum=ordered.spectrum,
        steps=tuple(log.steps),
    )


def _place_and_check(
    draft: Draft,
    backbone: Backbone,
    cleaned: Cleaned,
    reads: Reads,
    has_bases: bool,
    topology: Topology,
) -> tuple[Draft, Placements, Placements, Ints]:
    """If the placed reads show a contig or a join to be false, undo it and place them again."""
    while True:
        on_path = whole_reads(draft, backbone, cleaned.spans)
        tiles = cut_tiles(on_path, seam_positions(draft, backbone))
        placer = Placer(
            draft, tiles, cleaned.spans, cleaned.repeats, cleaned.quality, cleaned.tolerances
        )
        placed, reason = placer.place_all(on_path, cleaned.overlaps)
        unsupported = unsupported_contigs(draft, placed, backbone, cleaned, reads, has_bases)
        false_joins = joined_molecule_ends(draft, placed, backbone, cleaned)
        if unsupported.any():
            draft = draft.keeping(~unsupported)
        elif len(false_joins) and topology == "auto":
            draft = undo_joins(draft, false_joins, backbone)
        else:
            return draft, tiles, placed, _final_reasons(reason, placed, cleaned)


def _final_reasons(reason: Ints, placed: Placements, cleaned: Cleaned) -> Ints:
    """Reads deep in a long repeat touch no contig, only the ambiguous reads at its edges."""
    size, overlaps = len(reason), cleaned.overlaps
    adrift = ~marked(placed.read, size)
    links = among(overlaps, adrift)
    graph = csr_array((np.ones(len(links), bool), (links.query, links.target)), shape=(size, size))
    _, group = connected_components(graph, directed=False)
    reason = np.where(
        marked(group[reason == Reason.AMBIGUOUS], size)[group], Reason.AMBIGUOUS, reason
    )
    # Of a read that others confirm, nothing is left in use only if it is all tandem repeat.
    unused = np.where(cleaned.confirmed > 0, Reason.AMBIGUOUS, Reason.UNSUPPORTED)
    return np.where(cleaned.spans.length > 0, reason, unused)
