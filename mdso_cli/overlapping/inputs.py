"""From whatever files a user gives to the reads and overlaps that a layout starts from."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

from mdso_cli.errors import MdsoError
from mdso_cli.formats.jobs.kinds import JobFile, job_file_kind
from mdso_cli.formats.paf.files import parse_overlaps
from mdso_cli.formats.reads.files import store_files, store_streams
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.formats.streams.inputs import StrPath
from mdso_cli.formats.streams.kinds import Kind, open_inputs
from mdso_cli.overlapping.presets import DEFAULT_OVERLAPPER, OVERLAPPERS, PRESETS
from mdso_cli.progress import Progress
from mdso_cli.records.columns import Mask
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
    """Read `inputs`, all PAF, all reads or all shards. The sequences last until the block ends.

    `reads` go with PAF or shards. `check_sequences` hears before the long work if there are bases.
    """
    if preset not in PRESETS:
        raise MdsoError(f"the preset must be one of {', '.join(PRESETS)}, not {preset!r}.")
    if overlapper not in OVERLAPPERS:
        raise MdsoError(f"the overlapper must be {' or '.join(OVERLAPPERS)}, not {overlapper!r}.")
    if [os.fspath(path) for path in (*inputs, *reads)].count("-") > 1:
        raise MdsoError("standard input ('-') can be read only once.")
    if _are_shards(inputs, reads):
        from mdso_cli.overlapping.batches import Batches
        from mdso_cli.overlapping.shards import gather_overlaps

        check_sequences(True)
        with store_files(reads, progress, threads, keep_tags) as stored:
            yield _from_core(stored, *gather_overlaps(inputs, Batches(stored, threads), progress))
        return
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
            # Imported here, as a run from PAF need not wait for it.
            from mdso_cli.overlapping.overlapper import overlaps_for_layout

            loaded = _from_core(
                sequences, *overlaps_for_layout(sequences, preset, threads, progress, overlapper)
            )
        yield loaded


def _are_shards(inputs: Sequence[StrPath], reads: Sequence[StrPath]) -> bool:
    for path in inputs:
        if job_file_kind(path) == JobFile.PLAN:
            raise MdsoError(f"{path} is a plan. Give the shards that `mdso overlap` makes of it.")
    others = [path for path in inputs if job_file_kind(path) != JobFile.OVERLAPS]
    if len(others) == len(inputs):
        return False
    if others:
        raise MdsoError(f"{others[0]} is no shard of a plan, but other inputs are. Leave it out.")
    if not reads:
        raise MdsoError("shards of a plan need its reads too. Add --reads.")
    return True


def _from_core(sequences: Sequences, overlaps: Overlaps, core: Mask) -> LoadedInput:
    return LoadedInput(replace(sequences.reads, compared=core), overlaps, sequences)
