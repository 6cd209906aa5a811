"""mdso's own overlapper: an index of the seeds of some reads (native/index.h), and its search."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mdso_cli.native import _core
from mdso_cli.overlapping.batches import Batch, Batches
from mdso_cli.overlapping.seeds import Seeds
from mdso_cli.records.columns import Ints
from mdso_cli.records.identity import matching_share
from mdso_cli.records.reads import Overlaps
from mdso_cli.threads import in_order

Stored = list[NDArray[Any]]

MIN_PART_BITS = 4  # threads sort the parts side by side
_KEY_BITS, _ENTRY_BITS = 32, 64
_SEEDS_PER_BUCKET = 4  # half a cache line
_OVERLAP_FIELDS = 9


class _Shape(NamedTuple):
    """As `Shape` in native/index.h."""

    part_shift: int
    bucket_shift: int
    key_shift: int
    target_shift: int
    part_room: int

    @classmethod
    def fitting(cls, lengths: Ints, density: float) -> "_Shape":
        target_shift = int(lengths.max(initial=0)).bit_length() + 1
        key_shift = target_shift + len(lengths).bit_length()
        part_bits = max(MIN_PART_BITS, _KEY_BITS + key_shift - _ENTRY_BITS)
        in_part = int(lengths.sum(dtype=np.int64) * density) >> part_bits
        part_shift = _KEY_BITS - part_bits
        bucket_shift = max(part_shift - (in_part // _SEEDS_PER_BUCKET).bit_length(), 0)
        # Room that stays empty takes no memory.
        return cls(part_shift, bucket_shift, key_shift, target_shift, in_part + in_part // 4)


@dataclass(frozen=True)
class NativeIndex:
    """An `Index` that is searched by native/search.h."""

    seeds: Seeds
    arrays: Stored  # the shape, and then those of `Index` in native/index.h

    @classmethod
    def build(cls, batches: Batches, targets: Ints, seeds: Seeds) -> Self:
        return cls(seeds, cls.stored(batches, targets, seeds))

    @classmethod
    def restore(cls, batches: Batches, targets: Ints, seeds: Seeds, stored: Stored) -> Self:
        return cls(seeds, stored)

    @classmethod
    def stored(cls, batches: Batches, targets: Ints, seeds: Seeds) -> Stored:
        lengths = batches.lengths[targets]
        sizes = lengths.astype(np.int64) // 4 + 1
        origins = np.cumsum(sizes) - sizes
        packed = np.zeros(sizes.sum() + 2 * _core.PACKED_MARGIN, np.uint8)

        def seed(batch: Batch) -> tuple[bytes, Ints, int]:
            _core.pack_bases(batch.text, batch.lengths, origins[batch.rows], packed)
            return *seeds.of(batch), batch.rows.start

        shape = _Shape.fitting(lengths, seeds.density)
        filled = np.zeros(2 ** (_KEY_BITS - shape.part_shift), np.int64)
        table = np.zeros((len(filled), shape.part_room), np.uint64)
        for listed in batches.map(seed, targets):
            before = filled.copy()
            _core.enter_seeds(*listed, table, filled, shape)
            if filled.max() > shape.part_room:  # the seeds of a deep repeat crowd one part
                shape = shape._replace(part_room=2 * int(filled.max()))
                table, filled = _widened(table, before, shape.part_room), before
                _core.enter_seeds(*listed, table, filled, shape)

        buckets = 2 ** (shape.part_shift - shape.bucket_shift)
        directory = np.zeros((len(filled), buckets + 1), np.uint32)

        def sort(part: int) -> None:
            entries = table[part, : filled[part]]
            entries.sort()
            _core.fill_directory(entries, directory[part], shape.key_shift + shape.bucket_shift)

        list(in_order(sort, range(len(filled)), batches.threads))
        return [np.array(shape), table, directory, origins, lengths, packed]

    def find(self, batch: Batch, first_targets: Ints, max_depth: int) -> Overlaps:
        (shape, *arrays), rules = self.arrays, self.seeds.rules(max_depth)
        rows = _core.find_overlaps(
            batch.text, batch.lengths, first_targets, tuple(arrays), tuple(shape), rules
        )
        table = np.frombuffer(rows, np.int32).reshape(-1, _OVERLAP_FIELDS)
        query, start, end, target, target_start, target_end, reverse, holes, bits = map(
            np.copy, table.T
        )
        length = np.minimum(end - start, target_end - target_start)
        matches = ((length - holes) * matching_share(bits.view(np.float32))).astype(np.int32)
        return Overlaps(query, start, end, target, target_start, target_end, reverse > 0, matches)


def _widened(table: NDArray[np.uint64], filled: Ints, room: int) -> NDArray[np.uint64]:
    wider = np.zeros((len(table), room), np.uint64)
    for part, count in enumerate(filled):
        wider[part, :count] = table[part, :count]
    return wider
