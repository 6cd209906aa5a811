"""The signals that ask a run to stop, and a way to finish a short task first."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def heeded_signals() -> list[signal.Signals]:
    """The stop signals, except those that this process ignores, as it does under nohup."""
    return [n for n in _STOP_SIGNALS if signal.getsignal(n) not in (signal.SIG_IGN, None)]


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off stop signals until the block ends. A signal mask would cover one thread only."""
    if threading.current_thread() is not threading.main_thread():  # no handler runs here
        yield
        return
    pending: list[int] = []
    handlers = {
        number: signal.signal(number, lambda arrived, frame: pending.append(arrived))
        for number in heeded_signals()
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for arrived in pending:
            signal.raise_signal(arrived)
