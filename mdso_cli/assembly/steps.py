"""The running record of what each step kept."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from time import perf_counter
from typing import SupportsInt

from mdso_cli.errors import NoLayoutError
from mdso_cli.progress import Progress
from mdso_cli.records.layout import Step


class StepLog:
    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.steps: list[Step] = []
        self.diagnose: Callable[[], str] = str  # asked for the cause if a needed step keeps nothing
        self._since = perf_counter()

    def warn(self, messages: Iterable[str]) -> None:
        for message in messages:
            self.progress.warn(message)

    def begin(self) -> None:
        """Count the time since the last step as that step's, not as the next one's."""
        now, last = perf_counter(), self.steps[-1]
        self.steps[-1], self._since = replace(last, seconds=last.seconds + now - self._since), now

    def done(
        self, name: str, kept: SupportsInt, total: SupportsInt, unit: str, *, needed: bool = False
    ) -> None:
        """Record a step. The layout cannot go on from a `needed` one that kept nothing."""
        kept, total, now = int(kept), int(total), perf_counter()
        self.steps.append(Step(name, kept, total, unit, now - self._since))
        self._since = now
        self.progress.note(f"{name}: {kept:,} of {total:,} {unit}")
        if needed and not kept:
            raise NoLayoutError(f"no layout. {self.diagnose()} (Step '{name}' left nothing.)")
