"""Where contigs stop in a repeat, let the bases tell its copies apart, and lay out again.

Bases are slow to compare, and tell haplotypes apart as well, so they are asked nowhere else.
"""

from dataclasses import replace

from mdso_cli.assembly.cleaning.copies.compare import tell_copies_apart
from mdso_cli.assembly.cleaning.copies.within_repeats import within_repeats
from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.joining.draft import Draft, overlap_depth
from mdso_cli.assembly.joining.ends import end_vertices
from mdso_cli.assembly.joining.stage import Joined, join
from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.assembly.options import Options
from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.assembly.ordering.stage import Ordered, order
from mdso_cli.assembly.steps import StepLog
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.progress import Progress
from mdso_cli.records.arrays import marked
from mdso_cli.records.columns import Ints
from mdso_cli.records.geometry import overlapping_reads
from mdso_cli.records.reads import Reads


def resolve_repeats(
    reads: Reads,
    sequences: Sequences,
    cleaned: Cleaned,
    ordered: Ordered,
    joined: Joined,
    options: Options,
    log: StepLog,
    threads: int = 1,
) -> tuple[Cleaned, Ordered, Joined]:
    if _only_strays_stop(ordered, joined):
        return cleaned, ordered, joined
    rows, open_ends = _in_unresolved(cleaned, ordered, joined), len(joined.draft.open_ends)
    if not len(rows):
        return cleaned, ordered, joined

    if told := tell_copies_apart(cleaned, rows, reads, sequences, threads):
        sharper, in_doubt = told
        silent = StepLog(Progress())
        silent.diagnose = log.diagnose
        reordered = order(reads, sharper, options, silent)
        rejoined = join(reordered, sharper, silent)
        if len(rejoined.draft.open_ends) <= open_ends:
            # While one copy is missing from the draft, its reads would seem to fit only the other.
            # The first pass's marks say where: the sharper ones have lost the told edges.
            unresolved = cleaned.overlaps.take(_in_unresolved(cleaned, reordered, rejoined))
            in_doubt = in_doubt.take(overlapping_reads(unresolved, len(reads))[in_doubt.query])
            cleaned = replace(sharper, repeats=sharper.repeats.covering(in_doubt))
            ordered, joined = reordered, rejoined
    log.done("copies", len(joined.draft.open_ends), open_ends, "contig ends left open")
    return cleaned, ordered, joined


def _only_strays_stop(ordered: Ordered, joined: Joined) -> bool:
    """Whether all that stops in a repeat is lone reads, shallower than a long contig beside them.

    A repeat that no read spans stops the contigs at its other copies too. So these are chimeras
    and poor reads, which placing removes.
    """
    backbone, draft = ordered.backbone, joined.draft
    depth, main = overlap_depth(draft, backbone), draft.read_count.argmax()
    is_stray = (draft.read_count == 1) & (depth < depth[main])
    return (
        draft.read_count[main] > JOINING.max_dead_end_reads
        and is_stray[_stuck_ends(backbone, draft) // 2].all()
    )


def _in_unresolved(cleaned: Cleaned, ordered: Ordered, joined: Joined) -> Ints:
    """The rows of the overlaps in the repeats at which contigs stop."""
    backbone, draft = ordered.backbone, joined.draft
    stuck = backbone.read[end_vertices(draft)[_stuck_ends(backbone, draft)] // 2]
    return within_repeats(cleaned, marked(stuck, len(cleaned.spans))) if len(stuck) else stuck


def _stuck_ends(backbone: Backbone, draft: Draft) -> Ints:
    return draft.open_ends[backbone.repeat_ahead[end_vertices(draft)[draft.open_ends]] > 0]
