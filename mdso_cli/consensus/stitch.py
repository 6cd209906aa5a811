"""Join the polished windows of a contig where their margins agree."""

from collections.abc import Sequence
from typing import NamedTuple

from mdso_cli.consensus.windows import Window

_WORD = 24  # bases that two windows must share at their joint
_STEP = 8  # between the words tried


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


def stitch(windows: Sequence[Window], polished: Sequence[bytes]) -> bytes:
    starts, ends = [0] * len(windows), [len(bases) for bases in polished]
    for number, joint in find_joints(windows, polished).items():
        ends[number - 1], starts[number] = joint.end, joint.start
    joined = b"".join(bases[a:b] for bases, a, b in zip(polished, starts, ends, strict=True))
    # A circle starts about where its draft does, wherever the joint is.
    moved = starts[0] - _scaled(windows[0].head, windows[0], polished[0]) if joined else 0
    return joined[-moved:] + joined[:-moved]


def _scaled(bases: int, window: Window, polished: bytes) -> int:
    return bases * len(polished) // (window.end - window.start)


def _joint(left: bytes, right: bytes, end: int, start: int) -> Joint:
    """Look near `end` in `left` and `start` in `right`.

    A polished word that stands once in each settles it. Else the nearest copy of any word must do,
    which in a tandem repeat may gain or lose a unit.
    """
    places = sorted(range(end % _STEP, len(left) - _WORD, _STEP), key=lambda at: abs(at - end))
    for at in places:
        word = left[at : at + _WORD]
        if word.isupper() and _stands_once(word, right) and _stands_once(word, left):
            return Joint(at, right.index(word), True)

    left, right = left.upper(), right.upper()
    copies = []
    for at in places:
        word, expected = left[at : at + _WORD], max(start + at - end, 0)
        for found in (right.find(word, expected), right.rfind(word, 0, expected + _WORD)):
            if found >= 0:
                copies.append((abs(found - expected), abs(at - end), at, found))
    return Joint(*(min(copies)[2:] if copies else (end, start)), False)


def _stands_once(word: bytes, bases: bytes) -> bool:
    return 0 <= bases.find(word) == bases.rfind(word)
