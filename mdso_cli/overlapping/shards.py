"""The overlaps of a layout, computed by several jobs that share nothing but files.

A plan file holds the reads' bases, the core and its index. Each job compares a share of the reads
with that core and writes a shard file. Together those give what one process would have found.

Both are a line that names their kind, a line of JSON, and arrays in numpy's .npy format.
"""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, fields
from tokenize import TokenError
from typing import Any, BinaryIO

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from mdso_cli import __version__
from mdso_cli.errors import MdsoError
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.formats.streams.inputs import StrPath
from mdso_cli.overlapping.batches import Batches
from mdso_cli.overlapping.overlapper import Plan, compare_with_core, plan_layout, with_later_rounds
from mdso_cli.overlapping.presets import PLAN_LINE, SHARD_LINE
from mdso_cli.overlapping.search import index_type
from mdso_cli.overlapping.seeds import Seeds
from mdso_cli.progress import Progress
from mdso_cli.records.columns import Mask
from mdso_cli.records.reads import Overlaps, Reads

_Header = dict[str, Any]


def write_plan(
    stream: BinaryIO, batches: Batches, preset: str, overlapper: str, progress: Progress
) -> None:
    if not len(batches.usable):
        raise MdsoError("no read is long enough to overlap another. mdso needs long reads.")
    plan = plan_layout(batches, preset, overlapper, progress)
    progress.note(f"core: {len(plan.targets):,} of {len(batches.lengths):,} reads")
    header = {
        "version": __version__,
        "reads": _digest(batches.sequences.reads),
        "overlapper": overlapper,
        "seeds": asdict(plan.seeds),
    }
    index = index_type(overlapper).stored(batches, plan.targets, plan.seeds)
    _write(stream, PLAN_LINE, header, [plan.targets, batches.lengths, *index])
    stream.writelines(map(batches.sequences.__getitem__, range(len(batches.lengths))))


def write_shard(
    stream: BinaryIO, path: StrPath, shard: int, shards: int, threads: int, progress: Progress
) -> int:
    """Compare every so-manyth read of the plan at `path` with its core. Counts the overlaps."""
    with _read(path) as (file, header, (core, lengths, *stored)):
        ends = file.tell() + np.cumsum(lengths, dtype=np.int64)
        if ends[-1] != os.fstat(file.fileno()).st_size:
            raise EOFError
        absent = np.zeros_like(lengths)  # qualities and tags
        sequences = Sequences(Reads((), lengths), ends - lengths, file.fileno(), absent, absent)
        batches, plan = Batches(sequences, threads), _plan(header, core)
        index = index_type(plan.overlapper).restore(batches, core, plan.seeds, stored)
        queries = batches.usable[shard::shards]
        found = Overlaps.collect(compare_with_core(batches, plan, index, queries, progress))
    columns = [getattr(found, field.name) for field in fields(found)]
    _write(stream, SHARD_LINE, header | {"shard": shard, "shards": shards}, [core, *columns])
    return len(found)


def gather_shards(
    paths: Sequence[StrPath], batches: Batches, progress: Progress
) -> tuple[Overlaps, Mask]:
    """As `overlaps_for_layout`. The shards must be all those of one plan of these reads."""
    parts, numbers, headers = [], [], []
    for path in paths:
        with _read(path) as (_, header, (core, *columns)):
            numbers.append(header.pop("shard") + 1)
            headers.append(header)
            parts.append(Overlaps(*columns))
        if header != headers[0]:
            raise MdsoError(
                f"{path} and {paths[0]} are shards of different runs. Give those of one."
            )
    if header["reads"] != _digest(batches.sequences.reads):
        raise MdsoError(f"{paths[0]} was made from other reads. Give --reads those of its plan.")
    for number in range(1, header["shards"] + 1):
        if (count := numbers.count(number)) != 1:
            fault = "given more than once" if count else "missing"
            raise MdsoError(f"shard {number}/{header['shards']} is {fault}. Give each shard once.")
    handed_over = (parts.pop() for _ in paths)
    return with_later_rounds(batches, _plan(header, core), handed_over, progress)


def _plan(header: _Header, core: NDArray[Any]) -> Plan:
    return Plan(header["overlapper"], Seeds(**header["seeds"]), core)


def _digest(reads: Reads) -> str:
    names = "\n".join(reads.names).encode(errors="surrogateescape")
    return hashlib.sha256(names + reads.lengths.tobytes()).hexdigest()


def _checksums(arrays: Sequence[NDArray[Any]]) -> list[int]:
    """The search trusts an index, so a damaged one must not reach it."""
    return [isal_zlib.crc32(array.data) for array in arrays]


def _write(stream: BinaryIO, line: bytes, header: _Header, arrays: Sequence[NDArray[Any]]) -> None:
    stream.write(line + json.dumps(header | {"checksums": _checksums(arrays)}).encode() + b"\n")
    for array in arrays:
        np.lib.format.write_array_header_1_0(
            stream, np.lib.format.header_data_from_array_1_0(array)
        )
        stream.write(array.data)


@contextmanager
def _read(path: StrPath) -> Iterator[tuple[BinaryIO, _Header, list[NDArray[Any]]]]:
    try:
        with open(path, "rb") as file:
            file.readline()
            header = json.loads(file.readline())
            if header["version"] != __version__:
                raise MdsoError(f"{path} is from mdso {header['version']}. Make it again.")
            checksums = header.pop("checksums")
            arrays = [np.lib.format.read_array(file) for _ in checksums]
            if _checksums(arrays) != checksums:
                raise EOFError
            yield file, header, arrays
    except (EOFError, KeyError, SyntaxError, TokenError, TypeError, ValueError):
        raise MdsoError(f"{path} is damaged or cut off. Make it again.") from None
    except OSError as error:
        raise MdsoError(f"{path} cannot be read ({error.strerror}).") from None
