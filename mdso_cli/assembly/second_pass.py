"""Where contigs stop in a repeat, let the bases tell its copies apart, and lay out again.

Bases are slow to compare, and tell haplotypes apart as well, so they are asked nowhere else.
"""

from collections.abc import Sequence

from mdso_cli.assembly.cleaning.copies import tell_copies_apart
from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.joining.ends import end_vertices
from mdso_cli.assembly.joining.stage import Joined, join
from mdso_cli.assembly.options import Options
from mdso_cli.assembly.ordering.stage import Ordered, order
from mdso_cli.assembly.steps import StepLog
from mdso_cli.progress import Progress
from mdso_cli.records.arrays import marked
from mdso_cli.records.reads import Reads


def resolve_repeats(
    reads: Reads,
    sequences: Sequence[bytes],
    cleaned: Cleaned,
    ordered: Ordered,
    joined: Joined,
    options: Options,
    log: StepLog,
) -> tuple[Cleaned, Ordered, Joined]:
    backbone, open_ends = ordered.backbone, joined.draft.open_ends
    vertex = end_vertices(joined.draft)[open_ends]
    stuck = backbone.read[vertex[backbone.repeat_ahead[vertex] > 0] // 2]
    if not len(stuck):
        return cleaned, ordered, joined

    if sharper := tell_copies_apart(cleaned, marked(stuck, len(reads)), sequences):
        silent = StepLog(Progress())
        silent.diagnose = log.diagnose
        reordered = order(reads, sharper, options, silent)
        rejoined = join(reordered, sharper, silent)
        if len(rejoined.draft.open_ends) <= len(open_ends):
            cleaned, ordered, joined = sharper, reordered, rejoined
    log.done("copies", len(joined.draft.open_ends), len(open_ends), "contig ends left open")
    return cleaned, ordered, joined
