"""Join the polished windows of a contig where their margins agree."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mdso_cli.records.columns import Ints
from mdso_cli.records.pileup import Window

_KMER = 24  # bases that two windows must share at their joint
_STEP = 8  # between the k-mers tried


class Joint(NamedTuple):
    """The same place in the windows before and after a border."""

    end: int
    start: int
    is_sure: bool


def find_joints(windows: Sequence[Window], polished: Sequence[bytes]) -> dict[int, Joint]:
    """By the window that follows. A circle's last window is joined to its first like any other."""
    joints = {}
    for number, window in enumerate(windows):
        if margin := window.head:
            left, right = polished[number - 1], polished[number]
            skipped = max(len(left) - 2 * margin, 0)
            end = len(left) - skipped - _scaled(margin, windows[number - 1], left)
            joint = _joint(left[skipped:], right[: 2 * margin], end, _scaled(margin, window, right))
            joints[number] = joint._replace(end=skipped + joint.end)
    return joints


def stitch(
    windows: Sequence[Window], bases: Sequence[bytes], qualities: Sequence[bytes]
) -> tuple[bytes, bytes, Ints]:
    """The contig's bases, their qualities, and its landmarks as in `Consensus`."""
    starts, ends = [0] * len(windows), [len(own) for own in bases]
    for number, joint in find_joints(windows, bases).items():
        ends[number - 1], starts[number] = joint.end, joint.start
    heads = [_scaled(window.head, window, own) for window, own in zip(windows, bases, strict=True)]
    # A circle starts about where its draft does, wherever the joint is.
    moved = starts[0] - heads[0]

    def joined(texts: Sequence[bytes]) -> bytes:
        text = b"".join(own[a:b] for own, a, b in zip(texts, starts, ends, strict=True))
        return text[-moved:] + text[:-moved]

    reached = np.cumsum([0, *np.subtract(ends, starts).clip(0)])
    on_draft = [window.start + window.head for window in windows]
    on_consensus = reached[:-1] + moved + heads - starts
    last = [[windows[-1].end - windows[-1].tail], reached[-1:]]
    return joined(bases), joined(qualities), np.hstack([[on_draft, on_consensus], last])


def _scaled(bases: int, window: Window, polished: bytes) -> int:
    return bases * len(polished) // (window.end - window.start)


def _joint(left: bytes, right: bytes, end: int, start: int) -> Joint:
    """Look near `end` in `left` and `start` in `right`.

    A polished k-mer that stands once in each settles it. Else the nearest copy of any must do,
    which in a tandem repeat may gain or lose a unit.
    """
    places = sorted(range(end % _STEP, len(left) - _KMER, _STEP), key=lambda at: abs(at - end))
    for at in places:
        kmer = left[at : at + _KMER]
        if kmer.isupper() and _stands_once(kmer, right) and _stands_once(kmer, left):
            return Joint(at, right.index(kmer), True)

    left, right = left.upper(), right.upper()
    copies = []
    for at in places:
        kmer, expected = left[at : at + _KMER], max(start + at - end, 0)
        for found in (right.find(kmer, expected), right.rfind(kmer, 0, expected + _KMER)):
            if found >= 0:
                copies.append((abs(found - expected), abs(at - end), at, found))
    return Joint(*(min(copies)[2:] if copies else (end, start)), False)


def _stands_once(kmer: bytes, bases: bytes) -> bool:
    return 0 <= bases.find(kmer) == bases.rfind(kmer)
