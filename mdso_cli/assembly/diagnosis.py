"""Why there is no layout, or only a small one, in words that the data bears out."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from mdso_cli.adapters.matches import drop_adapter_matches
from mdso_cli.assembly.audit.junk import Junk, junk_in
from mdso_cli.assembly.cleaning.tolerances import Tolerances, measure_tolerances
from mdso_cli.assembly.placing.thresholds import PLACING
from mdso_cli.overlapping.thresholds import OVERLAPPING
from mdso_cli.progress import Caution
from mdso_cli.records.arrays import pack, union_length, weighted_median
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.geometry import Spans, flanks, overlap_length, overlapping_reads
from mdso_cli.records.layout import Layout
from mdso_cli.records.reads import Overlaps, Reads

# As SPAdes, Flye, Canu, hifiasm, miniasm, Raven, MEGAHIT and mdso name what they assemble.
CONTIG_NAME = re.compile(r"(node|contig|scaffold|edge|tig|[up]tg|ctg|chr|k\d+)_?\d", re.IGNORECASE)
# Only ultra-long libraries have a longer N50.
MAX_READ_N50 = 50_000
# In an assembly, repeats put less than this share of the bases into overlaps. In reads that are
# deep enough to lay out, nearly all bases are.
MAX_ASSEMBLY_SHARED = 0.5
# From this depth on, chance leaves few gaps, and more reads would not help.
AMPLE_DEPTH = 10
# Two reads of a circle overlap twice, and two that fold back four times.
MAX_OVERLAPS_PER_PAIR = 4
# Enough to tell what most reads are.
ASKED_READS = 200
# A chimera or a fold-back keeps its longer part, so those never cost this share of the bases.
MAX_TRIMMED_SHARE = 0.6


def trimming_warnings(layout: Layout, confirmed: Ints) -> Iterator[Caution]:
    """A read counts as placed however little of it is. `confirmed` is in bases, for each read."""
    rows = layout.placements
    kept = np.maximum(confirmed[rows.read], rows.read_end - rows.read_start)
    trimmed = 1 - kept.sum() / layout.reads.lengths[rows.read].sum()
    if trimmed > MAX_TRIMMED_SHARE:
        yield Caution(
            "trimmed_reads",
            f"{trimmed:.0%} of the bases of the placed reads were cut off, as other reads do not "
            "confirm them. The contigs may be only what different molecules share, such as a "
            "repeat or a vector.",
        )


def why_no_layout(
    reads: Reads,
    overlaps: Overlaps,
    min_overlap: int | None,
    sequences: Sequence[bytes] | None = None,
) -> str:
    """The first cause that the data shows, and what to try. `min_overlap` is the user's."""
    if cause := _junk(sequences or []) or _not_long_reads(reads, overlaps):
        return cause
    if not len(overlaps):
        return _no_overlaps(reads)
    overlaps, adapter = drop_adapter_matches(overlaps, reads.lengths)
    if not len(overlaps):
        return (
            "The reads share only their first or last bases, as adapters and barcodes make them. "
            "Between those they are unrelated, or too noisy to match."
        )
    overlapping = overlapping_reads(overlaps, len(reads))
    tolerances = measure_tolerances(reads.lengths, overlapping, overlaps, adapter, min_overlap)
    length = overlap_length(overlaps)
    proper = tolerances.runs_to_ends(length, flanks(overlaps, Spans.whole(reads.lengths)).unmatched)
    return (
        _repeats_only(overlaps, proper)
        or _short_overlaps(overlaps.take(proper), tolerances, chosen=min_overlap is not None)
        or _by_depth(reads, overlaps.take(proper))
    )


def _junk(sequences: Sequence[bytes]) -> str:
    asked = range(0, len(sequences), 1 + len(sequences) // ASKED_READS)
    kinds = Counter(junk_in(sequences[read]) for read in asked)
    for kind in Junk:
        if 2 * kinds[kind] > len(asked):
            return kind.refusal(kinds[kind] / len(asked))
    return ""


def _not_long_reads(reads: Reads, overlaps: Overlaps) -> str:
    lengths = reads.lengths
    if not lengths.any():
        return "The input holds no bases."
    if len(reads) == 1:
        return (
            f"The input holds one sequence, of {lengths[0]:,} bases. mdso lays out reads that "
            "overlap each other: give it all reads of the sample."
        )
    n50 = int(weighted_median(lengths, lengths))
    if n50 < OVERLAPPING.min_length:
        return (
            f"The reads are too short: their N50 is {n50:,} bases, and an overlap takes "
            f"{OVERLAPPING.min_length}. mdso needs long reads, such as nanopore or PacBio."
        )
    named = all(map(CONTIG_NAME.match, reads.names))
    if not (named or n50 > MAX_READ_N50):
        return ""
    both = Overlaps.concatenate([overlaps, overlaps.swapped()])
    covered = union_length(both.query, both.query_start, both.query_end, len(reads))
    shared = covered.sum() / lengths.sum()
    if shared > MAX_ASSEMBLY_SHARED:
        return ""
    return (
        f"These {len(reads):,} sequences look like an assembly, not like reads: "
        f"{'they are named like contigs' if named else f'their N50 is {n50:,} bases'}, and "
        f"{shared:.0%} of their bases lie in an overlap. Give the reads that they were made from."
    ) + ("" if named else " If they are reads, they are too few for their genome.")


def _no_overlaps(reads: Reads) -> str:
    found = f"None of the {len(reads):,} reads overlaps another."
    if reads.compared is None:
        return f"{found} The overlaps must be all against all, as from minimap2 -x ava-ont."
    return f"{found} They are of unrelated molecules, too few for their genome, or too noisy."


def _repeats_only(overlaps: Overlaps, proper: Mask) -> str:
    pairs = len(np.unique(pack(overlaps.query, overlaps.target)))
    if len(overlaps) > MAX_OVERLAPS_PER_PAIR * pairs:
        return (
            f"Two reads that overlap do so in {len(overlaps) / pairs:.0f} ways on average. They "
            "lie in a tandem repeat, which only reads that reach beyond it can put in order."
        )
    if 2 * np.count_nonzero(proper) < len(proper):
        return (
            f"{np.count_nonzero(~proper):,} of {len(proper):,} overlaps stop inside both reads. "
            "The reads share repeats and little else: they are of different molecules, chimeric, "
            "or too few for their genome."
        )
    return ""


def _short_overlaps(overlaps: Overlaps, tolerances: Tolerances, chosen: bool) -> str:
    length, needed = overlap_length(overlaps), tolerances.min_overlap
    short = np.count_nonzero(length < needed)
    # The default is a small part of a read, so in a thin sample a few overlaps miss it by chance.
    if short < len(length) * (0.5 if chosen else 1):
        return ""
    return (
        f"Joining reads takes an overlap of {needed:,} bases, and {short:,} of {len(length):,} are "
        f"shorter; the longest has {length.max():,} bases. Lower --min-overlap."
    )


def _by_depth(reads: Reads, overlaps: Overlaps) -> str:
    if len(reads) < PLACING.min_contig_reads:
        return (
            f"A contig takes {PLACING.min_contig_reads} reads, and the input has {len(reads)}. "
            "Sequence deeper, or use --plain, which checks nothing."
        )
    # As many others cover a read's base as reads cover a base of the genome.
    depth = 2 * overlap_length(overlaps).sum(dtype=np.int64) / reads.lengths.sum()
    if depth < AMPLE_DEPTH:
        return (
            f"Too few reads confirm one another: their overlaps show a depth of {depth:.1f}×. "
            f"Sequence deeper ({AMPLE_DEPTH}× or more), or use --plain, which checks nothing."
        )
    return (
        f"The overlaps show a depth of {depth:.0f}× or more, which is enough, but the reads agree "
        "on no molecule. --plain orders them without any check."
    )
