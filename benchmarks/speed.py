"""Time `mdso layout` from reads and from overlaps, beside other programs; print Markdown tables."""

import argparse
import json
import platform
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks import datasets, from_reads, markdown, overlappers
from benchmarks.programs import MDSO, MEGABYTE, Cost, measure, median_cost
from mdso_cli.cpus import granted_cpus

SCALING_PAIR = ("circle-5mb", "circle-50mb")


@dataclass(frozen=True)
class Timing:
    """Medians over the runs on one set."""

    lines: int
    size: int
    mdso: Cost
    miniasm: Cost
    steps: dict[str, float]
    contigs: int
    circles: int


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    recipes = datasets.FROM_READS | datasets.FROM_OVERLAPS
    datasets.add_options(parser, recipes)
    parser.add_argument("--runs", type=int, default=3, help="of each program (default: 3)")
    parser.add_argument("--threads", type=int, default=2, help="for mdso (default: 2)")
    parser.add_argument(
        "--overlappers",
        action="store_true",
        help="instead, compare mdso's two overlappers with minimap2, on sets that have reads",
    )
    parser.epilog = f"Further sets from reads: {', '.join(datasets.LARGE)}."
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    with_reads = datasets.FROM_READS | datasets.LARGE
    tables = [(with_reads, from_reads.print_table), (datasets.FROM_OVERLAPS, print_from_overlaps)]
    names = options.sets or list(recipes)
    if options.overlappers:
        recipes = with_reads | datasets.ACCURACY
        tables, names = [(recipes, overlappers.print_table)], options.sets or list(overlappers.SETS)
    folders = datasets.built(names, recipes | datasets.LARGE, options.cache)

    print(f"`mdso layout -t{options.threads}`, median of {options.runs} runs. {machine()}.")
    for sets, print_table in tables:
        if chosen := [folder for folder in folders if folder.name in sets]:
            print()
            print_table(chosen, options.runs, options.threads)


def print_from_overlaps(folders: list[Path], runs: int, threads: int) -> None:
    labels = ("mdso, s", "miniasm, s", "ratio", "mdso, MB", "miniasm, MB", "ratio")
    print(markdown.head("set", "PAF lines", "PAF, MB", *labels, "contigs (circular)"))
    timings = {}
    for folder in folders:
        timings[folder.name] = time_both(folder / "overlaps.paf", runs, threads)
        print(markdown.row([folder.name, *figures(timings[folder.name])]), flush=True)
    if set(SCALING_PAIR) <= set(timings):
        small, large = SCALING_PAIR
        growth = timings[large].mdso.seconds / timings[small].mdso.seconds
        print(f"\nmdso takes {growth:.1f}× as long on {large} as on {small}.")

    print("\n" + markdown.head("step, s", *timings))
    for step in dict.fromkeys(step for timing in timings.values() for step in timing.steps):
        print(markdown.row([step, *(f"{t.steps.get(step, 0):.2f}" for t in timings.values())]))


def time_both(overlaps: Path, runs: int, threads: int) -> Timing:
    with overlaps.open("rb") as stream:  # also brings the file into the page cache for both
        lines = sum(block.count(b"\n") for block in iter(lambda: stream.read(MEGABYTE), b""))
    ours, theirs, steps = [], [], []
    with TemporaryDirectory() as scratch:
        output, summary_path = Path(scratch, "layout"), Path(scratch, "summary.json")
        layout: list[str | Path] = [MDSO, "layout", f"-t{threads}", "--summary", summary_path]
        for _ in range(runs):
            ours.append(measure([*layout, overlaps], output))
            theirs.append(measure(["miniasm", overlaps], output))
            summary = json.loads(summary_path.read_text())
            steps.append(step_seconds(summary["steps"], ours[-1].seconds))
    return Timing(
        lines,
        overlaps.stat().st_size,
        median_cost(ours),
        median_cost(theirs),
        {name: median(run[name] for run in steps) for name in steps[0]},
        len(summary["contigs"]),
        sum(contig["topology"] == "circular" for contig in summary["contigs"]),
    )


def step_seconds(steps: list[dict], whole: float) -> dict[str, float]:
    seconds: dict[str, float] = defaultdict(float)
    for step in steps:
        seconds[step["name"]] += step["seconds"]
    return {"outside the steps": whole - sum(seconds.values()), **seconds}


def figures(timing: Timing) -> list[str]:
    ours, theirs = timing.mdso, timing.miniasm
    return [
        f"{timing.lines:,}",
        f"{timing.size / MEGABYTE:,.0f}",
        f"{ours.seconds:.2f}",
        f"{theirs.seconds:.2f}",
        f"{ours.seconds / theirs.seconds:.2f}",
        f"{ours.peak_bytes / MEGABYTE:,.0f}",
        f"{theirs.peak_bytes / MEGABYTE:,.0f}",
        f"{ours.peak_bytes / theirs.peak_bytes:.2f}",
        f"{timing.contigs:,} ({timing.circles:,})",
    ]


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    processor = model[1] if model else platform.machine()
    return f"{processor}, {granted_cpus()} CPUs, Python {platform.python_version()}"


if __name__ == "__main__":
    main()
