"""The seeds that suit an error rate, and the rules of the search that follow from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mdso_cli.native import _core
from mdso_cli.overlapping.batches import Batch
from mdso_cli.overlapping.thresholds import OVERLAPPING as T
from mdso_cli.records.columns import Ints

USE_VECTORS = (
    True  # the tests switch it off, to check the code that runs without vector instructions
)


@dataclass(frozen=True)
class Seeds:
    k: int
    compressed: bool  # a run of one base counts as one letter
    density: float  # the share of all k-mers that are seeds
    error: float  # per letter of one read
    all_pairs: bool = False  # every overlap is wanted, not just enough of them for a layout
    core_depth: int = T.core_depth  # which the limits on a seed's frequency follow

    @property
    def correct(self) -> float:
        """The share of a read's seeds that hold no error."""
        return (1 - self.error) ** self.k

    @property
    def spacing(self) -> float:
        """Letters from one seed that two overlapping reads share to the next."""
        return 1 / (self.density * self.correct**2)

    @property
    def seeding(self) -> tuple[Any, ...]:
        """As `Seeding` in native/seeds.h."""
        return self.k, self.compressed, self.density

    def of(self, batch: Batch) -> tuple[bytes, Ints]:
        """The seeds of the batch's reads in a row, and how many each read has."""
        counts = np.empty(len(batch.reads), np.int32)
        return _core.list_seeds(batch.text, batch.lengths, counts, self.seeding), counts

    def describe(self) -> str:
        kind = "homopolymer-compressed " if self.compressed else ""
        return f"1 in {1 / self.density:.0f} {kind}{self.k}-mers"

    def rules(self, max_depth: int) -> tuple[tuple[Any, ...], ...]:
        """As `Rules` in native/search.h. Reads on sequence deeper than `max_depth` find nothing."""
        searching = (
            1 - T.usual_correct_share * self.correct,
            T.load_factor,
            T.min_copies * self.core_depth * self.correct,
            max_depth * self.correct,
            T.min_length,
            T.min_inner_length,
            T.max_per_pair,
            T.same_diagonal,
            T.faint_seeds,
            T.load_factor,
            round(T.max_missed_seeds * self.spacing),
            self.error >= T.skimmed_error,
        )
        chaining = (
            T.max_gap,
            T.max_indel,
            T.lookback,
            1 / (T.missed_seeds_per_point * self.spacing),
            T.drift_cost,
            T.indel_opening,
            T.indel_cost,
            T.min_score,
            round(T.max_missed_seeds / self.correct**2),
            T.blind_share * self.correct,
        )
        edit_cost = 1 / (T.extension_factor * 2 * self.error + T.extension_margin)
        edit_cost = min(max(edit_cost, T.min_edit_cost), T.max_edit_cost)
        extending = (edit_cost, T.max_drop, T.max_lag, USE_VECTORS)
        return self.seeding, searching, chaining, extending


def seeds_for(error: float, compressed: bool, read_length: int, indexed_bases: int) -> Seeds:
    """The longest and sparsest seeds with which such reads still find each other."""
    spacing = min(T.shared_seed_spacing, read_length / T.shared_seeds_per_read)
    k = T.min_compressed_k if compressed else T.min_k
    letters = 3 if compressed else 4
    while k < T.max_k and (
        (1 - error) ** (2 * (k + 2)) >= max(T.min_survival, T.min_apart_seeds * k / read_length)
        or 2 * indexed_bases / letters**k > T.max_chance_hits
    ):
        k += 2
    return Seeds(k, compressed, min(1 / (spacing * (1 - error) ** (2 * k)), T.max_density), error)
