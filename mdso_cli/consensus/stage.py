"""From the draft and the placed reads to the consensus."""

from collections.abc import Sequence
from string import ascii_lowercase
from time import perf_counter

from mdso_cli.adapters.ends import adapter_lengths
from mdso_cli.consensus.polishing import polish_drafts
from mdso_cli.consensus.repeats import in_thin_stretches
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.formats.results.draft import splice
from mdso_cli.pileup.align import Target
from mdso_cli.pileup.windows import fetch_from
from mdso_cli.progress import Progress
from mdso_cli.records.layout import Layout, Placements, Step
from mdso_cli.records.pileup import Consensus


def call_consensus(
    layout: Layout, sequences: Sequences, threads: int = 1, progress: Progress = Progress()
) -> tuple[Consensus, Step]:
    """The sequence of each contig, and the record of this step."""
    began = perf_counter()
    drafts = list(map(Target, splice(layout, sequences), layout.contigs.circular.tolist()))
    places = [layout.placements, in_thin_stretches(layout, drafts, sequences, threads)]
    consensus = polish_drafts(
        drafts, Placements.concatenate(places), fetch_from(sequences), threads, progress
    )
    _cut_adapters(consensus, [n for n, draft in enumerate(drafts) if not draft.circular])

    called = sum(len(bases.translate(None, ascii_lowercase.encode())) for bases in consensus.bases)
    total = sum(map(len, consensus.bases))
    progress.note(f"consensus: {called:,} of {total:,} bases")
    return consensus, Step("consensus", called, total, "bases", perf_counter() - began)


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
