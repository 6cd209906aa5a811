"""From the draft and the placed reads to the consensus."""

from collections.abc import Sequence
from string import ascii_lowercase
from time import perf_counter

import numpy as np

from mdso_cli.adapters.ends import adapter_lengths
from mdso_cli.consensus.polishing import Polished, polish_drafts, polish_windows, stitch_windows
from mdso_cli.consensus.repeats import in_thin_stretches
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.formats.results.draft import splice
from mdso_cli.pileup.align import Target
from mdso_cli.pileup.windows import fetch_from
from mdso_cli.progress import Progress
from mdso_cli.records.layout import Layout, Placements, Step
from mdso_cli.records.pileup import Consensus
from mdso_cli.threads import Share


def call_consensus(
    layout: Layout,
    sequences: Sequences,
    threads: int = 1,
    progress: Progress = Progress(),
    polished: Sequence[Polished] | None = None,
) -> tuple[Consensus, Step]:
    """The sequence of each contig, and the record of this step.

    `polished` is all shares of `polish_layout`, if other jobs have done those.
    """
    began = perf_counter()
    consensus = stitch_windows(polished or polish_layout(layout, sequences, threads, progress))
    _cut_adapters(consensus, np.flatnonzero(~layout.contigs.circular).tolist())

    called = sum(len(bases.translate(None, ascii_lowercase.encode())) for bases in consensus.bases)
    total = sum(map(len, consensus.bases))
    progress.note(f"consensus: {called:,} of {total:,} bases")
    return consensus, Step("consensus", called, total, "bases", perf_counter() - began)


def polish_layout(
    layout: Layout, sequences: Sequences, threads: int, progress: Progress, share: Share = Share()
) -> list[Polished]:
    drafts = list(map(Target, splice(layout, sequences), layout.contigs.circular.tolist()))
    in_repeats = in_thin_stretches(layout, drafts, sequences, threads)
    places = Placements.concatenate([layout.placements, in_repeats])
    return polish_windows(drafts, places, fetch_from(sequences), threads, progress, share)


def polish(target: Target, reads: Sequence[bytes], qualities: Sequence[bytes]) -> Target:
    """The consensus of one small molecule, from reads that may lie anywhere on it."""
    places = target.align(reads, max_unrelated=len(target))
    consensus = polish_drafts([target], places, lambda read: (reads[read], qualities[read]))
    return Target(consensus.bases[0].upper(), target.circular)


def _cut_adapters(consensus: Consensus, linear: Sequence[int]) -> None:
    lengths = adapter_lengths([consensus.bases[contig] for contig in linear])
    for contig, (head, tail) in zip(linear, lengths, strict=True):
        insert = slice(head, len(consensus.bases[contig]) - tail)
        consensus.bases[contig] = consensus.bases[contig][insert]
        consensus.qualities[contig] = consensus.qualities[contig][insert]
        consensus.landmarks[contig][1] -= head
