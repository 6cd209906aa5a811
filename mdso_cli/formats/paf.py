"""Reads PAF into numpy columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.records import Ints, Overlaps, Reads
from mdso_cli.formats.streams import StrPath, open_input
from mdso_cli.progress import Progress


@dataclass(frozen=True)
class Mappings:
    """Reads on a reference. In `rows`, `query` numbers `reads` and `target` numbers `references`."""

    reads: Reads
    references: Reads
    rows: Overlaps
    quality: Ints
    secondary: Ints


def _table(paths):
    import polars as pl

    frames = []
    for path in paths:
        with open_input(path) as stream:
            f = pl.read_csv(
                stream.read(),
                separator="\t",
                has_header=False,
                quote_char=None,
                truncate_ragged_lines=True,
                extra_columns="ignore",
                schema={f"c{i}": pl.String if i in (0, 4, 5) else pl.Int32 for i in range(12)},
            )
            frames.append(f)
    return pl.concat(frames)


def _reads(*pairs):
    import polars as pl

    t = (
        pl.concat([pl.DataFrame({"n": n, "l": l}).unique("n") for n, l in pairs])
        .unique("n")
        .filter(pl.col("n") != "*")
        .sort("n")
    )
    return Reads(t["n"].to_list(), t["l"].to_numpy().copy()), pl.Enum(t["n"])


def _rows(t, q, r):
    c = lambda i: t[f"c{i}"].to_numpy().copy()
    n = lambda i, e: t[f"c{i}"].cast(e).to_physical().to_numpy().astype(np.int32)
    return Overlaps(n(0, q), c(2), c(3), n(5, r), c(7), c(8), (t["c4"] == "-").to_numpy(), c(9))


def read_overlaps(
    paths: Sequence[StrPath], threads: int = 1, progress: Progress = Progress()
) -> tuple[Reads, Overlaps]:
    t = _table(paths)
    reads, e = _reads((t["c0"], t["c1"]), (t["c5"], t["c6"]))
    return reads, _rows(t.filter((t["c5"] != "*") & (t["c0"] != t["c5"])), e, e)


def read_mappings(
    paths: Sequence[StrPath], threads: int = 1, progress: Progress = Progress()
) -> Mappings:
    t = _table(paths)
    reads, q = _reads((t["c0"], t["c1"]))
    references, r = _reads((t["c5"], t["c6"]))
    t = t.filter(t["c5"] != "*")
    return Mappings(reads, references, _rows(t, q, r), t["c11"].to_numpy(), np.zeros(len(t), bool))
