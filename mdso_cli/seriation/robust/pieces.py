"""Orders the safe part of a matrix, and cuts each ordered piece into cells."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mdso_cli.eigen.indices import entry_rows
from mdso_cli.seriation.groups import group_starts, rank_within
from mdso_cli.seriation.ordering import order_and_merge, order_by_baseline
from mdso_cli.seriation.result import Seriation
from mdso_cli.seriation.robust.links import link_spans
from mdso_cli.seriation.robust.skeleton import is_major
from mdso_cli.seriation.settings import Settings

# A cell is this many times as long as its piece's mean link, so nearly all links of an item lie in
# its own cell and the two beside it.
LINKS_PER_CELL = 5
# Cells further apart than this are different places.
NEAR_CELLS = 2
# A shorter piece has no two ends to tell apart: a clique's mean link is a third of its length.
MIN_LINKS_PER_PIECE = 6


@dataclass(frozen=True)
class Pieces:
    """Ordered stretches of items. Cells are numbered along each piece, piece after piece."""

    rows: np.ndarray
    """The items, in order."""
    cell: np.ndarray
    """For each of `rows`."""
    piece_of_cell: np.ndarray

    @property
    def end_cells(self) -> np.ndarray:
        """Piece p has the ends 2p (its first cell) and 2p + 1 (its last)."""
        first = group_starts(self.piece_of_cell)
        return np.column_stack((first, first + np.bincount(self.piece_of_cell) - 1)).ravel()


def order_skeleton(
    links: sparse.csr_array, component: np.ndarray, settings: Settings, circular: bool | None
) -> tuple[Pieces, Seriation]:
    """The pieces that are long enough to have two ends, and the seriation that they come from."""
    found = _order_chains(links, settings, circular)
    length = mean_link_length(links, found.rank, found.piece, circular)
    is_long = np.bincount(found.piece) > MIN_LINKS_PER_PIECE * length
    rows = found.order[(is_long[found.piece] | is_major(found.piece, component))[found.order]]
    return _cut_into_cells(rows, found.piece[rows], length[found.piece[rows]]), found


def _order_chains(links: sparse.csr_array, settings: Settings, circular: bool | None) -> Seriation:
    """Normalise, and order each component in one piece.

    The filament can go astray in a short chain, whose higher eigenvectors show only noise. There
    the baseline keeps linked items closer, and its order is taken.
    """
    settings = replace(settings, normalize=True)
    # Even a ring may have fallen into chains.
    shape = False if circular is False else None
    baseline = order_by_baseline(links, settings, shape)
    if settings.method == "spectral":
        return baseline
    filament = order_and_merge(links, settings, shape)
    component = baseline.component
    by_filament, by_baseline = (
        mean_link_length(links, found.rank, component, circular) for found in (filament, baseline)
    )
    rank = np.where((by_filament <= by_baseline)[component], filament.rank, baseline.rank)
    warnings = filament.warnings + baseline.warnings
    return Seriation.from_ranks(rank, component, component, filament.embedding, warnings)


def mean_link_length(
    links: sparse.csr_array, rank: np.ndarray, piece: np.ndarray, circular: bool | None
) -> np.ndarray:
    """For each piece, how many places its links span on average, counting both their items."""
    owner, count = piece[entry_rows(links)], piece.max() + 1
    total = np.bincount(owner, link_spans(links, rank, piece, circular), count)
    return 1 + total / np.maximum(np.bincount(owner, minlength=count), 1)


def _cut_into_cells(rows: np.ndarray, piece: np.ndarray, link_length: np.ndarray) -> Pieces:
    """`rows` are in order; `piece` and `link_length` go with them. A piece has two rows or more."""
    _, first, piece, size = np.unique(
        piece, return_index=True, return_inverse=True, return_counts=True
    )
    cells = np.maximum(2, size // (LINKS_PER_CELL * link_length[first])).astype(np.intp)
    place = rank_within(piece, np.arange(len(rows)))
    cell = (np.cumsum(cells) - cells)[piece] + place * cells[piece] // size[piece]
    return Pieces(rows, cell, np.repeat(np.arange(len(cells)), cells))
