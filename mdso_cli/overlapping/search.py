"""What an overlapper must offer, and the search of many reads with it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol, Self

import numpy as np

from mdso_cli.overlapping.batches import Batch, Batches
from mdso_cli.overlapping.index import NativeIndex, Stored
from mdso_cli.overlapping.seeds import Seeds
from mdso_cli.progress import Progress
from mdso_cli.records.columns import Ints
from mdso_cli.records.reads import Overlaps


class Index(Protocol):
    """An overlapper's index of some reads. `targets` are sorted read numbers."""

    @classmethod
    def build(cls, batches: Batches, targets: Ints, seeds: Seeds) -> Self: ...

    @classmethod
    def stored(cls, batches: Batches, targets: Ints, seeds: Seeds) -> Stored:
        """As much of building as can be done once, and kept for other processes."""

    @classmethod
    def restore(cls, batches: Batches, targets: Ints, seeds: Seeds, stored: Stored) -> Self: ...

    def find(self, batch: Batch, first_targets: Ints, max_depth: int) -> Overlaps:
        """The overlaps of each read with the targets from its first on. Called by many threads.

        Queries are numbered within the batch, and targets within the index. Sequence that the
        targets cover more than `max_depth` times need not be found.
        """


def index_type(overlapper: str) -> type[Index]:
    if overlapper == "native":
        return NativeIndex
    from mdso_cli.overlapping.minimap import MappyIndex, load_library

    load_library()
    return MappyIndex


def search(
    index: Index,
    targets: Ints,
    batches: Batches,
    queries: Ints,
    after: Ints,
    max_depth: int,
    progress: Progress = Progress(),
) -> Iterator[Overlaps]:
    """Each query's overlaps with the targets above its `after`, batch by batch."""
    first_targets = np.searchsorted(targets, after, side="right").astype(np.int32)

    def find(batch: Batch) -> Overlaps:
        found = index.find(batch, first_targets[batch.rows], max_depth)
        query, target = batch.reads[found.query], targets[found.target]
        advance(len(batch.text))
        return replace(found, query=query.astype(np.int32), target=target.astype(np.int32))

    with progress.bar("Overlapping", batches.bases(queries)) as advance:
        yield from batches.map(find, queries)
