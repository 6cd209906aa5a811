"""A shard holds one job's share of a step. All of them together stand for the step."""

from collections.abc import Sequence
from typing import Any, BinaryIO

from mdso_cli.errors import MdsoError
from mdso_cli.formats.jobs.files import open_job_file, write_job_file
from mdso_cli.formats.jobs.kinds import JobFile
from mdso_cli.formats.streams.inputs import StrPath
from mdso_cli.threads import Share


def write_shard(stream: BinaryIO, kind: JobFile, run: object, share: Share, found: object) -> None:
    """`run` is whatever all shards of the step have in common. It must be plain values."""
    write_job_file(stream, kind, (run, tuple(share), found))


def gather_shards(paths: Sequence[StrPath], kind: JobFile) -> tuple[Any, list[Any]]:
    """What they have in common, and what each found, in the order of their shares."""
    common, numbers, found = None, [], {}
    for path in paths:
        with open_job_file(path) as opened:
            run, (number, count), found[number] = opened.content
        numbers.append(number)
        if (common := common or (run, count)) != (run, count):
            raise MdsoError(
                f"{path} and {paths[0]} are shards of different runs. Give those of one."
            )
    for number in range(count):
        if (times := numbers.count(number)) != 1:
            fault = "given more than once" if times else "missing"
            raise MdsoError(f"{kind.word} {number + 1}/{count} is {fault}. Give each shard once.")
    return run, [found.pop(number) for number in range(count)]
