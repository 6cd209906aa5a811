"""Runs the paper's experiments, draws their figures and fills in docs/experiments.md."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np

from benchmarks import datasets, markdown, read_matrices
from benchmarks.figures import save
from mdso_cli.seriation import seriate
from mdso_cli.seriation.tau import circular_kendall_tau, kendall_tau

ITEMS = 500
BAND_FRACTION = 0.1
KMS_DECAY = 0.1
NOISES = (0, 1, 2, 3, 4, 5)
TABLE_NOISE = 4
DOCS = Path(__file__).parent.parent / "docs"


class Family(NamedTuple):
    profile: str
    circular: bool

    def __str__(self) -> str:
        return f"{self.profile} {'circular' if self.circular else 'linear'}"


FAMILIES = [
    Family(profile, circular) for profile in ("banded", "KMS") for circular in (False, True)
]

Curves = dict[str, dict[str, Any]]

BASELINE = {"method": "spectral"}
PAPER = {"dimensions": 10, "neighbors": 15, "scaling": "sqrt"}
METHODS: Curves = {"baseline": BASELINE, "paper's settings": PAPER, "default": {}}
TABLE_ROWS: Curves = METHODS | {"robust": {"robust": True}}
# As in the paper, each sweep varies one choice and leaves the others at the paper's settings.
FIGURES: dict[str, Curves] = {
    "methods": METHODS,
    "dimensions": {"baseline": BASELINE}
    | {f"d = {d}": PAPER | {"dimensions": d} for d in (3, 5, 10, 20)},
    "neighbors": {f"k = {k}": PAPER | {"neighbors": k} for k in (5, 10, 15, 30)},
    "scaling": {
        name: PAPER | {"scaling": name} for name in ("none", "sqrt", "commute", "diffusion")
    },
}


def noisy_matrix(
    family: Family, noise: float, seed: int, items: int = ITEMS
) -> tuple[np.ndarray, np.ndarray]:
    """A shuffled Toeplitz matrix with uniform noise, and the true position of each row."""
    random = np.random.default_rng(seed)
    position = random.permutation(items)
    distance = np.abs(position[:, None] - position)
    if family.circular:
        distance = np.minimum(distance, items - distance)
    if family.profile == "banded":
        clean = np.maximum(BAND_FRACTION * items - distance, 0)
    else:
        clean = np.exp(-KMS_DECAY * distance)
    upper = np.triu(random.uniform(0, noise * np.sqrt(np.mean(clean**2)), clean.shape))
    return clean + upper + np.triu(upper, 1).T, position


@cache
def tau(family: Family, noise: float, seed: int, **choices: Any) -> float:
    """How well one seriation recovers the true order."""
    matrix, position = noisy_matrix(family, noise, seed)
    rank = np.argsort(seriate(matrix, family.circular, **choices).order)
    return (
        circular_kendall_tau(rank, position)
        if family.circular
        else abs(kendall_tau(rank, position))
    )


def mean_and_error(
    family: Family, noise: float, seeds: Sequence[int], choices: dict[str, Any]
) -> tuple[float, float]:
    """Mean tau over the seeds, and its standard error."""
    scores = [tau(family, noise, seed, **choices) for seed in seeds]
    return float(np.mean(scores)), float(np.std(scores, ddof=1) / np.sqrt(len(scores)))


def table(seeds: Sequence[int]) -> str:
    rows = [markdown.head(f"{len(seeds)} seeds", *map(str, FAMILIES))]
    for name, choices in TABLE_ROWS.items():
        cells = (mean_and_error(family, TABLE_NOISE, seeds, choices) for family in FAMILIES)
        rows.append(markdown.row([name, *(f"{mean:.4f} ± {error:.4f}" for mean, error in cells)]))
    return "\n".join(rows) + "\n"


def draw(curves: Curves, seeds: Sequence[int], path: Path) -> None:
    """One panel per family: tau against noise, with a band of one standard error."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 2.9), dpi=90, layout="constrained")
    for axes, family in zip(figure.subplots(1, len(FAMILIES)), FAMILIES, strict=True):
        for (name, choices), marker in zip(curves.items(), "os^Dv", strict=False):
            points = [mean_and_error(family, noise, seeds, choices) for noise in NOISES]
            mean, error = np.transpose(points)
            axes.plot(NOISES, mean, marker=marker, markersize=4, label=name)
            axes.fill_between(NOISES, mean - error, mean + error, alpha=0.2)
        axes.set(title=str(family), xlabel="noise amplitude", xticks=NOISES)
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("Kendall's tau")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False)
    save(figure, path)


def fill_in(docs: Path, mark: str, text: str) -> None:
    """Print a table, and put it between its two marks on the page."""
    click.echo(text)
    page = docs / "experiments.md"
    if page.exists():
        between_marks = rf"(?s)(?<=<!-- {mark} -->\n).*(?=<!-- end of {mark} -->)"
        page.write_text(re.sub(between_marks, text, page.read_text("utf-8")), "utf-8")


def run_synthetic(seeds: int, table_seeds: int, docs: Path) -> None:
    fill_in(docs, "table", f"{table(range(seeds))}\n{table(range(table_seeds))}")
    for name, curves in FIGURES.items():
        draw(curves, range(seeds), docs / f"experiment-{name}.png")


def run_genomes(cache: Path, docs: Path) -> None:
    by_set = {
        folder.name: read_matrices.outcomes_of(read_matrices.matrix_of(folder))
        for folder in datasets.built(list(read_matrices.SETS), datasets.ACCURACY, cache)
    }
    fill_in(docs, "genome table", read_matrices.table(by_set))
    read_matrices.draw(by_set[read_matrices.SETS[0]], docs / "experiment-genome.png")


@click.command(help=__doc__)
@click.option("--only", type=click.Choice(["synthetic", "genomes"]), help="Run one of the two.")
@click.option("--seeds", type=click.IntRange(2), default=10, help="Matrices per point.")
@click.option("--table-seeds", type=click.IntRange(2), default=100, help="For the second table.")
@click.option(
    "--cache",
    type=click.Path(file_okay=False, path_type=Path),
    default=datasets.CACHE,
    help="Where read sets are built.",
)
@click.option("--docs", type=click.Path(exists=True, file_okay=False, path_type=Path), default=DOCS)
def main(only: str | None, seeds: int, table_seeds: int, cache: Path, docs: Path) -> None:
    if only != "genomes":
        run_synthetic(seeds, table_seeds, docs)
    if only != "synthetic":
        run_genomes(cache, docs)


if __name__ == "__main__":
    main()
