"""The stages of a layout, in order."""

from functools import partial

from mdso_cli.assembly.audit.stage import assemble_tiles, audit
from mdso_cli.assembly.cleaning.stage import clean
from mdso_cli.assembly.diagnosis import trimming_warnings, why_no_layout
from mdso_cli.assembly.joining.stage import join
from mdso_cli.assembly.molecules.stage import split_variants
from mdso_cli.assembly.options import Options
from mdso_cli.assembly.ordering.stage import order
from mdso_cli.assembly.placing.account import unplaced_warnings
from mdso_cli.assembly.placing.stage import place
from mdso_cli.assembly.plain import lay_out_plainly
from mdso_cli.assembly.second_pass import resolve_repeats
from mdso_cli.assembly.steps import StepLog
from mdso_cli.assembly.true_ends import mark_true_ends
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.progress import Progress
from mdso_cli.records.distinct import distinct_overlaps
from mdso_cli.records.layout import Layout
from mdso_cli.records.reads import Overlaps, Reads


def lay_out(
    reads: Reads,
    overlaps: Overlaps,
    options: Options = Options(),
    progress: Progress = Progress(),
    *,
    sequences: Sequences | None = None,
    threads: int = 1,
) -> Layout:
    """Say where every read lies. Raises `NoLayoutError` if a step leaves nothing to go on.

    `sequences` are the bases and qualities, if the reads are at hand.
    """
    log = StepLog(progress)
    listed = len(overlaps)
    overlaps = distinct_overlaps(overlaps)
    distinct = len(overlaps)
    log.diagnose = partial(why_no_layout, reads, overlaps, options.min_overlap, sequences)
    log.done("distinct", distinct, listed, "overlaps", needed=True)
    if options.plain:
        return _finish(lay_out_plainly(reads, overlaps, options, log), sequences, log)

    # 1. Trim the reads, and mark their repeats.
    cleaned = clean(reads, overlaps, options.min_overlap, log, sequences is not None)
    del overlaps  # the cleaned copy replaces it
    if len(cleaned.overlaps) > distinct // 2:  # or else only the others show what is wrong
        log.diagnose = partial(
            why_no_layout, reads, cleaned.overlaps, options.min_overlap, sequences
        )

    # 2. Set aside contained reads. Threshold, normalise, embed, and order along the filament.
    ordered = order(reads, cleaned, options, log)

    # 3. Merge the ordered pieces, close the circles, and give them coordinates.
    joined = join(ordered, cleaned, log)
    if sequences is not None:
        cleaned, ordered, joined = resolve_repeats(
            reads, sequences, cleaned, ordered, joined, options, log, threads
        )

    # 4. Place every read, or find why it has no place.
    layout = place(reads, joined, ordered, cleaned, sequences is not None, options.topology, log)
    if sequences is not None:
        layout = assemble_tiles(layout, cleaned, sequences, options, threads, log)

    # 5. Where reads hold whole molecules, give each variant a contig of its own.
    layout = split_variants(layout, cleaned, sequences, options.topology, threads, log)

    # 6. Check the result against the reads, whichever rules made it.
    layout = audit(layout, cleaned, sequences, options, threads, log)
    log.warn(trimming_warnings(layout, cleaned.confirmed))
    return _finish(layout, sequences, log)


def _finish(layout: Layout, sequences: Sequences | None, log: StepLog) -> Layout:
    log.warn(unplaced_warnings(layout))
    return mark_true_ends(layout, sequences)
