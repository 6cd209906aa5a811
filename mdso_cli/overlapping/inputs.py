"""From whatever files a user gives to the reads and overlaps that a layout starts from."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

from mdso_cli.errors import MdsoError
from mdso_cli.formats.paf.files import parse_overlaps
from mdso_cli.formats.reads.files import store_files, store_streams
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.formats.streams.inputs import StrPath
from mdso_cli.formats.streams.kinds import Kind, open_inputs
from mdso_cli.overlapping.presets import DEFAULT_OVERLAPPER, OVERLAPPERS, PRESETS
from mdso_cli.progress import Progress
from mdso_cli.records.reads import Overlaps, Reads


@dataclass
class LoadedInput:
    reads: Reads
    overlaps: Overlaps
    sequences: Sequences | None

    def hand_over(self) -> Overlaps:
        """Give up the overlaps, so that their memory is freed once the caller is done with them."""
        overlaps = self.overlaps
        del self.overlaps
        return overlaps


@contextmanager
def load_input(
    inputs: Sequence[StrPath],
    *,
    preset: str,
    threads: int,
    progress: Progress,
    overlapper: str = DEFAULT_OVERLAPPER,
    reads: Sequence[StrPath] = (),
    keep_tags: bool = False,
    check_sequences: Callable[[bool], None] = lambda available: None,
) -> Iterator[LoadedInput]:
    """Read `inputs`, which are all PAF or all reads. The sequences last until the block ends.

    `reads` go with PAF. `check_sequences` hears before the long work whether there are any bases.
    """
    if preset not in PRESETS:
        raise MdsoError(f"the preset must be one of {', '.join(PRESETS)}, not {preset!r}.")
    if overlapper not in OVERLAPPERS:
        raise MdsoError(f"the overlapper must be {' or '.join(OVERLAPPERS)}, not {overlapper!r}.")
    if [os.fspath(path) for path in (*inputs, *reads)].count("-") > 1:
        raise MdsoError("standard input ('-') can be read only once.")
    with ExitStack() as stack:
        sequences = None
        with open_inputs(inputs, progress) as (kind, streams):
            check_sequences(kind == Kind.READS or bool(reads))
            if kind == Kind.READS:
                if reads:
                    raise MdsoError("--reads goes with PAF, but the input is reads. Leave it out.")
                sequences = stack.enter_context(
                    store_streams(streams, progress, threads, keep_tags)
                )
            else:
                known = None
                if reads:
                    sequences = stack.enter_context(
                        store_files(reads, progress, threads, keep_tags)
                    )
                    known = sequences.reads
                loaded = LoadedInput(*parse_overlaps(streams, threads, progress, known), sequences)
        if kind == Kind.READS:
            assert sequences
            loaded = _overlap(sequences, preset, threads, progress, overlapper)
        yield loaded


def _overlap(
    sequences: Sequences, preset: str, threads: int, progress: Progress, overlapper: str
) -> LoadedInput:
    # Imported here, as a run from PAF need not wait for them.
    from mdso_cli.overlapping.overlapper import overlaps_for_layout

    overlaps, compared = overlaps_for_layout(sequences, preset, threads, progress, overlapper)
    return LoadedInput(replace(sequences.reads, compared=compared), overlaps, sequences)
