"""The running record of what each step kept."""

from collections.abc import Iterable
from time import perf_counter
from typing import SupportsInt

from mdso_cli.errors import NoLayoutError
from mdso_cli.progress import Progress
from mdso_cli.records.layout import Step

NO_OVERLAPS = (
    "No read overlaps another. Check that the reads are long reads of one genome at 10× or more, "
    "and that the preset (-x ava-ont or ava-pb) suits them."
)


def too_thin(min_overlap: int) -> str:
    return (
        "Too few reads confirm one another. Sequence deeper (10× or more), lower --min-overlap "
        f"(now {min_overlap:,}), or use --plain, which checks nothing."
    )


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
