"""How long-running code tells its caller what it is doing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Progress:
    """Ignores everything. The command line passes a subclass that writes to standard error."""

    def note(self, message: str) -> None:
        """One line per step."""

    def detail(self, message: str) -> None:
        """Shown only on request."""

    def warn(self, message: str) -> None:
        """Shown even in a quiet run."""

    @contextmanager
    def bar(self, label: str, total: int | None) -> Iterator[Callable[[int], None]]:
        """Yield a function to call, from any thread, with each further amount done.

        `total` is None if unknown.
        """
        yield lambda amount: None
