"""The running record of what each step kept."""

from collections.abc import Iterable
from time import perf_counter
from typing import SupportsInt

from mdso_cli.assembly.result import Step
from mdso_cli.errors import NoLayoutError
from mdso_cli.progress import Progress


class StepLog:
    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.steps: list[Step] = []
        self._since = perf_counter()

    def warn(self, messages: Iterable[str]) -> None:
        for message in messages:
            self.progress.warn(message)

    def done(
        self, name: str, kept: SupportsInt, total: SupportsInt, unit: str, *, if_none: str = ""
    ) -> None:
        """Record a step. If it kept nothing and the layout cannot go on, `if_none` says why."""
        kept, total, now = int(kept), int(total), perf_counter()
        self.steps.append(Step(name, kept, total, unit, now - self._since))
        self._since = now
        self.progress.note(f"{name}: {kept:,} of {total:,} {unit}")
        if if_none and not kept:
            raise NoLayoutError(f"no layout: step '{name}' left 0 of {total:,} {unit}. {if_none}")
