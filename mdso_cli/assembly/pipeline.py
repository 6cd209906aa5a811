"""The steps of a layout, in order."""

import numpy as np

from mdso_cli.assembly import account
from mdso_cli.assembly.backbone import build_backbone
from mdso_cli.assembly.clean import clean
from mdso_cli.assembly.contigs import build_contigs, impose_topology
from mdso_cli.assembly.ends import choices, open_ends
from mdso_cli.assembly.options import Options
from mdso_cli.assembly.order import order_backbone
from mdso_cli.assembly.plain import lay_out_plainly
from mdso_cli.assembly.prune import repeat_contigs
from mdso_cli.assembly.records import Overlaps, Reads
from mdso_cli.assembly.result import Layout
from mdso_cli.assembly.settle import settle
from mdso_cli.assembly.steps import StepLog
from mdso_cli.assembly.unique import unique_overlaps
from mdso_cli.progress import Progress

_NO_OVERLAPS = (
    "No read overlaps another. Check that the reads are long reads of one genome at 10× or more, "
    "and that the preset (-x ava-ont or ava-pb) suits them."
)
_TOO_THIN = (
    "Too few reads confirm one another. Sequence deeper (10× or more), lower --min-overlap "
    "(now {needed:,}), or use --plain, which checks nothing."
)


def lay_out(
    reads: Reads, overlaps: Overlaps, options: Options = Options(), progress: Progress = Progress()
) -> Layout:
    """Say where every read lies. Raises `NoLayoutError` if a step leaves nothing to go on."""
    log = StepLog(progress)
    listed = len(overlaps)
    overlaps = unique_overlaps(overlaps)
    log.done("distinct", len(overlaps), listed, "overlaps", if_none=_NO_OVERLAPS)
    if options.plain:
        return lay_out_plainly(reads, overlaps, options, log)

    # 1. Trim the reads, and mark their repeats.
    cleaned = clean(reads, overlaps, options.min_overlap, log)
    del overlaps  # the cleaned copy replaces it
    too_thin = _TOO_THIN.format(needed=cleaned.tolerances.min_overlap)

    # 2. Set aside the reads that lie inside others.
    backbone = build_backbone(reads, cleaned)
    log.done("backbone", len(backbone.read), len(reads), "reads lie in no other", if_none=too_thin)

    # 3. Threshold, normalise, embed, and order along the filament.
    spectrum, chains = order_backbone(backbone, options, log)

    # 4. Merge the ordered pieces, close the circles, and give them coordinates.
    draft = build_contigs(chains, backbone, cleaned)
    is_repeat = repeat_contigs(draft, backbone)
    repeats, draft = draft.keeping(is_repeat), draft.keeping(~is_repeat)
    draft = impose_topology(draft, backbone, options.topology, progress)
    log.done("merge", len(draft.length), chains.count(), "pieces left", if_none=too_thin)

    # 5. Place every read, or find why it has no place.
    settled = settle(draft, backbone, cleaned, options.topology)
    draft, placed = settled.draft, settled.placed
    log.done("place", len(placed), len(reads), "reads", if_none=too_thin)

    return Layout(
        reads=reads,
        contigs=account.describe_contigs(draft, placed),
        placements=placed.take(np.lexsort([placed.read, placed.end, placed.start, placed.contig])),
        tiles=settled.tiles,
        unplaced=account.describe_unplaced(reads, placed, settled.reason, cleaned.overlapping),
        joins=account.describe_joins(draft, backbone, placed, cleaned.tolerances.crossing),
        open_ends=open_ends(draft, backbone),
        choices=choices(draft, repeats, backbone),
        spectrum=spectrum,
        steps=tuple(log.steps),
    )
