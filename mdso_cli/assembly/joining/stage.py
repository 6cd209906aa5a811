"""From ordered pieces to contigs: merge, check the result, cut what is in doubt, merge again."""

from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.joining.draft import Draft, build_draft
from mdso_cli.assembly.joining.elimination import only_ways_on
from mdso_cli.assembly.joining.forks import contested_joins
from mdso_cli.assembly.joining.merge import close_rings, merge_chains
from mdso_cli.assembly.joining.prune import redundant_contigs, repeat_contigs
from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.assembly.options import Topology
from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.assembly.ordering.chains import Chains, single_reads
from mdso_cli.assembly.ordering.stage import Ordered
from mdso_cli.assembly.steps import StepLog
from mdso_cli.progress import Caution, Progress
from mdso_cli.records.arrays import marked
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
    usable = np.full(len(backbone.arcs), topology == "circular")
    draft = build_draft(*close_rings(_as_chains(draft, backbone), backbone, usable), backbone)
    if topology == "circular" and (abutted := np.count_nonzero(~draft.circular)):
        message = f"--topology circular closed {abutted:,} contig(s) whose ends do not overlap"
        progress.warn(Caution("forced_circle", message))
    return replace(draft, circular=np.full(len(draft.length), topology == "circular"))


def undo_joins(draft: Draft, at: Ints, backbone: Backbone) -> Draft:
    """Take the given arcs out of their contigs."""
    closing = draft.path.arc[draft.last_row[draft.circular]]
    opened = marked(draft.path.contig[np.isin(draft.path.arc, at)], len(draft.length))
    opened = opened[draft.circular]
    chains = _as_chains(draft, backbone).joined(closing[opened], backbone)
    chains = chains.using(~marked(np.concatenate([at, at ^ 1]), len(backbone.arcs)))
    return build_draft(chains, closing[~opened], backbone)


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
