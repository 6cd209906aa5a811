"""Time `mdso layout` from reads, beside mapping them and beside minimap2 with miniasm."""

import json
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import markdown
from benchmarks.programs import MDSO, MEGABYTE, Command, Cost, ProgramError, measure, median_cost

# All against all takes hours on the deepest sets.
OVERLAP_LIMIT_SECONDS = 120
PACBIO_SETS = ("ecoli-pacbio",)
GROWTH = [("base", "genome-10x"), ("base", "depth-10x")]
GROWTH += [("plasmid-80", "plasmid-800"), ("plasmid-80", "plasmid-8000")]
GROWTH += [("genome-62mb", "genome-250mb")]


@dataclass(frozen=True)
class Timing:
    bases: int
    mdso: Cost
    mapping: Cost
    miniasm: Cost | None  # with the overlapping; None if that ran into the limit
    contigs: int
    replicons: int


def print_table(folders: list[Path], runs: int, threads: int) -> None:
    labels = ("mdso, s", "mapping, s", "ratio", "mdso, MB", "minimap2 + miniasm, s", "MB")
    print(markdown.head("set", "Mb", *labels, "contigs / replicons"))
    timings = {}
    for folder in folders:
        timings[folder.name] = time_all(folder, runs, threads)
        print(markdown.row([folder.name, *_figures(timings[folder.name])]), flush=True)

    print("\n" + markdown.head("from", "to", "bases", "time", "memory"))
    for pair in GROWTH:
        if set(pair) <= set(timings):
            small, large = ((timings[name].bases, *timings[name].mdso) for name in pair)
            growth = (f"{after / before:.1f}×" for before, after in zip(small, large, strict=True))
            print(markdown.row([*pair, *growth]))


def time_all(folder: Path, runs: int, threads: int) -> Timing:
    reads, workers = folder / "reads.fq", f"-t{threads}"
    with reads.open("rb") as stream:  # also brings the file into the page cache
        bases = sum(len(line) - 1 for number, line in enumerate(stream) if number % 4 == 1)
    with TemporaryDirectory() as scratch:
        output, summary = Path(scratch, "output"), Path(scratch, "summary.json")
        layout: Command = [MDSO, "layout", workers, "--summary", summary, reads]
        mapping: Command = ["minimap2", workers, "-x", "map-ont", folder / "reference.fa", reads]
        costs = [[measure(command, output) for command in (layout, mapping)] for _ in range(runs)]
        ours, mapped = map(median_cost, zip(*costs, strict=True))
        return Timing(
            bases,
            ours,
            mapped,
            _time_miniasm(folder, workers, Path(scratch)),
            len(json.loads(summary.read_text())["contigs"]),
            (folder / "reference.fa").read_text().count(">"),
        )


def time_minimap2(folder: Path, workers: str, overlaps: Path) -> Cost | None:
    """All against all. None if that runs into the limit."""
    reads = folder / "reads.fq"
    preset = "ava-pb" if folder.name in PACBIO_SETS else "ava-ont"
    command: Command = ["minimap2", workers, "-x", preset, reads, reads]
    try:
        return measure(["timeout", str(OVERLAP_LIMIT_SECONDS), *command], overlaps)
    except ProgramError:
        if Cost.read(overlaps).seconds < OVERLAP_LIMIT_SECONDS:
            raise
        return None


def _time_miniasm(folder: Path, workers: str, scratch: Path) -> Cost | None:
    overlaps = scratch / "overlaps.paf"
    if not (first := time_minimap2(folder, workers, overlaps)):
        return None
    second = measure(["miniasm", overlaps], scratch / "graph")
    return Cost(first.seconds + second.seconds, max(first.peak_bytes, second.peak_bytes))


def _figures(timing: Timing) -> list[str]:
    ours, theirs = timing.mdso, timing.miniasm
    return [
        f"{timing.bases / 10**6:,.1f}",
        f"{ours.seconds:.1f}",
        f"{timing.mapping.seconds:.1f}",
        f"{ours.seconds / timing.mapping.seconds:.2f}",
        f"{ours.peak_bytes / MEGABYTE:,.0f}",
        f"{theirs.seconds:.1f}" if theirs else f"over {OVERLAP_LIMIT_SECONDS}",
        f"{theirs.peak_bytes / MEGABYTE:,.0f}" if theirs else "",
        f"{timing.contigs} / {timing.replicons}",
    ]
