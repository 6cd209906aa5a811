"""Correct draft sequences by the reads that lie on them, window by window."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from mdso_cli.consensus.picking import MAX_DEPTH, ReadPicker
from mdso_cli.consensus.stitch import find_joints, stitch
from mdso_cli.native import _core
from mdso_cli.pileup.align import SEEDING, Target
from mdso_cli.pileup.windows import Fetch, cut_windows
from mdso_cli.progress import Progress
from mdso_cli.records.layout import Placements
from mdso_cli.records.pileup import Consensus, Window
from mdso_cli.threads import Share, in_order

MARGIN = 500  # on each side, so that a window's own bases are far from its edges
WIDE_MARGIN = 4_500  # reaches past the longest fault that can be mended, and most tandem repeats

# A window, its corrected bases, and their qualities.
Polished = tuple[Window, bytes, bytes]


def polish_drafts(
    drafts: Sequence[Target],
    places: Placements,
    fetch: Fetch,
    threads: int = 1,
    progress: Progress = Progress(),
) -> Consensus:
    return stitch_windows(polish_windows(drafts, places, fetch, threads, progress))


def polish_windows(
    drafts: Sequence[Target],
    places: Placements,
    fetch: Fetch,
    threads: int,
    progress: Progress,
    share: Share = Share(),
) -> list[Polished]:
    """That share of all windows, by contig and along it."""
    polisher = _Polisher(drafts, ReadPicker(places, drafts, fetch), threads)
    windows = [_windows(contig, draft, ()) for contig, draft in enumerate(drafts)]
    own = share.of([(contig, n) for contig, row in enumerate(windows) for n in range(len(row))])
    # The joints at the share's ends need the windows beyond them too.
    beside = {(contig, (n + step) % len(windows[contig])) for contig, n in own for step in (-1, 1)}
    polisher.run([windows[contig][n] for contig, n in sorted(beside.union(own))], progress)

    # Where a margin lies wholly in a repeat or a fault of the draft, look further to both sides.
    for contig in {contig for contig, _ in own}:
        bases = [polisher.done.get(window, [b""])[0] for window in windows[contig]]
        joints = find_joints(windows[contig], bases)
        unsure = {border for border, joint in joints.items() if not joint.is_sure}
        windows[contig] = _windows(contig, drafts[contig], unsure)
    settled = [windows[contig][n] for contig, n in own]
    polisher.run(settled, progress)
    return [(window, *polisher.done[window]) for window in settled]


def stitch_windows(polished: Sequence[Polished]) -> Consensus:
    """From all windows of all contigs, in order."""
    contigs = groupby(polished, lambda entry: entry[0].contig)
    stitched = (stitch(*zip(*own, strict=True)) for _, own in contigs)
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

    def run(self, windows: Sequence[Window], progress: Progress) -> None:
        waiting = [window for window in windows if window not in self.done]
        with progress.bar("Polishing", len(waiting)) as advance:
            for number, called in enumerate(in_order(self._polish, waiting, self.threads)):
                self.done[waiting[number]] = called
                advance(1)

    def _polish(self, window: Window) -> tuple[bytes, bytes]:
        draft, pieces = self.drafts[window.contig], self.picker.pieces(window)
        bases = draft.stretch(window.start, window.end)
        return _core.polish(
            bases, pieces, SEEDING, MAX_DEPTH, draft.slack, *self.picker.ends(window)
        )
