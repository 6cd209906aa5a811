"""What the embedding makes of false links: do they spoil the order, and does it show them?

A false link is a shortcut across the chain, so its two reads should lie unusually far apart in
the embedding. Each set's backbone is seriated as cleaned, with lone false links planted, and
with the repeat filter off.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse

from benchmarks import datasets, markdown
from benchmarks.accuracy import truth_of
from mdso_cli.assembly.cleaning.stage import clean
from mdso_cli.assembly.options import Options
from mdso_cli.assembly.ordering.backbone import build_backbone
from mdso_cli.assembly.ordering.stage import seriation_settings, similarity_matrix
from mdso_cli.assembly.steps import StepLog
from mdso_cli.evaluation import Truth
from mdso_cli.formats.paf.files import read_overlaps
from mdso_cli.progress import Progress
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.distinct import distinct_overlaps
from mdso_cli.seriation import Seriation, order_pieces

SETS = ["ecoli-pacbio", "repeats", "plasmids", "thin", "linear"]
PLANTED = 10
# A link counts as shown if it is longer in the embedding than this share of the true links.
TRUE_LINKS_BELOW = 0.99


class Places:
    """Where each backbone read really lies; replicon -1 if that is unknown."""

    def __init__(self, names: list[str], truth: Truth) -> None:
        places = truth.places
        row_of = {truth.reads.names[read]: row for row, read in enumerate(places.query)}
        row = np.array([row_of.get(name, -1) for name in names])
        self.replicon = np.where(row >= 0, places.target[row], -1)
        self.middle = (places.target_start[row] + places.target_end[row]) // 2
        self.half = (places.target_end[row] - places.target_start[row]) // 2
        self.size = truth.replicons.lengths[places.target[row]]

    def known(self, one: Ints, other: Ints) -> Mask:
        return (self.replicon[one] >= 0) & (self.replicon[other] >= 0)

    def overlap(self, one: Ints, other: Ints) -> Mask:
        apart = np.abs(self.middle[one] - self.middle[other]) % self.size[one]
        near = np.minimum(apart, self.size[one] - apart) < self.half[one] + self.half[other]
        return near & (self.replicon[one] == self.replicon[other])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.shortcuts", description=__doc__)
    datasets.add_options(parser, {name: datasets.ACCURACY[name] for name in SETS})
    options = parser.parse_args()
    print(markdown.head("set", "matrix", "false links", "shown", "filament", "baseline"))
    for folder in datasets.built(options.sets or SETS, datasets.ACCURACY, options.cache):
        matrices, places = matrices_of(folder)
        for number, (name, matrix) in enumerate(matrices.items()):
            print(markdown.row(["" if number else folder.name, name, *figures(matrix, places)]))


def matrices_of(folder: Path) -> tuple[dict[str, sparse.csr_array], Places]:
    reads, overlaps = read_overlaps([folder / "overlaps.paf"])
    cleaned = clean(reads, distinct_overlaps(overlaps), None, StepLog(Progress()))
    backbone = build_backbone(reads, cleaned)
    matrix = similarity_matrix(backbone, Options.quantile)
    linked = np.flatnonzero(np.diff(matrix.indptr))
    cells = np.random.default_rng(0).choice(linked, (2, PLANTED), replace=False)
    planted = sparse.csr_array((np.full(PLANTED, np.median(matrix.data)), cells), matrix.shape)
    all_arcs = replace(backbone.arcs, anchored=np.ones(len(backbone.arcs), bool))
    matrices = {
        "as cleaned": matrix,
        "lone links planted": matrix + planted + planted.T,
        "repeat filter off": similarity_matrix(replace(backbone, arcs=all_arcs), Options.quantile),
    }
    return matrices, Places([reads.names[read] for read in backbone.read], truth_of(folder))


def figures(matrix: sparse.csr_array, places: Places) -> list[str]:
    filament, baseline = (
        order_pieces(matrix, seriation_settings(Options(method=method)), circular=None)
        for method in ("filament", "spectral")
    )
    links = sparse.triu(matrix).tocoo()
    scored = places.known(links.row, links.col)
    one, other = links.row[scored], links.col[scored]
    false = ~places.overlap(one, other)
    # Each component is embedded at the same size, so links are longer in a smaller one.
    spread = np.bincount(filament.component)[filament.component[one]]
    length = np.linalg.norm(filament.embedding[one] - filament.embedding[other], axis=1) * spread
    shown = length[false] > np.quantile(length[~false], TRUE_LINKS_BELOW)
    return [
        f"{false.sum():,}",
        f"{shown.sum():,}",
        *(f"{true_neighbours(order, places):.1%}" for order in (filament, baseline)),
    ]


def true_neighbours(seriation: Seriation, places: Places) -> float:
    """The share of reads that really overlap the next one of their piece."""
    one, other = seriation.order[:-1], seriation.order[1:]
    scored = places.known(one, other) & (seriation.piece[one] == seriation.piece[other])
    return float(places.overlap(one, other)[scored].mean())


if __name__ == "__main__":
    main()
