"""Share work among threads, and among jobs."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Items differ in cost. With fewer in hand, a slow one would leave the other threads idle.
_WAITING_PER_THREAD = 8
# Between its calls of numpy a thread holds the interpreter's lock, so more would only wait.
_MAX_NUMPY_THREADS = 8
# A thread that is handed work does not inherit this, so it starts no further ones.
_granted = ContextVar("threads", default=1)


class Share(NamedTuple):
    """One job's part of some work. By default, all of it."""

    number: int = 0
    shares: int = 1

    def of(self, items: Sequence[Item]) -> Sequence[Item]:
        """A run of the items. The runs of all shares, in order, are all items."""
        start, end = (len(items) * n // self.shares for n in (self.number, self.number + 1))
        return items[start:end]


def in_order(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """The results in the order of the items. Few wait in memory, and Ctrl-C drops the rest."""
    if threads == 1:
        yield from map(work, items)
        return
    pending: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > _WAITING_PER_THREAD * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def granting(threads: int) -> Iterator[None]:
    """Let `side_by_side` use so many threads. That spares every formula a parameter."""
    token = _granted.set(threads)
    try:
        yield
    finally:
        _granted.reset(token)


def side_by_side(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """`in_order` on the granted threads. It pays for long calls of numpy, which free the lock."""
    return in_order(work, items, max(min(_granted.get(), len(items), _MAX_NUMPY_THREADS), 1))
