"""The overlaps of a layout, computed by several jobs that share nothing but files.

A plan file holds the reads' bases, the core and its index. Each job compares a share of the reads
with that core and writes a shard file. Together those give what one process would have found.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict
from typing import BinaryIO

import numpy as np

from mdso_cli.errors import MdsoError
from mdso_cli.formats.jobs.files import open_job_file, write_job_file
from mdso_cli.formats.jobs.kinds import JobFile
from mdso_cli.formats.jobs.shards import gather_shards, write_shard
from mdso_cli.formats.reads.sequences import BASES
from mdso_cli.formats.streams.inputs import StrPath
from mdso_cli.overlapping.batches import Batches
from mdso_cli.overlapping.overlapper import Plan, compare_with_core, plan_layout, with_later_rounds
from mdso_cli.overlapping.search import index_type
from mdso_cli.overlapping.seeds import Seeds
from mdso_cli.progress import Progress
from mdso_cli.records.columns import Mask
from mdso_cli.records.reads import Overlaps, Reads
from mdso_cli.threads import Share

# A plan as plain values: the overlapper, the seeds and the core.
_Plain = tuple[str, dict, bytes]


def write_plan(
    stream: BinaryIO, batches: Batches, preset: str, overlapper: str, progress: Progress
) -> None:
    if not len(batches.usable):
        raise MdsoError("no read is long enough to overlap another. mdso needs long reads.")
    plan = plan_layout(batches, preset, overlapper, progress)
    progress.note(f"core: {len(plan.targets):,} of {len(batches.lengths):,} reads")
    index = index_type(overlapper).stored(batches, plan.targets, plan.seeds)
    content = _digest(batches.sequences.reads), _plain(plan), index
    write_job_file(stream, JobFile.PLAN, content, batches.sequences, [BASES])


def overlap_share(
    stream: BinaryIO, path: StrPath, share: Share, threads: int, progress: Progress
) -> int:
    """Compare every so-manyth read of the plan at `path` with its core. Counts the overlaps."""
    with open_job_file(path) as opened:
        digest, plain, stored = opened.content
        batches, plan = Batches(opened.sequences, threads), _plan(plain)
        index = index_type(plan.overlapper).restore(batches, plan.targets, plan.seeds, stored)
        # Not a run of them, as a core read is compared only with later ones.
        queries = batches.usable[share.number :: share.shares]
        found = Overlaps.collect(compare_with_core(batches, plan, index, queries, progress))
    write_shard(stream, JobFile.OVERLAPS, (digest, plain), share, found)
    return len(found)


def gather_overlaps(
    paths: Sequence[StrPath], batches: Batches, progress: Progress
) -> tuple[Overlaps, Mask]:
    """As `overlaps_for_layout`. The shards must be all those of one plan of these reads."""
    (digest, plain), parts = gather_shards(paths, JobFile.OVERLAPS)
    if digest != _digest(batches.sequences.reads):
        raise MdsoError(f"{paths[0]} was made from other reads. Give --reads those of its plan.")
    handed_over = (parts.pop() for _ in paths)
    return with_later_rounds(batches, _plan(plain), handed_over, progress)


def _plain(plan: Plan) -> _Plain:
    return plan.overlapper, asdict(plan.seeds), plan.targets.astype(np.int64).tobytes()


def _plan(plain: _Plain) -> Plan:
    overlapper, seeds, core = plain
    return Plan(overlapper, Seeds(**seeds), np.frombuffer(core, np.int64))


def _digest(reads: Reads) -> str:
    names = "\n".join(reads.names).encode(errors="surrogateescape")
    return hashlib.sha256(names + reads.lengths.tobytes()).hexdigest()
