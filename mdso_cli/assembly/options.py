"""The choices a user has. Free of numpy, so that `--help` can show the defaults at once."""

from dataclasses import dataclass
from typing import Literal, get_args

from mdso_cli.seriation.settings import Method

Topology = Literal["auto", "linear", "circular"]


@dataclass(frozen=True)
class Options:
    quantile: float = 0.5  # share of the weakest overlaps left out of the similarity matrix
    neighbors: int = 10  # reads in each line fit along the filament
    dimensions: int = 8  # of the Laplacian embedding
    topology: Topology = "auto"
    method: Method = "filament"
    plain: bool = False  # the paper's recipe, without any cleaning
    min_overlap: int | None = None  # bases; None follows the read lengths
    robust: bool = False  # with plain: set aside the reads that link distant parts of the matrix

    def __post_init__(self) -> None:
        rules = {
            "quantile must be at least 0 and below 1": 0 <= self.quantile < 1,
            "neighbors must be at least 2": self.neighbors >= 2,
            "dimensions must be at least 1": self.dimensions >= 1,
            f"topology must be one of {get_args(Topology)}": self.topology in get_args(Topology),
            f"method must be one of {get_args(Method)}": self.method in get_args(Method),
            "min_overlap must be positive": self.min_overlap is None or self.min_overlap > 0,
            "robust needs plain; the default layout cleans by itself": self.plain >= self.robust,
        }
        for rule, holds in rules.items():
            if not holds:
                raise ValueError(rule)
