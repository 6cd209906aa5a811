"""The paper's genome experiment: reads ordered from nothing but their matching bases."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from benchmarks import markdown
from benchmarks.accuracy import truth_of
from benchmarks.figures import save
from mdso_cli.assembly.ordering.stage import strongest_per_pair
from mdso_cli.formats.paf.files import read_overlaps
from mdso_cli.seriation import Seriation, seriate
from mdso_cli.seriation.robust.bridges import find_bridges
from mdso_cli.seriation.robust.links import among, link_counts, only
from mdso_cli.seriation.tau import circular_kendall_tau, kendall_tau

SETS = ("ecoli-pacbio", "repeats", "plasmids", "thin", "deep", "linear")
METHODS = {"baseline": "spectral", "filament": "filament"}
PAPER: dict[str, Any] = {"dimensions": 10, "neighbors": 15, "scaling": "none", "normalize": True}
UNKNOWN = -1


class ReadMatrix(NamedTuple):
    similarity: sparse.csr_array
    position: np.ndarray
    """Each read's true midpoint on the longest replicon, or `UNKNOWN`."""
    circular: bool


class Outcome(NamedTuple):
    tau: float
    ordered: float
    """The share of the reads that is in the first component."""
    positions: np.ndarray
    """The known true positions in that component, in the order found."""


Outcomes = dict[tuple[str, str], Outcome]


def matrix_of(folder: Path) -> ReadMatrix:
    reads, overlaps = read_overlaps([folder / "overlaps.paf"])
    overlaps = overlaps.take(overlaps.query != overlaps.target)
    one, other = np.sort([overlaps.query, overlaps.target], axis=0)
    upper = strongest_per_pair(one, other, overlaps.matches, len(reads))
    similarity = sparse.csr_array(upper + upper.T, dtype=float)
    linked = np.flatnonzero(link_counts(similarity))

    truth = truth_of(folder)
    longest = np.argmax(truth.replicons.lengths)
    places = truth.places.take(truth.places.target == longest)
    middle = (places.target_start.astype(np.int64) + places.target_end) // 2
    middle %= truth.replicons.lengths[longest]
    known = {truth.reads.names[read]: at for read, at in zip(places.query, middle, strict=True)}
    position = np.array([known.get(reads.names[read], UNKNOWN) for read in linked])
    return ReadMatrix(similarity[linked][:, linked], position, bool(truth.circular[longest]))


def _stronger_half(similarity: sparse.csr_array) -> sparse.csr_array:
    return only(similarity, similarity.data >= np.median(similarity.data))


def _as_in_the_paper(reads: ReadMatrix, method: Any) -> Seriation:
    return seriate(_stronger_half(reads.similarity), reads.circular, method, **PAPER)


def _without_bridges(reads: ReadMatrix, method: Any) -> Seriation:
    strong = _stronger_half(reads.similarity)
    is_bridge = find_bridges(reads.similarity).item | find_bridges(strong).item
    return seriate(among(strong, ~is_bridge), reads.circular, method, **PAPER)


def _robustly(reads: ReadMatrix, method: Any) -> Seriation:
    return seriate(reads.similarity, reads.circular, method, robust=True)


RECIPES: dict[str, Callable[[ReadMatrix, Any], Seriation]] = {
    "paper": _as_in_the_paper,
    "no bridges": _without_bridges,
    "robust": _robustly,
}


def outcomes_of(reads: ReadMatrix) -> Outcomes:
    return {
        (recipe, name): _score(order(reads, method), reads)
        for recipe, order in RECIPES.items()
        for name, method in METHODS.items()
    }


def _score(found: Seriation, reads: ReadMatrix) -> Outcome:
    first = reads.position[found.components[0]]
    positions = first[first != UNKNOWN]
    rank = np.arange(len(positions))
    tau = (circular_kendall_tau if reads.circular else kendall_tau)(rank, positions)
    return Outcome(abs(tau), len(first) / len(reads.position), positions)


def table(by_set: dict[str, Outcomes]) -> str:
    rows = [markdown.head("set", "recipe", "reads ordered", *METHODS)]
    for name, outcomes in by_set.items():
        for number, recipe in enumerate(RECIPES):
            ordered = f"{outcomes[recipe, 'filament'].ordered:.1%}"
            taus = (f"{outcomes[recipe, method].tau:.4f}" for method in METHODS)
            rows.append(markdown.row(["" if number else name, recipe, ordered, *taus]))
    return "\n".join(rows) + "\n"


def draw(outcomes: Outcomes, path: Path) -> None:
    """True against found position: a row per recipe, with the baseline beside the filament."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 8), dpi=90, layout="constrained")
    panels = figure.subplots(len(RECIPES), len(METHODS), sharey=True)
    for axes, ((recipe, method), outcome) in zip(panels.flat, outcomes.items(), strict=True):
        axes.plot(outcome.positions / 1e6, ".", markersize=1)
        axes.set_title(f"{recipe}, {method}: tau {outcome.tau:.4f}", fontsize="medium")
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("place in the order found")
    figure.supylabel("true position, Mb")
    save(figure, path)
