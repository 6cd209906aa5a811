"""Seriate the backbone, and keep the neighbours in that order that overlaps confirm."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.options import Options
from mdso_cli.assembly.ordering.backbone import Backbone, build_backbone
from mdso_cli.assembly.ordering.chains import Chains, single_reads
from mdso_cli.assembly.steps import StepLog
from mdso_cli.progress import Caution
from mdso_cli.records.arrays import best_per_key, best_rows, group_quantile, pack
from mdso_cli.records.columns import Ints
from mdso_cli.records.layout import Spectrum
from mdso_cli.records.reads import Reads
from mdso_cli.seriation import Seriation, Settings, order_pieces


@dataclass(frozen=True)
class Ordered:
    backbone: Backbone
    chains: Chains
    spectrum: Spectrum


def order(reads: Reads, cleaned: Cleaned, options: Options, log: StepLog) -> Ordered:
    backbone = build_backbone(reads, cleaned)
    log.done("backbone", len(backbone.read), len(reads), "reads lie in no other", needed=True)

    similarity = similarity_matrix(backbone, options.quantile)
    log.done("threshold", similarity.nnz // 2, len(backbone.arcs) // 2, "end-to-end overlaps")

    pieces = order_pieces(similarity, seriation_settings(options), circular=None)
    log.warn(Caution("seriation", text) for text in pieces.warnings)
    chains = _confirm_order(backbone, pieces)
    size = len(backbone.read)
    neighbours = size - (pieces.piece.max() + 1)
    log.done("seriate", size - chains.count(), neighbours, "neighbours confirmed")
    spectrum = Spectrum(backbone.read, similarity, pieces.component, pieces.embedding, pieces.order)
    return Ordered(backbone, chains, spectrum)


def seriation_settings(options: Options) -> Settings:
    """As in the paper's genome experiment: D⁻¹WD⁻¹, and an unscaled embedding."""
    return Settings(
        method=options.method,
        dimensions=options.dimensions,
        neighbors=options.neighbors,
        normalize=True,
        scaling="none",
    )


def similarity_matrix(backbone: Backbone, quantile: float) -> csr_array:
    """Matching bases, for the overlaps that are among the stronger ones at a read's end.

    The threshold is per read end because no single one suits replicons of different depth.
    """
    arcs = backbone.arcs.take(backbone.arcs.anchored & backbone.between_good)
    threshold = group_quantile(arcs.source, arcs.matches, len(backbone.length), quantile)
    strong = arcs.matches >= threshold[arcs.source]
    arcs = arcs.take(np.repeat(strong[::2] | strong[1::2], 2))
    return strongest_per_pair(arcs.source // 2, arcs.target // 2, arcs.matches, len(backbone.read))


def strongest_per_pair(row: Ints, column: Ints, matches: Ints, size: int) -> csr_array:
    """Two reads of a small circle overlap twice. Summed, all such pairs would look alike."""
    best = best_per_key(pack(row, column), matches)
    weights = matches[best].clip(1).astype(float)
    return csr_array((weights, (row[best], column[best])), shape=(size, size))


def _confirm_order(backbone: Backbone, pieces: Seriation) -> Chains:
    """Join each read to the next of its piece, where they overlap end to end.

    The overlaps also give the strands. Where two of them disagree on a read's strand, the order
    is locally wrong, and it is cut there.
    """
    arcs, size = backbone.arcs, len(backbone.read)
    rank = np.empty(size, np.int64)
    rank[pieces.order] = np.arange(size)
    source, target = arcs.source // 2, arcs.target // 2
    onward = np.flatnonzero(
        arcs.anchored
        & (rank[target] == rank[source] + 1)
        & (pieces.piece[target] == pieces.piece[source])
    )
    best = best_rows(rank[source[onward]], arcs.matches[onward], size)
    path = onward[best[best >= 0]]

    arriving, leaving = arcs.target[path[:-1]], arcs.source[path[1:]]
    turns_back = arriving == leaving ^ 1
    sound = np.ones(len(path), bool)
    sound[:-1] &= ~turns_back
    sound[1:] &= ~turns_back
    return single_reads(backbone).joined(path[sound], backbone)
