"""Runs the paper's synthetic study, draws its curves and fills in docs/experiments.md.

python -m benchmarks.reproduce [--seeds N] [--table-seeds N] [--docs FOLDER]
"""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np

from benchmarks import markdown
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
    for name, choices in METHODS.items():
        cells = (mean_and_error(family, TABLE_NOISE, seeds, choices) for family in FAMILIES)
        rows.append(markdown.row([name, *(f"{mean:.4f} ± {error:.4f}" for mean, error in cells)]))
    return "\n".join(rows) + "\n"


def draw(curves: Curves, seeds: Sequence[int], path: Path) -> None:
    """One panel per family: tau against noise, with a band of one standard error."""
    from matplotlib.figure import Figure
    from PIL import Image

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
    figure.savefig(path)
    Image.open(path).convert("RGB").quantize(128).save(path, optimize=True)  # a third of the bytes


@click.command(help=__doc__)
@click.option("--seeds", type=click.IntRange(2), default=10, help="Matrices per point.")
@click.option("--table-seeds", type=click.IntRange(2), default=100, help="For the second table.")
@click.option("--docs", type=click.Path(exists=True, file_okay=False, path_type=Path), default=DOCS)
def main(seeds: int, table_seeds: int, docs: Path) -> None:
    text = f"{table(range(seeds))}\n{table(range(table_seeds))}"
    click.echo(text)
    for name, curves in FIGURES.items():
        path = docs / f"experiment-{name}.png"
        draw(curves, range(seeds), path)
        click.echo(f"Wrote {path}")
    page = docs / "experiments.md"
    if page.exists():
        between_marks = r"(?s)(?<=<!-- table -->\n).*(?=<!-- end of table -->)"
        page.write_text(re.sub(between_marks, text, page.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main()
