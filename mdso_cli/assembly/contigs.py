"""From ordered pieces to contigs: merge, check the result, cut what is in doubt, merge again."""

from dataclasses import replace

import numpy as np

from mdso_cli.assembly.backbone import Backbone
from mdso_cli.assembly.chains import NO_ARC, Chains
from mdso_cli.assembly.draft import Draft, build_draft
from mdso_cli.assembly.forks import contested_joins
from mdso_cli.assembly.geometry import Spans
from mdso_cli.assembly.merge import close_rings, merge_chains
from mdso_cli.assembly.options import Topology
from mdso_cli.assembly.prune import redundant_contigs
from mdso_cli.assembly.thresholds import MERGE_PASSES, Tolerances


def build_contigs(
    chains: Chains, backbone: Backbone, spans: Spans, tolerances: Tolerances
) -> Draft:
    usable = backbone.arcs.anchored.copy()
    passes = 0
    while True:
        # After the last merge, passes only cut, so the loop ends with no join in doubt.
        if passes < MERGE_PASSES:
            chains = merge_chains(chains, backbone, usable)
        passes += 1
        draft = build_draft(*close_rings(chains, backbone, usable), backbone)
        draft = draft.keeping(~redundant_contigs(draft, backbone, spans, tolerances))
        contested = contested_joins(draft, backbone, tolerances)
        if not len(contested):
            return draft
        usable[contested] = usable[contested ^ 1] = False
        chains = chains.using(usable)


def impose_topology(draft: Draft, backbone: Backbone, topology: Topology) -> Draft:
    """Open every ring, or close every contig: on any overlap of its ends, else end to end."""
    if topology == "auto":
        return draft
    path = draft.path
    inner = np.delete(path.arc, draft.last_row)
    alive = np.zeros(len(backbone.length), bool)
    alive[path.vertex] = alive[path.vertex ^ 1] = True
    chains = Chains(np.full(len(alive), NO_ARC), alive).joined(inner, backbone)
    usable = np.full(len(backbone.arcs), topology == "circular")
    draft = build_draft(*close_rings(chains, backbone, usable), backbone)
    return replace(draft, circular=np.full(len(draft.length), topology == "circular"))
