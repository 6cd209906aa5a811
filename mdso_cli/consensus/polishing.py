"""Correct draft sequences by the reads that lie on them, window by window."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field

import numpy as np

from mdso_cli.consensus.picking import MAX_DEPTH, ReadPicker
from mdso_cli.consensus.stitch import find_joints, stitch
from mdso_cli.native import _core
from mdso_cli.pileup.align import SEEDING, Target
from mdso_cli.pileup.windows import Fetch, Window, cut_windows
from mdso_cli.progress import Progress
from mdso_cli.records.layout import Placements
from mdso_cli.records.pileup import Consensus
from mdso_cli.threads import in_order

MARGIN = 500  # on each side, so that a window's own bases are far from its edges
WIDE_MARGIN = 4_500  # reaches past the longest fault that can be mended, and most tandem repeats


def polish_drafts(
    drafts: Sequence[Target],
    places: Placements,
    fetch: Fetch,
    threads: int = 1,
    progress: Progress = Progress(),
) -> Consensus:
    polisher = _Polisher(drafts, ReadPicker(places, drafts, fetch), threads)
    windows = [_windows(contig, draft, ()) for contig, draft in enumerate(drafts)]
    polisher.run(windows, progress)

    # Where a margin lies wholly in a repeat or a fault of the draft, look further to both sides.
    for contig, own in enumerate(windows):
        joints = find_joints(own, polisher.results(own)[0])
        unsure = {border for border, joint in joints.items() if not joint.is_sure}
        windows[contig] = _windows(contig, drafts[contig], unsure)
    polisher.run(windows, progress)

    stitched = (stitch(own, *polisher.results(own)) for own in windows)
    bases, qualities, landmarks = zip(*stitched, strict=True)
    return Consensus([*bases], [np.frombuffer(own, np.uint8) for own in qualities], [*landmarks])


def _windows(contig: int, draft: Target, wide: Container[int]) -> list[Window]:
    return cut_windows(contig, draft, lambda border: WIDE_MARGIN if border in wide else MARGIN)


@dataclass
class _Polisher:
    """Polishes each window once. No window depends on another, nor so on the thread count."""

    drafts: Sequence[Target]
    picker: ReadPicker
    threads: int
    done: dict[Window, tuple[bytes, bytes]] = field(default_factory=dict)

    def run(self, contigs: Sequence[Sequence[Window]], progress: Progress) -> None:
        waiting = [window for windows in contigs for window in windows if window not in self.done]
        with progress.bar("Polishing", len(waiting)) as advance:
            for number, called in enumerate(in_order(self._polish, waiting, self.threads)):
                self.done[waiting[number]] = called
                advance(1)

    def results(self, windows: Sequence[Window]) -> tuple[Sequence[bytes], ...]:
        """The bases of each, and the qualities of each."""
        return tuple(zip(*(self.done[window] for window in windows), strict=True))

    def _polish(self, window: Window) -> tuple[bytes, bytes]:
        draft, pieces = self.drafts[window.contig], self.picker.pieces(window)
        bases = draft.stretch(window.start, window.end)
        return _core.polish(
            bases, pieces, SEEDING, MAX_DEPTH, draft.slack, *self.picker.ends(window)
        )
