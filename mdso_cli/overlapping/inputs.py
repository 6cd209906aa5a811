"""From whatever files a user gives to the reads and overlaps that a layout starts from."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from mdso_cli.assembly.records import Overlaps, Reads
from mdso_cli.formats.paf import read_overlaps
from mdso_cli.formats.reads import iterate_reads
from mdso_cli.formats.streams import StrPath
from mdso_cli.progress import Progress


@dataclass(frozen=True)
class LoadedInput:
    reads: Reads
    overlaps: Overlaps
    sequences: Sequence[bytes] | None  # upper-case bases by read number


@contextmanager
def load_input(
    inputs: Sequence[StrPath],
    *,
    preset: str,
    threads: int,
    progress: Progress,
    reads: Sequence[StrPath] = (),
    keep_sequences: bool = False,
) -> Iterator[LoadedInput]:
    found, overlaps = read_overlaps(inputs, threads, progress)
    bases = dict(iterate_reads(reads))
    yield LoadedInput(found, overlaps, [bases[name] for name in found.names] if reads else None)
