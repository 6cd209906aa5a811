"""From a layout and its consensus to the pile-up of all reads, and their haplotypes."""

from collections.abc import Sequence
from dataclasses import fields, replace
from time import perf_counter

import numpy as np

from mdso_cli.aligning.ambiguous import with_one_place
from mdso_cli.aligning.coordinates import Move, moved, moved_reads, turned
from mdso_cli.aligning.haplotypes import first_haplotype, with_alleles
from mdso_cli.aligning.reads import align_placed, align_the_rest
from mdso_cli.assembly.audit.splicing import with_placements
from mdso_cli.assembly.joining.draft import Frame
from mdso_cli.assembly.placing.account import describe_contigs
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.formats.results.draft import splice
from mdso_cli.phasing.stage import phase as phase_reads
from mdso_cli.pileup.align import Target
from mdso_cli.pileup.sites import mixed_sites
from mdso_cli.pileup.windows import fetch_from
from mdso_cli.progress import Caution, Progress
from mdso_cli.records.arrays import marked
from mdso_cli.records.columns import Mask
from mdso_cli.records.layout import Layout, Placements, Reason, Step, contig_name
from mdso_cli.records.pileup import Aligned, Alignments, Consensus, Pileup, Sites, Turn
from mdso_cli.threads import Share

_CONTIGS_NAMED = 5


def align_layout(
    layout: Layout,
    sequences: Sequences,
    consensus: Consensus,
    turns: Sequence[Turn] | None = None,
    phase: bool = False,
    threads: int = 1,
    progress: Progress = Progress(),
    placed: Alignments | None = None,
) -> Aligned:
    """`placed` is all shares of `align_share`, if other jobs have done those."""
    began, circular = perf_counter(), layout.contigs.circular
    unturned = [Turn()] * len(circular)

    def pile_up_on(
        consensus: Consensus,
        old: Sequence[bytes],
        layout: Layout,
        turns: Sequence[Turn],
        placed: Alignments | None,
    ) -> Aligned:
        layout = moved(layout, _moves(old, consensus, circular, turns))
        consensus = turned(consensus, circular, turns)
        found = _pile_up(layout, consensus, placed, sequences, threads, progress)
        return (
            replace(found, phasing=phase_reads(found.pileup, found.layout.contigs))
            if phase
            else found
        )

    aligned = pile_up_on(consensus, splice(layout, sequences), layout, turns or unturned, placed)
    if aligned.phasing and len(alleles := first_haplotype(aligned.pileup.sites, aligned.phasing)):
        consensus = with_alleles(aligned.consensus, alleles)
        aligned = pile_up_on(consensus, aligned.consensus.bases, aligned.layout, unturned, None)

    layout, sites = aligned.layout, aligned.pileup.sites
    progress.note(f"align: {len(layout.placements):,} reads, {len(sites):,} mixed sites")
    if aligned.phasing:  # a phased site is explained, and the consensus right for its haplotype
        sites = sites.take(~marked(aligned.phasing.genotypes.site, len(sites)))
    if len(unwarned := sites.take(~np.isin(sites.contig, layout.mixed))):
        progress.warn(_mixed_warning(unwarned, phase))
    step = Step("align", len(layout.placements), len(layout.reads), "reads", perf_counter() - began)
    return replace(
        aligned,
        layout=replace(layout, steps=(*layout.steps, step)),
        consensus=_doubting(aligned.consensus, sites),
    )


def align_share(
    layout: Layout,
    sequences: Sequences,
    consensus: Consensus,
    turns: Sequence[Turn],
    share: Share,
    threads: int,
    progress: Progress,
) -> Alignments:
    """The alignments of that share of the placed reads."""
    circular, lengths = layout.contigs.circular, layout.reads.lengths
    moves = _moves(splice(layout, sequences), consensus, circular, turns)
    places = moved_reads(layout.placements, moves)
    targets = _targets(turned(consensus, circular, turns).bases, circular)
    return align_placed(targets, places, sequences, lengths, threads, progress, share)


def _moves(
    old: Sequence[bytes], consensus: Consensus, circular: Mask, turns: Sequence[Turn]
) -> list[Move]:
    before, after = _targets(old, circular), _targets(consensus.bases, circular)
    return list(map(Move, before, after, consensus.landmarks, turns))


def _targets(contigs: Sequence[bytes], circular: Mask) -> list[Target]:
    return list(map(Target, map(bytes.upper, contigs), circular.tolist()))


def _pile_up(
    layout: Layout,
    consensus: Consensus,
    rows: Alignments | None,
    sequences: Sequences,
    threads: int,
    progress: Progress,
) -> Aligned:
    """`layout` has its reads roughly in place on the consensus."""
    targets, unplaced = _targets(consensus.bases, layout.contigs.circular), layout.unplaced
    ambiguous, lengths = unplaced.read[unplaced.reason == Reason.AMBIGUOUS], layout.reads.lengths
    if rows is None:
        rows = align_placed(targets, layout.placements, sequences, lengths, threads, progress)
    rows, unrivalled = align_the_rest(targets, rows, ambiguous, sequences, lengths, threads)
    ambiguous = np.setdiff1d(ambiguous, with_one_place(rows, unrivalled, layout))
    # Only reads that are surely of this place speak: the copies of a repeat are no alleles.
    placed = rows.take(rows.primary & ~marked(ambiguous, len(lengths))[rows.read])
    sites, calls = mixed_sites(targets, placed, fetch_from(sequences), threads, progress)
    return Aligned(_with_places(layout, placed), consensus, Pileup(rows, sites, calls))


def _with_places(layout: Layout, rows: Alignments) -> Layout:
    """A read that does not align where it was placed has no place any more."""
    placed = Placements(*(getattr(rows, column.name) for column in fields(Placements)))
    contigs = describe_contigs(Frame(layout.contigs.length, layout.contigs.circular), placed)
    return replace(with_placements(layout, placed, Reason.INCONSISTENT), contigs=contigs)


def _doubting(consensus: Consensus, sites: Sites) -> Consensus:
    """At a mixed site, the contig's base is wrong for that share of the molecules."""
    quality = (-10 * np.log10(sites.share.clip(1e-9))).astype(np.uint8).clip(1)
    qualities = list(consensus.qualities)
    for contig in np.unique(sites.contig).tolist():
        own, qualities[contig] = sites.contig == contig, qualities[contig].copy()
        np.minimum.at(qualities[contig], sites.position[own], quality[own])
    return replace(consensus, qualities=qualities)


def _mixed_warning(sites: Sites, phased: bool) -> Caution:
    contigs, counts = np.unique(sites.contig, return_counts=True)
    most = np.argsort(-counts, kind="stable")
    named = ", ".join(f"{counts[n]:,} on {contig_name(contigs[n])}" for n in most[:_CONTIGS_NAMED])
    if rest := counts[most[_CONTIGS_NAMED:]].sum():
        named += f", {rest:,} on other contigs"
    if len(sites) == 1:
        return Caution(
            "mixed_sites",
            f"{contig_name(contigs[0])}: {sites.share[0]:.0%} of the reads have a second allele at "
            f"{sites.position[0] + 1:,}, which their errors do not explain. --vcf lists it.",
        )
    advice = "They fit no haplotype" if phased else "--haplotypes sorts the reads by them"
    return Caution(
        "mixed_sites",
        f"the reads disagree at {len(sites):,} sites by more than their errors explain: {named}. "
        f"{advice}; --vcf lists them.",
    )
