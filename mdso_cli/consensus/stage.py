"""From the draft and the placed reads to the consensus."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from string import ascii_lowercase
from time import perf_counter

from mdso_cli.adapters.ends import without_adapters
from mdso_cli.consensus._polish import polish
from mdso_cli.consensus.stitch import find_joints, stitch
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
    draft, circular = splice(layout, sequences), layout.contigs.circular.tolist()
    polisher = _Polisher(draft, ReadPicker(layout, sequences), threads)
    windows = [cut_windows(n, len(bases), circular[n]) for n, bases in enumerate(draft)]
    polisher.run(windows, progress)

    # Where a margin lies wholly in a repeat or a fault of the draft, look further to both sides.
    for contig, own in enumerate(windows):
        joints = find_joints(own, polisher.results(own))
        unsure = {border for border, joint in joints.items() if not joint.is_sure}
        windows[contig] = cut_windows(contig, len(draft[contig]), circular[contig], wide=unsure)
    polisher.run(windows, progress)

    consensus = [stitch(own, polisher.results(own)) for own in windows]
    lines = [contig for contig, is_circle in enumerate(circular) if not is_circle]
    for contig, bases in zip(lines, without_adapters([consensus[n] for n in lines]), strict=True):
        consensus[contig] = bases

    called = sum(len(bases.translate(None, ascii_lowercase.encode())) for bases in consensus)
    total = sum(map(len, consensus))
    progress.note(f"consensus: {called:,} of {total:,} bases")
    return consensus, Step("consensus", called, total, "bases", perf_counter() - began)


@dataclass
class _Polisher:
    """Polishes each window once. No window depends on another, nor so on the thread count."""

    draft: Sequence[bytes]
    picker: ReadPicker
    threads: int
    done: dict[Window, bytes] = field(default_factory=dict)

    def run(self, contigs: Sequence[Sequence[Window]], progress: Progress) -> None:
        waiting = [window for windows in contigs for window in windows if window not in self.done]
        pool = ThreadPoolExecutor(self.threads)
        try:
            with progress.bar("consensus", len(waiting)) as advance:
                for window, bases in zip(waiting, pool.map(self._polish, waiting), strict=True):
                    self.done[window] = bases
                    advance(1)
        finally:
            pool.shutdown(cancel_futures=True)  # so that Ctrl-C need not wait for the rest

    def results(self, windows: Sequence[Window]) -> list[bytes]:
        return [self.done[window] for window in windows]

    def _polish(self, window: Window) -> bytes:
        bases, pieces = window.draft(self.draft[window.contig]), self.picker.pieces(window)
        return polish(bases, pieces, MAX_DEPTH, *self.picker.ends(window))
