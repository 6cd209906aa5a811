"""What an overlapper must offer, and the search of many reads with it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from mdso_cli.overlapping.batches import Batch, Batches
from mdso_cli.overlapping.index import NativeIndex
from mdso_cli.overlapping.seeds import Seeds
from mdso_cli.records.columns import Ints
from mdso_cli.records.reads import Overlaps


class Index(Protocol):
    """An overlapper's index of some reads. `targets` are sorted read numbers."""

    def __init__(self, batches: Batches, targets: Ints, seeds: Seeds) -> None: ...

    def find(self, batch: Batch, first_targets: Ints, max_depth: int) -> Overlaps:
        """The overlaps of each read with the targets from its first on. Called by many threads.

        Queries are numbered within the batch, and targets within the index. Sequence that the
        targets cover more than `max_depth` times need not be found.
        """


def index_type(overlapper: str) -> type[Index]:
    if overlapper == "native":
        return NativeIndex
    from mdso_cli.overlapping.minimap import MappyIndex, load_library

    load_library()  # fails now, before the long work
    return MappyIndex


def search(
    index: Index, targets: Ints, batches: Batches, queries: Ints, after: Ints, max_depth: int
) -> Iterator[tuple[Overlaps, int]]:
    """Each query's overlaps with the targets above its `after`, and the bases done, by batch."""
    first_targets = np.searchsorted(targets, after, side="right").astype(np.int32)

    def find(batch: Batch) -> tuple[Overlaps, int]:
        found = index.find(batch, first_targets[batch.rows], max_depth)
        query, target = batch.reads[found.query], targets[found.target]
        found = replace(found, query=query.astype(np.int32), target=target.astype(np.int32))
        return found, len(batch.text)

    return batches.map(find, queries)
