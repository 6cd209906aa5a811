"""Whether a contig holds its whole replicon, and why a replicon has no such contig."""

from collections import defaultdict

import numpy as np

from mdso_cli.evaluation.anchors import Anchors
from mdso_cli.evaluation.result import ContigScore, Incomplete
from mdso_cli.evaluation.truth import Truth

# A contig of raw reads is longer or shorter than its replicon by their excess of indels.
MAX_LENGTH_ERROR = 0.07


def faults(contig: ContigScore, length: int, circular: bool) -> dict[str, str]:
    """What keeps a contig from being a replicon of this length and shape: reason → wording."""
    found = {}
    if contig.misjoins:
        found["misjoined"] = f"has {contig.misjoins:,} misjoin{'s' * (contig.misjoins > 1)}"
    if circular != (contig.topology == "circular"):
        shape = "circular" if circular else "linear"
        found["wrong topology"] = f"is {contig.topology} where the replicon is {shape}"
    error = contig.length / length - 1
    if abs(error) > MAX_LENGTH_ERROR:
        reason = "too long" if error > 0 else "too short"
        found[reason] = f"is {abs(error):.1%} {reason} ({contig.length:,} bp for {length:,})"
    return found


def list_incomplete(contigs: list[ContigScore], anchors: Anchors, truth: Truth) -> list[Incomplete]:
    """The replicons that no contig completes, in the truth's order."""
    # For each replicon, the contigs that hold reads of it, the fullest first.
    holders = defaultdict(list)
    pairs, reads = np.unique(anchors.replicon * len(contigs) + anchors.contig, return_counts=True)
    for pair in pairs[np.argsort(-reads, kind="stable")].tolist():
        holders[pair // len(contigs)].append(contigs[pair % len(contigs)])
    complete = {contig.replicon for contig in contigs if contig.complete}
    return [
        _explain(name, int(truth.replicons.lengths[n]), bool(truth.circular[n]), holders[n])
        for n, name in enumerate(truth.replicons.names)
        if name not in complete
    ]


def _explain(replicon: str, length: int, circular: bool, holders: list[ContigScore]) -> Incomplete:
    if not holders:
        return Incomplete(replicon, None, ["missing"], "no scored read of it is laid out")
    own = [contig for contig in holders if contig.replicon == replicon]
    if not own:
        host = holders[0]
        why = f"no contig of its own; {host.name}, which is mainly {host.replicon}, has reads of it"
        return Incomplete(replicon, host.name, ["absorbed"], why)
    found = faults(own[0], length, circular)
    reasons, why = list(found), f"{own[0].name} {' and '.join(found.values())}"
    if len(own) > 1 and "too short" in found:
        reasons, why = ["split", *reasons], f"split over {len(own):,} contigs; {why}"
    return Incomplete(replicon, own[0].name, reasons, why)
