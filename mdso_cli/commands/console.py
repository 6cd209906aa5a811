"""Progress on standard error."""

import os
import sys
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from mdso_cli.progress import Progress

# A step that ends sooner shows no bar, so that quick runs do not flicker.
_BAR_DELAY_SECONDS = 0.5
_REDRAW_SECONDS = 0.1
# Short enough for someone who follows a log, long enough to keep it readable.
_SILENCE_SECONDS = 10.0
_BAR_CELLS = 24
_ERASE_LINE = "\r\x1b[K"


def printable(message: str) -> str:
    """Spell out control characters, so that a name from a file cannot drive the terminal."""
    return "".join(c if c.isprintable() or c in "\n\t" else ascii(c)[1:-1] for c in message)


@dataclass(eq=False)
class _Task:
    label: str
    total: int | None
    done: int = 0
    started: float = field(default_factory=time.monotonic)

    def text(self, with_bar: bool) -> str:
        clock = _clock(self.started)
        if not self.total:
            return f"{self.label}, {clock} so far"  # an amount without its total says nothing
        share = min(self.done / self.total, 1)
        bar = f"[{'#' * int(share * _BAR_CELLS):-<{_BAR_CELLS}}] " if with_bar else ""
        return f"{self.label} {bar}{share:{4 if with_bar else ''}.0%} {clock}"


class Console(Progress):
    """Writes a line per step. A long step gets a bar on a terminal, and further lines in a log."""

    def __init__(self, quiet: bool = False, verbose: bool = False) -> None:
        self._quiet = quiet
        self._verbose = verbose
        is_terminal = bool(sys.stderr and sys.stderr.isatty()) and os.environ.get("TERM") != "dumb"
        self._draws_bars = is_terminal and not quiet
        self._bar_is_drawn = False
        self._tasks: list[_Task] = []  # the innermost last
        self._started = self._last_write = time.monotonic()
        self._lock = threading.RLock()
        if not quiet:
            threading.Thread(target=_watch, args=[weakref.ref(self)], daemon=True).start()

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
        task = _Task(label, total)
        next_draw = task.started + _BAR_DELAY_SECONDS

        def advance(amount: int) -> None:
            nonlocal next_draw
            with self._lock:
                task.done += amount
                is_due = self._draws_bars and (now := time.monotonic()) >= next_draw
                if is_due and task in self._tasks:  # a thread may still report after a failure
                    next_draw = now + _REDRAW_SECONDS
                    self._draw(task)

        self._tasks.append(task)
        try:
            yield advance
        finally:
            with self._lock:
                self._tasks.remove(task)
                if self._bar_is_drawn:
                    self._write("")

    def break_silence(self) -> None:
        """Show that the run is alive, if nothing else has for a while."""
        with self._lock:
            if time.monotonic() - self._last_write < _SILENCE_SECONDS:
                return
            if not self._tasks:
                self.note(f"Still working {_clock(self._started)}")
            elif self._draws_bars:
                self._draw(self._tasks[-1])
            else:
                self.note(self._tasks[-1].text(with_bar=False))

    def _draw(self, task: _Task) -> None:
        with suppress(OSError):  # the terminal has gone
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            self._write(task.text(with_bar=True)[: columns - 1])
            self._bar_is_drawn = True

    def _write(self, text: str) -> None:
        with self._lock:
            if self._bar_is_drawn:
                text, self._bar_is_drawn = _ERASE_LINE + text, False
            self._last_write = time.monotonic()
            if sys.stderr is not None:
                with suppress(OSError):  # a closed log is no reason to lose the result
                    sys.stderr.write(text)
                    sys.stderr.flush()


def _watch(reference: Callable[[], Console | None]) -> None:
    """Runs as long as the console is in use, so a step need not report in order to be heard."""
    while console := reference():
        console.break_silence()
        del console
        time.sleep(_SILENCE_SECONDS / 10)


def _clock(started: float) -> str:
    minutes, seconds = divmod(int(time.monotonic() - started), 60)
    return f"{minutes}:{seconds:02}"
