"""A layout saved with its reads, so that several jobs can polish it and align the reads to it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from itertools import chain
from typing import Any, BinaryIO

from mdso_cli.assembly.options import Options
from mdso_cli.errors import MdsoError
from mdso_cli.formats.jobs.files import open_job_file, write_job_file
from mdso_cli.formats.jobs.kinds import JobFile, job_file_kind
from mdso_cli.formats.jobs.shards import gather_shards
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.formats.streams.inputs import stored_bytes
from mdso_cli.progress import Caution
from mdso_cli.records.layout import Layout
from mdso_cli.records.pileup import Alignments, Turn, Window
from mdso_cli.running.request import Request

_SHARD_KINDS = (JobFile.POLISHED, JobFile.ALIGNED)


@dataclass(frozen=True)
class Checkpoint:
    identity: int  # which its shards name
    layout: Layout
    sequences: Sequences
    warnings: Sequence[Caution]
    choices: dict[str, Any]  # those that shaped the layout
    shards: dict[JobFile, list[str]]

    def polished(self) -> list[tuple[Window, bytes, bytes]] | None:
        """The windows of all shards, if any were given."""
        parts = self._gather(JobFile.POLISHED, None)
        return None if parts is None else list(chain.from_iterable(parts))

    def aligned(self, turns: Sequence[Turn]) -> Alignments | None:
        parts = self._gather(JobFile.ALIGNED, list(turns))
        return None if parts is None else Alignments.concatenate(parts)

    def continued_by(self, request: Request) -> Request:
        """The request, with the choices that the layout was made by."""
        defaults = _choices(Request(()))
        for name, value in _choices(request).items():
            if value not in (defaults[name], self.choices[name]):
                raise MdsoError(
                    f"the checkpoint was made with another --{name.replace('_', '-')}. Leave that "
                    "out here, or make the checkpoint again with it."
                )
        options = dict(self.choices)
        preset, overlapper = options.pop("preset"), options.pop("overlapper")
        return replace(request, options=Options(**options), preset=preset, overlapper=overlapper)

    def _gather(self, kind: JobFile, turns: list[Turn] | None) -> list[Any] | None:
        if not (paths := self.shards[kind]):
            return None
        (identity, own_turns), parts = gather_shards(paths, kind)
        if identity != self.identity:
            raise MdsoError(f"{paths[0]} is a shard of another checkpoint. Make it again.")
        if own_turns != turns:
            raise MdsoError(
                f"{paths[0]} starts or turns a contig otherwise. Give `mdso align` and "
                "`mdso layout` the same --reference."
            )
        return parts


def write_checkpoint(
    stream: BinaryIO,
    request: Request,
    layout: Layout,
    sequences: Sequences,
    warnings: Sequence[Caution],
) -> None:
    write_job_file(stream, JobFile.CHECKPOINT, (layout, warnings, _choices(request)), sequences)


def takes_up_checkpoint(paths: Sequence[str]) -> bool:
    return any(job_file_kind(path) in (JobFile.CHECKPOINT, *_SHARD_KINDS) for path in paths)


@contextmanager
def open_checkpoint(
    paths: Sequence[str], shard_kinds: Sequence[JobFile] = _SHARD_KINDS
) -> Iterator[Checkpoint]:
    """`paths` are one checkpoint and any of its shards of those kinds, in any order."""
    by_kind: dict[JobFile, list[str]] = {kind: [] for kind in JobFile}
    wanted = (JobFile.CHECKPOINT, *shard_kinds)
    stored_bytes(paths)  # says so if one is missing
    for path in paths:
        if (kind := job_file_kind(path)) not in wanted:
            commands = " or ".join(f"`{kind.command}`" for kind in wanted)
            raise MdsoError(f"{path} is not a file that {commands} wrote. Give only those.")
        by_kind[kind].append(path)
    if (count := len(by_kind[JobFile.CHECKPOINT])) != 1:
        raise MdsoError(f"{count} checkpoints were given. Give the one that the shards are of.")
    with open_job_file(by_kind[JobFile.CHECKPOINT][0]) as opened:
        layout, warnings, choices = opened.content
        sequences = replace(opened.sequences, reads=layout.reads)
        yield Checkpoint(opened.identity, layout, sequences, warnings, choices, by_kind)


def _choices(request: Request) -> dict[str, Any]:
    return {"preset": request.preset, "overlapper": request.overlapper, **asdict(request.options)}
