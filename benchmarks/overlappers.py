"""Time whole layouts with each of mdso's overlappers, beside minimap2's overlapping alone."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import markdown
from benchmarks.from_reads import OVERLAP_LIMIT_SECONDS, time_minimap2
from benchmarks.programs import MDSO, MEGABYTE, Command, measure, median_cost
from mdso_cli.overlapping.presets import OVERLAPPERS

SETS = ("lambda-ont", "ecoli-pacbio", "base", "plasmid-800")


def print_table(folders: list[Path], runs: int, threads: int) -> None:
    labels = (label for name in OVERLAPPERS for label in (f"{name}, s", "MB", "contigs"))
    print(markdown.head("set", *labels, "minimap2 alone, s", "MB"))
    for folder in folders:
        with TemporaryDirectory() as scratch:
            cells = figures(folder, runs, threads, Path(scratch))
        print(markdown.row([folder.name, *cells]), flush=True)


def figures(folder: Path, runs: int, threads: int, scratch: Path) -> list[str]:
    cells, summary = [], scratch / "summary.json"
    for name in OVERLAPPERS:
        layout: Command = [
            MDSO,
            "layout",
            f"-t{threads}",
            "--overlapper",
            name,
            "--summary",
            summary,
        ]
        costs = [measure([*layout, folder / "reads.fq"], scratch / "table") for _ in range(runs)]
        seconds, peak = median_cost(costs)
        contigs = len(json.loads(summary.read_text())["contigs"])
        cells += [f"{seconds:.1f}", f"{peak / MEGABYTE:,.0f}", f"{contigs:,}"]
    if alone := time_minimap2(folder, f"-t{threads}", scratch / "overlaps.paf"):
        return [*cells, f"{alone.seconds:.1f}", f"{alone.peak_bytes / MEGABYTE:,.0f}"]
    return [*cells, f"over {OVERLAP_LIMIT_SECONDS}", ""]
