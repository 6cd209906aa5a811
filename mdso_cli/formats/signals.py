"""The signals that ask a run to stop, and a way to finish a short task first."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off stop signals until the block ends. A signal mask would cover one thread only."""
    if threading.current_thread() is not threading.main_thread():  # no handler runs here
        yield
        return
    pending: list[int] = []
    handlers = {n: signal.signal(n, lambda number, _: pending.append(number)) for n in STOP_SIGNALS}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for arrived in pending:
            signal.raise_signal(arrived)
