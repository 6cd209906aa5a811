"""Share work among threads, and among jobs."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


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
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
