"""How long-running code tells its caller what it is doing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Caution(str):
    """The text of a warning, with a `code` that stays the same from release to release."""

    code: str

    def __new__(cls, code: str, message: str) -> "Caution":
        caution = super().__new__(cls, message)
        caution.code = code
        return caution

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return Caution, (self.code, str(self))


class Progress:
    """Ignores everything. The command line passes a subclass that writes to standard error."""

    def note(self, message: str) -> None:
        """One line per step."""

    def detail(self, message: str) -> None:
        """Shown only on request."""

    def warn(self, message: str) -> None:
        """Shown even in a quiet run. Those of a layout are each a `Caution`."""

    @contextmanager
    def bar(self, label: str, total: int | None) -> Iterator[Callable[[int], None]]:
        """Yield a function to call, from any thread, with each further amount done.

        `total` is None if unknown.
        """
        yield lambda amount: None
