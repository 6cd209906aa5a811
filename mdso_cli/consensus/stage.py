"""From the draft and the placed reads to the consensus."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from string import ascii_lowercase
from time import perf_counter

from mdso_cli.consensus._polish import polish
from mdso_cli.consensus.adapters import without_adapters
from mdso_cli.consensus.stitch import stitch
from mdso_cli.consensus.windows import MAX_DEPTH, ReadPicker, Window, cut_windows
from mdso_cli.formats.results.draft import splice
from mdso_cli.progress import Progress
from mdso_cli.records.layout import Layout, Step


def call_consensus(
    layout: Layout, sequences: Sequence[bytes], threads: int = 1, progress: Progress = Progress()
) -> tuple[list[bytes], Step]:
    """The sequence of each contig, and the record of this step.

    Where too few reads cover a stretch, it is the draft in lower case.
    """
    began = perf_counter()
    draft, picker = splice(layout, sequences), ReadPicker(layout, sequences)
    circular = layout.contigs.circular.tolist()
    windows = [cut_windows(n, bases, circular[n]) for n, bases in enumerate(draft)]

    consensus = []
    with progress.bar("consensus", sum(map(len, draft))) as advance:

        def polished(window: Window) -> bytes:
            bases, pieces = window.draft(draft[window.contig]), picker.pieces(window)
            better = polish(bases, pieces, MAX_DEPTH, not window.head, not window.tail)
            advance(len(bases) - window.head - window.tail)
            return better

        pool = ThreadPoolExecutor(threads)
        try:
            results = pool.map(polished, (window for own in windows for window in own))
            for own, is_circle in zip(windows, circular, strict=True):
                bases = stitch(own, list(islice(results, len(own))))
                consensus.append(bases if is_circle else without_adapters(bases))
        finally:
            pool.shutdown(cancel_futures=True)  # so that Ctrl-C need not wait for the rest

    called = sum(len(bases.translate(None, ascii_lowercase.encode())) for bases in consensus)
    total = sum(map(len, consensus))
    progress.note(f"consensus: {called:,} of {total:,} bases")
    return consensus, Step("consensus", called, total, "bases", perf_counter() - began)
