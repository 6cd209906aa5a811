"""The steps of a layout, in order."""

import numpy as np

from mdso_cli.assembly import account
from mdso_cli.assembly.backbone import Backbone, build_backbone
from mdso_cli.assembly.chains import NO_ARC, Chains
from mdso_cli.assembly.clean import Cleaned, clean
from mdso_cli.assembly.contigs import build_contigs, impose_topology, open_rings
from mdso_cli.assembly.draft import Draft, cut_tiles, seam_positions, whole_reads
from mdso_cli.assembly.ends import choices, open_ends
from mdso_cli.assembly.forks import false_closures
from mdso_cli.assembly.geometry import overlapping_reads
from mdso_cli.assembly.options import Options
from mdso_cli.assembly.order import confirm_order, seriation_settings, similarity_matrix
from mdso_cli.assembly.place import Placer
from mdso_cli.assembly.plain import lay_out_plainly
from mdso_cli.assembly.prune import repeat_contigs, unsupported_contigs
from mdso_cli.assembly.records import Ints, Overlaps, Reads
from mdso_cli.assembly.result import Layout, Placements, Reason, Spectrum
from mdso_cli.assembly.steps import StepLog
from mdso_cli.assembly.unique import unique_overlaps
from mdso_cli.progress import Progress
from mdso_cli.seriation import order_pieces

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
    overlapping = overlapping_reads(overlaps, len(reads))

    cleaned = clean(reads, overlaps, options.min_overlap, log)
    del overlaps  # the cleaned copy replaces it
    tolerances = cleaned.tolerances
    too_thin = _TOO_THIN.format(needed=tolerances.min_overlap)

    backbone = build_backbone(reads, cleaned)
    log.done("backbone", len(backbone.read), len(reads), "reads lie in no other", if_none=too_thin)

    spectrum, chains = _seriate(backbone, options, log)

    draft = build_contigs(chains, backbone, cleaned)
    is_repeat = repeat_contigs(draft, backbone)
    repeat_draft = draft.keeping(is_repeat)
    draft = impose_topology(draft.keeping(~is_repeat), backbone, options.topology)
    log.done("merge", len(draft.length), chains.count(), "pieces left", if_none=too_thin)

    draft, tiles, placed, reason = _place(draft, backbone, cleaned, options)
    log.done("place", len(placed), len(reads), "reads", if_none=too_thin)

    joined = draft.path.arc != NO_ARC
    if abutted := np.count_nonzero(draft.circular & ~joined[draft.last_row]):
        progress.warn(f"--topology circular closed {abutted:,} contig(s) whose ends do not overlap")
    return Layout(
        reads=reads,
        contigs=account.describe_contigs(draft, placed),
        placements=placed.take(np.lexsort([placed.read, placed.end, placed.start, placed.contig])),
        tiles=tiles,
        unplaced=account.describe_unplaced(reads, placed, reason, overlapping),
        joins=account.describe_joins(
            draft.path.contig[joined],
            seam_positions(draft, backbone)[joined],
            backbone.arcs.length[draft.path.arc[joined]],
            placed,
            draft,
            tolerances.crossing,
        ),
        open_ends=open_ends(draft, backbone),
        choices=choices(draft, repeat_draft, backbone),
        spectrum=spectrum,
        steps=tuple(log.steps),
    )


def _seriate(backbone: Backbone, options: Options, log: StepLog) -> tuple[Spectrum, Chains]:
    similarity = similarity_matrix(backbone, options.quantile)
    log.done("threshold", similarity.nnz // 2, len(backbone.arcs) // 2, "end-to-end overlaps")

    pieces = order_pieces(similarity, seriation_settings(options), circular=None)
    log.warn(pieces.warnings)
    chains = confirm_order(backbone, pieces)
    size = len(backbone.read)
    log.done(
        "seriate", size - chains.count(), size - pieces.piece.max() - 1, "neighbours confirmed"
    )
    return Spectrum(
        backbone.read, similarity, pieces.component, pieces.embedding, pieces.order
    ), chains


def _place(
    draft: Draft, backbone: Backbone, cleaned: Cleaned, options: Options
) -> tuple[Draft, Placements, Placements, Ints]:
    """Place all reads. If they show a contig or a circle to be false, undo it and start again."""
    while True:
        anchors = whole_reads(draft, backbone, cleaned.spans)
        tiles = cut_tiles(anchors, seam_positions(draft, backbone))
        placer = Placer(draft, tiles, cleaned.spans, cleaned.repeats, cleaned.tolerances)
        placed, reason = placer.place_all(anchors, cleaned.overlaps)
        unsupported = unsupported_contigs(draft, placed, backbone, cleaned.depth)
        terminal = false_closures(draft, placed, backbone, cleaned.tolerances)
        if unsupported.any():
            draft = draft.keeping(~unsupported)
        elif len(terminal) and options.topology == "auto":
            draft = open_rings(draft, terminal, backbone)
        else:
            reason = account.spread_ambiguity(reason, placed, cleaned.overlaps)
            reason[cleaned.spans.length == 0] = Reason.UNSUPPORTED
            return draft, tiles, placed, reason
