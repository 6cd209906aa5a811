"""`mdso layout` as a function."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdso_cli.assembly.options import Options
from mdso_cli.cpus import granted_cpus
from mdso_cli.formats.streams.inputs import StrPath
from mdso_cli.overlapping.presets import DEFAULT_OVERLAPPER, DEFAULT_PRESET
from mdso_cli.progress import Caution, Progress
from mdso_cli.records.comparison import Comparison
from mdso_cli.records.layout import Layout, contig_name
from mdso_cli.records.pileup import Phasing, Pileup
from mdso_cli.running.request import Request
from mdso_cli.running.sample import run_sample


@dataclass(frozen=True)
class Result(Layout):
    """A layout, with what else was asked for. Sequences and qualities are by contig name."""

    consensus: dict[str, str] | None = field(default=None, repr=False)
    qualities: dict[str, NDArray[np.uint8]] | None = field(default=None, repr=False)
    pileup: Pileup | None = field(default=None, repr=False)
    phasing: Phasing | None = field(default=None, repr=False)
    comparison: list[Comparison] | None = None
    warnings: tuple[Caution, ...] = ()  # each is its message, and has a `code`


def layout(
    inputs: StrPath | Sequence[StrPath],
    *,
    reads: StrPath | Sequence[StrPath] = (),
    consensus: bool = False,
    align: bool = False,
    reference: StrPath | None = None,
    bam: StrPath | None = None,
    fastq: StrPath | None = None,
    vcf: StrPath | None = None,
    haplotypes: StrPath | None = None,
    out_dir: StrPath | None = None,
    preset: str = DEFAULT_PRESET,
    overlapper: str = DEFAULT_OVERLAPPER,
    threads: int | None = None,
    progress: Progress = Progress(),
    **options: Any,
) -> Result:
    """Lay out one sample from PAF overlap files or read files. `.table` is the result's DataFrame.

    `reads` go with PAF, so that reads with no overlap are accounted for too. With `consensus`,
    `.consensus` maps each contig's name to its sequence. With `align`, all coordinates are those
    of the consensus. The paths from `reference` to `out_dir` imply it, and do what the command's
    options of those names do. `options` are the fields of `Options`.
    Raises `MdsoError` on bad input, or if no layout is possible.
    """
    files = {"bam": bam, "fastq": fastq, "vcf": vcf, "haplotypes": haplotypes}
    request = Request(
        _paths(inputs),
        _paths(reads),
        Options(**options),
        preset,
        overlapper,
        threads or granted_cpus(),
        reference=None if reference is None else os.fspath(reference),
        files={kind: os.fspath(path) for kind, path in files.items() if path is not None},
        out_dir=None if out_dir is None else os.fspath(out_dir),
        from_python=True,
        consensus=consensus,
        align=align,
    )
    found = run_sample(request, progress)
    parts = {part.name: getattr(found.layout, part.name) for part in fields(Layout)}
    parts["steps"] = found.layout.steps[1:]  # loading is no step of the layout
    if called := found.consensus:
        parts["consensus"] = {contig_name(n): seq.decode() for n, seq in enumerate(called.bases)}
        parts["qualities"] = {contig_name(n): each for n, each in enumerate(called.qualities)}
    if found.aligned:
        parts |= {"pileup": found.aligned.pileup, "phasing": found.aligned.phasing}
    comparison = found.compared.rows if found.compared else None
    return Result(**parts, comparison=comparison, warnings=tuple(found.warnings))


def _paths(given: StrPath | Sequence[StrPath]) -> tuple[str, ...]:
    paths = [given] if isinstance(given, str | os.PathLike) else given
    return tuple(os.fspath(path) for path in paths)
