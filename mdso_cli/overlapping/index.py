"""An index of the seeds of some reads, and the overlaps of other reads with them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdso_cli.native import _core
from mdso_cli.overlapping.batches import Batch, Batches
from mdso_cli.overlapping.seeds import Seeds
from mdso_cli.overlapping.thresholds import OVERLAPPING
from mdso_cli.records.columns import Ints
from mdso_cli.records.identity import matching_share
from mdso_cli.records.reads import Overlaps

_SEEDS_PER_BUCKET = 4  # half a cache line
_OVERLAP_FIELDS = 9


class NativeIndex:
    """An `Index` that is searched by native/search.h."""

    def __init__(self, batches: Batches, targets: Ints, seeds: Seeds) -> None:
        self._seeds = seeds
        lengths = batches.lengths[targets]
        blocks = (lengths >> _core.BLOCK_BITS) + 1
        origins = ((np.cumsum(blocks) - blocks) << _core.BLOCK_BITS).astype(np.int32)
        positions = int(blocks.sum()) << _core.BLOCK_BITS
        packed = np.zeros(positions // 4 + 2 * _core.PACKED_MARGIN, np.uint8)

        def seed(batch: Batch) -> bytes:
            own = origins[batch.rows]
            _core.pack_bases(batch.text, batch.lengths, own, packed)
            counts = np.empty_like(own)
            return _core.list_seeds(batch.text, batch.lengths, own, counts, seeds.seeding)

        table = _collect(batches.map(seed, targets), int(positions * seeds.density))
        table.sort()
        buckets = 2 << (len(table) // (2 * _SEEDS_PER_BUCKET)).bit_length()
        directory = np.zeros(buckets + 1, np.uint32)
        _core.fill_directory(table, directory)
        read_of_block = np.repeat(np.arange(len(targets), dtype=np.int32), blocks)
        self._arrays: tuple[NDArray[Any], ...]
        self._arrays = table, directory, read_of_block, origins, lengths, packed

    def find(self, batch: Batch, first_targets: Ints, max_depth: int) -> Overlaps:
        rules = self._seeds.rules(max_depth)
        rows = _core.find_overlaps(batch.text, batch.lengths, first_targets, self._arrays, rules)
        table = np.frombuffer(rows, np.int32).reshape(-1, _OVERLAP_FIELDS)
        query, start, end, target, target_start, target_end, reverse, holes, bits = map(
            np.copy, table.T
        )
        length = np.minimum(end - start, target_end - target_start)
        matches = ((length - holes) * matching_share(bits.view(np.float32))).astype(np.int32)
        return Overlaps(query, start, end, target, target_start, target_end, reverse > 0, matches)


def _collect(parts: Iterator[bytes], expected: int) -> NDArray[np.uint64]:
    """In numpy's own memory, whose huge pages make the look-ups faster."""
    table, filled = np.empty(expected + expected // 8, np.uint64), 0
    for part in parts:
        more = np.frombuffer(part, np.uint64)
        if filled + len(more) > len(table):
            table = np.concatenate([table[:filled], np.empty(filled // 2 + len(more), np.uint64)])
        table[filled : filled + len(more)] = more
        filled += len(more)
    return table[:filled]


def index_parts(batches: Batches, targets: Ints) -> list[Ints]:
    """Shares of the targets that each fit one index. Every share samples all of the genome."""
    padded = batches.bases(targets) + (len(targets) << _core.BLOCK_BITS)
    count = -(-padded // OVERLAPPING.index_bases)
    return [targets[part::count] for part in range(count)]
