"""The steps from a similarity matrix to an order."""

from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from mdso_cli.seriation.duplicates import first_copy
from mdso_cli.seriation.groups import find_components
from mdso_cli.seriation.merging import join_ends
from mdso_cli.seriation.ordering import order_and_merge, order_by_baseline, order_by_filament
from mdso_cli.seriation.result import Seriation
from mdso_cli.seriation.robust.steps import order_robustly
from mdso_cli.seriation.settings import Method, Settings
from mdso_cli.seriation.similarity import check_similarity, to_graph

# Sums split between threads round differently, so one thread keeps results the same everywhere.
_one_thread = ThreadpoolController().wrap(limits=1)


@_one_thread
def seriate(
    matrix: Any,
    circular: bool | None = False,
    method: Method = "filament",
    *,
    robust: bool = False,
    **choices: Any,
) -> Seriation:
    """Order the rows of a similarity matrix so that similar items are close.

    `matrix` is square, symmetric and non-negative: an array, a DataFrame, nested lists or a scipy
    sparse matrix. `circular` says whether the items lie on a ring; None decides from the data.
    `robust` sets aside the items that link distant parts, and puts them back at the end. `choices`
    are the other fields of `Settings`.
    """
    settings = Settings(method, **choices)
    checked = check_similarity(matrix)
    distinct, original = np.unique(first_copy(checked), return_inverse=True)
    similarity = to_graph(checked)
    order = order_robustly if robust else order_and_merge
    if len(distinct) == len(original):
        return order(similarity, settings, circular)
    once = order(similarity[distinct][:, distinct], settings, circular)
    with_copies = Seriation.from_ranks(
        once.rank[original],
        once.piece[original],
        find_components(similarity),
        once.embedding[original],
        once.warnings,
    )
    set_aside = np.flatnonzero(np.isin(original, once.set_aside))
    return replace(with_copies, set_aside=set_aside)


@_one_thread
def order_pieces(matrix: Any, settings: Settings, circular: bool | None) -> Seriation:
    """Order each connected piece of the similarity that Algorithm 3 builds, without merging."""
    order = order_by_baseline if settings.method == "spectral" else order_by_filament
    return order(to_graph(check_similarity(matrix)), settings, circular)


def merge_pieces(matrix: Any, pieces: Seriation, window: int = Settings.merge_window) -> Seriation:
    """Join pieces until no similarity is left between the `window` items at any two ends."""
    return join_ends(to_graph(check_similarity(matrix)), pieces, window)
