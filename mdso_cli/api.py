"""`mdso layout` as a function."""

import os
from collections.abc import Sequence
from typing import Any

from mdso_cli.assembly.options import Options
from mdso_cli.assembly.pipeline import lay_out
from mdso_cli.cpus import granted_cpus
from mdso_cli.formats.streams.inputs import StrPath
from mdso_cli.overlapping.inputs import load_input
from mdso_cli.overlapping.presets import DEFAULT_PRESET
from mdso_cli.progress import Progress
from mdso_cli.records.layout import Layout


def layout(
    inputs: StrPath | Sequence[StrPath],
    *,
    reads: StrPath | Sequence[StrPath] = (),
    preset: str = DEFAULT_PRESET,
    threads: int | None = None,
    progress: Progress = Progress(),
    **options: Any,
) -> Layout:
    """Lay out the reads of PAF overlap files or of read files. `.table` is the result's DataFrame.

    `reads` go with PAF, so that reads with no overlap are accounted for too. `options` are the
    fields of `Options`. Raises `MdsoError` on bad input, or if no layout is possible.
    """
    chosen = Options(**options)
    threads = threads or granted_cpus()
    with load_input(
        _paths(inputs),
        reads=_paths(reads),
        preset=preset,
        threads=threads,
        progress=progress,
        keep_sequences=True,
    ) as loaded:
        return lay_out(
            loaded.reads,
            loaded.hand_over(),
            chosen,
            progress,
            sequences=loaded.sequences,
            threads=threads,
        )


def _paths(given: StrPath | Sequence[StrPath]) -> Sequence[StrPath]:
    return [given] if isinstance(given, str | os.PathLike) else list(given)
