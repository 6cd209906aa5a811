"""From ordered pieces to contigs: merge, check the result, cut what is in doubt, merge again."""

from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.joining.draft import Draft, build_draft, draft_along
from mdso_cli.assembly.joining.elimination import only_ways_on
from mdso_cli.assembly.joining.forks import contested_joins
from mdso_cli.assembly.joining.merge import close_rings, merge_chains
from mdso_cli.assembly.joining.prune import redundant_contigs, repeat_contigs
from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.assembly.options import Topology
from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.assembly.ordering.chains import NO_ARC, Chains, single_reads
from mdso_cli.assembly.ordering.stage import Ordered
from mdso_cli.assembly.steps import StepLog
from mdso_cli.progress import Caution, Progress
from mdso_cli.records.arrays import group_max, marked
from mdso_cli.records.columns import Ints, Mask


@dataclass(frozen=True)
class Joined:
    draft: Draft
    repeats: Draft  # the middles of repeats that no read spans


def join(ordered: Ordered, cleaned: Cleaned, log: StepLog) -> Joined:
    backbone = ordered.backbone
    draft = _build_contigs(ordered.chains, backbone, cleaned)
    is_repeat = repeat_contigs(draft, backbone)
    repeats, draft = draft.keeping(is_repeat), draft.keeping(~is_repeat)
    log.done("merge", len(draft.length), ordered.chains.count(), "pieces left", needed=True)
    return Joined(draft, repeats)


def _build_contigs(chains: Chains, backbone: Backbone, cleaned: Cleaned) -> Draft:
    """Merge on anchored arcs; then also on those that are the only way left."""
    draft, usable = _merge_and_check(chains, backbone.arcs.anchored, backbone, cleaned)
    cleared = only_ways_on(draft, backbone, cleaned)
    if cleared.any():
        chains = _as_chains(draft, backbone)
        draft, _ = _merge_and_check(chains, usable | cleared, backbone, cleaned)
    return draft


def impose_topology(
    draft: Draft, backbone: Backbone, topology: Topology, progress: Progress
) -> Draft:
    """Open every ring, or close every contig: on any overlap of its ends, else end to end."""
    if topology == "auto":
        return draft
    if topology == "linear":
        return undo_joins(draft, draft.path.arc[draft.last_row[draft.circular]], backbone)
    chains, rings = (
        _as_chains(draft.keeping(~draft.circular), backbone),
        draft.keeping(draft.circular),
    )
    usable = np.ones(len(backbone.arcs), bool)
    closed = build_draft(*close_rings(chains, backbone, usable), backbone).path
    closed = replace(closed, contig=closed.contig + len(rings.length))
    draft = draft_along(closed.concatenate([rings.path, closed]), backbone)
    if abutted := np.count_nonzero(~draft.circular):
        message = f"--topology circular closed {abutted:,} contig(s) whose ends do not overlap"
        progress.warn(Caution("forced_circle", message))
    return replace(draft, circular=np.ones(len(draft.length), bool))


def undo_joins(draft: Draft, at: Ints, backbone: Backbone) -> Draft:
    """Take the given arcs out of their contigs."""
    path, row = draft.path, np.arange(len(draft.path))
    cut = np.isin(path.arc, at)
    # A ring now starts after its last cut.
    last_cut = group_max(path.contig[cut], row[cut], len(draft.length), -1)[path.contig]
    comes_first = draft.circular[path.contig] & (row > last_cut)
    path = replace(path, arc=np.where(cut, NO_ARC, path.arc))
    return draft_along(path.take(np.lexsort([~comes_first, path.contig])), backbone)


def _merge_and_check(
    chains: Chains, usable: Mask, backbone: Backbone, cleaned: Cleaned
) -> tuple[Draft, Mask]:
    """The draft, and the arcs still usable. The last passes only cut, until no join is in doubt."""
    usable = usable.copy()
    passes = 0
    while True:
        if passes < JOINING.merge_passes:
            chains = merge_chains(chains, backbone, usable)
        passes += 1
        draft = build_draft(*close_rings(chains, backbone, usable), backbone)
        draft = draft.keeping(~redundant_contigs(draft, backbone, cleaned))
        contested = contested_joins(draft, backbone, cleaned.tolerances)
        if not len(contested):
            return draft, usable
        usable[contested] = usable[contested ^ 1] = False
        chains = chains.using(usable)


def _as_chains(draft: Draft, backbone: Backbone) -> Chains:
    """The draft's contigs alone, with the rings opened."""
    drafted = np.repeat(marked(draft.path.vertex // 2, len(backbone.read)), 2)
    joins = np.delete(draft.path.arc, draft.last_row)
    return replace(single_reads(backbone), alive=drafted).joined(joins, backbone)
