"""Progress on standard error."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from mdso_cli.progress import Progress

# A step that ends sooner shows no bar, so that quick runs do not flicker.
_BAR_DELAY_SECONDS = 0.5
_REDRAW_SECONDS = 0.1
_BAR_CELLS = 24
_ERASE_LINE = "\r\x1b[K"


def printable(message: str) -> str:
    """Spell out control characters, so that a name from a file cannot drive the terminal."""
    return "".join(c if c.isprintable() or c in "\n\t" else ascii(c)[1:-1] for c in message)


class Console(Progress):
    """Writes a line per step, and on a terminal a bar for long steps."""

    def __init__(self, quiet: bool = False, verbose: bool = False) -> None:
        self._quiet = quiet
        self._verbose = verbose
        self._bar_is_drawn = False

    def note(self, message: str) -> None:
        if not self._quiet:
            self._write(printable(message) + "\n")

    def detail(self, message: str) -> None:
        if self._verbose:
            self.note(f"  {message}")

    def warn(self, message: str) -> None:
        self._write(f"Warning: {printable(message)}\n")

    @contextmanager
    def bar(self, label: str, total: int | None) -> Iterator[Callable[[int], None]]:
        if (
            self._quiet
            or not (sys.stderr and sys.stderr.isatty())
            or os.environ.get("TERM") == "dumb"
        ):
            yield lambda amount: None
            return
        started = time.monotonic()
        next_draw = started + _BAR_DELAY_SECONDS
        done = 0

        def advance(amount: int) -> None:
            nonlocal done, next_draw
            done += amount
            if (now := time.monotonic()) >= next_draw:
                next_draw = now + _REDRAW_SECONDS
                columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                self._write(draw_bar(label, done, total, now - started)[: columns - 1])
                self._bar_is_drawn = True

        try:
            yield advance
        finally:
            self._write("")

    def _write(self, text: str) -> None:
        if self._bar_is_drawn:
            text, self._bar_is_drawn = _ERASE_LINE + text, False
        if sys.stderr is not None:
            with suppress(OSError):  # a closed log is no reason to lose the result
                sys.stderr.write(text)
                sys.stderr.flush()


def draw_bar(label: str, done: int, total: int | None, seconds: float) -> str:
    clock = f"{int(seconds) // 60}:{int(seconds) % 60:02}"
    if not total:
        return f"{label} {done:,} {clock}"
    share = min(done / total, 1)
    return f"{label} [{'#' * int(share * _BAR_CELLS):-<{_BAR_CELLS}}] {share:4.0%} {clock}"
