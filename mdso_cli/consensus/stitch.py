"""Join the polished windows of a contig where their margins agree."""

from collections.abc import Sequence

from mdso_cli.consensus.windows import Window

_WORD = 24  # bases that two windows must share at their joint
_STEP = 8  # between the words tried


def stitch(windows: Sequence[Window], polished: Sequence[bytes]) -> bytes:
    """A circle's last window is joined to its first like any other."""
    starts, ends = [0] * len(windows), [len(bases) for bases in polished]
    for left, window in enumerate(windows):
        if window.tail:
            right = (left + 1) % len(windows)
            # Both windows hold the margins on either side of their border.
            shared = min(2 * window.tail, len(polished[left]) // 2, len(polished[right]) // 2)
            ending = len(polished[left]) - shared
            end, starts[right] = _joint(
                polished[left][ending:].upper(),
                polished[right][:shared].upper(),
                shared - _scaled(window.tail, window, polished[left]),
                _scaled(window.tail, windows[right], polished[right]),
            )
            ends[left] = ending + end
    joined = b"".join(bases[a:b] for bases, a, b in zip(polished, starts, ends, strict=True))
    # A circle starts about where its draft does, also if the first border was moved.
    moved = _scaled(windows[0].start + windows[0].head, windows[-1], polished[-1]) if joined else 0
    return joined[-moved:] + joined[:-moved]


def _scaled(bases: int, window: Window, polished: bytes) -> int:
    return bases * len(polished) // (window.end - window.start)


def _joint(left: bytes, right: bytes, end: int, start: int) -> tuple[int, int]:
    """The same place in both, near `end` in `left` and `start` in `right`.

    A word that stands once in each settles it. In a tandem repeat the nearest copy must do.
    """
    repeated = []
    for at in sorted(range(end % _STEP, len(left) - _WORD, _STEP), key=lambda at: abs(at - end)):
        word, expected = left[at : at + _WORD], max(start + at - end, 0)
        if right.count(word) == 1 == left.count(word):
            return at, right.index(word)
        for found in (right.find(word, expected), right.rfind(word, 0, expected + _WORD)):
            if found >= 0:
                repeated.append((abs(found - expected), abs(at - end), at, found))
    return min(repeated)[2:] if repeated else (end, start)
