"""`mdso layout` as a function."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from mdso_cli.assembly.options import Options
from mdso_cli.assembly.pipeline import lay_out
from mdso_cli.consensus.stage import call_consensus
from mdso_cli.cpus import granted_cpus
from mdso_cli.errors import MdsoError
from mdso_cli.formats.streams.inputs import StrPath
from mdso_cli.overlapping.inputs import load_input
from mdso_cli.overlapping.presets import DEFAULT_PRESET
from mdso_cli.progress import Progress
from mdso_cli.records.layout import Layout, contig_name


@dataclass(frozen=True)
class Result(Layout):
    """A layout, and if it was asked for, the consensus sequence by contig name."""

    consensus: dict[str, str] | None = field(default=None, repr=False)


def layout(
    inputs: StrPath | Sequence[StrPath],
    *,
    reads: StrPath | Sequence[StrPath] = (),
    consensus: bool = False,
    preset: str = DEFAULT_PRESET,
    threads: int | None = None,
    progress: Progress = Progress(),
    **options: Any,
) -> Result:
    """Lay out the reads of PAF overlap files or of read files. `.table` is the result's DataFrame.

    `reads` go with PAF, so that reads with no overlap are accounted for too. With `consensus`,
    `.consensus` maps each contig's name to its sequence. `options` are the fields of `Options`.
    Raises `MdsoError` on bad input, or if no layout is possible.
    """
    chosen = Options(**options)
    threads = threads or granted_cpus()

    def check_sequences(available: bool) -> None:
        if consensus and not available:
            raise MdsoError(
                "a consensus needs the reads' sequences, and PAF holds none. Add reads=."
            )

    with load_input(
        _paths(inputs),
        reads=_paths(reads),
        preset=preset,
        threads=threads,
        progress=progress,
        check_sequences=check_sequences,
    ) as loaded:
        found = lay_out(
            loaded.reads,
            loaded.hand_over(),
            chosen,
            progress,
            sequences=loaded.sequences,
            threads=threads,
        )
        parts = {part.name: getattr(found, part.name) for part in fields(found)}
        if consensus and loaded.sequences is not None:
            contigs, step = call_consensus(found, loaded.sequences, threads, progress)
            parts["consensus"] = {contig_name(n): bases.decode() for n, bases in enumerate(contigs)}
            parts["steps"] = (*found.steps, step)
        return Result(**parts)


def _paths(given: StrPath | Sequence[StrPath]) -> Sequence[StrPath]:
    return [given] if isinstance(given, str | os.PathLike) else list(given)
