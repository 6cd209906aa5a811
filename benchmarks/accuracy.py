"""Score mdso's layouts and miniasm's on the same overlaps, and its consensus beside racon's."""

import argparse
import sys
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import consensus, datasets, markdown
from benchmarks.miniasm import read_miniasm
from benchmarks.programs import MDSO, ProgramError, run
from mdso_cli.errors import MdsoError
from mdso_cli.evaluation import Score, Truth, evaluate, read_truth
from mdso_cli.evaluation.text import format_tau
from mdso_cli.formats.results.table_reader import read_table

METHODS: dict[str, list[str | Path]] = {
    "default": [MDSO, "layout"],
    "`--method spectral`": [MDSO, "layout", "--method", "spectral"],
    "no seriation": [sys.executable, "-m", "benchmarks.no_seriation", "layout"],
    "`--plain`": [MDSO, "layout", "--plain"],
    "miniasm": ["miniasm"],
}
SET_FILES = ("overlaps.paf", "truth.paf", "replicons.tsv")
FIGURES = (
    "complete",
    "contigs",
    "misjoins",
    "placed",
    "misplaced",
    "tau",
    "error, bp",
    "NGA50, kb",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.accuracy", description=__doc__)
    datasets.add_options(parser, datasets.ACCURACY)
    parser.add_argument(
        "--ready",
        type=Path,
        metavar="FOLDER",
        help=f"score its sub-folders instead, each with {', '.join(SET_FILES)}",
    )
    options = parser.parse_args()
    if options.ready:
        folders = [
            folder
            for folder in sorted(options.ready.glob("*"))
            if all((folder / name).exists() for name in SET_FILES)
            and (not options.sets or folder.name in options.sets)
        ]
        if not folders or len(folders) < len(set(options.sets)):
            parser.error(f"each set needs a folder in {options.ready} with {', '.join(SET_FILES)}")
    else:
        folders = datasets.built(options.sets, datasets.ACCURACY, options.cache)
    print_tables(folders)
    # racon takes minutes on a bacterium, so unless sets are named it runs on a few only.
    polished = [
        folder
        for folder in folders
        if (options.sets or folder.name in consensus.SETS)
        and all((folder / name).exists() for name in consensus.SET_FILES)
    ]
    if polished:
        print()
        consensus.print_table(polished)


def print_tables(folders: list[Path]) -> None:
    scores: dict[str, list[Score]] = defaultdict(list)
    replicons = 0
    print(markdown.head("set", "layout", *FIGURES))
    for folder in folders:
        truth = truth_of(folder)
        replicons += len(truth.replicons)
        for number, (method, command) in enumerate(METHODS.items()):
            try:
                score = score_run(command, folder / "overlaps.paf", truth)
            except (ProgramError, MdsoError) as error:
                cells = [f"0/{len(truth.replicons)}", str(error)] + [""] * (len(FIGURES) - 2)
            else:
                scores[method].append(score)
                cells = figures(score)
            print(markdown.row(["" if number else folder.name, method, *cells]), flush=True)

    print("\n" + markdown.head("all sets", "complete", "contigs", "misjoins", "mean placed"))
    for method in METHODS:
        found = scores[method]
        totals = [
            f"{sum(score.complete for score in found)}/{replicons}",
            f"{sum(len(score.contigs) for score in found):,}",
            f"{sum(len(score.misjoins) for score in found):,}",
            f"{sum(score.placed for score in found) / len(folders):.1%}",
        ]
        print(markdown.row([method, *totals]))


def truth_of(folder: Path) -> Truth:
    lines = map(str.split, (folder / "replicons.tsv").read_text().splitlines())
    return read_truth(folder / "truth.paf", {name: topology for name, _, topology in lines})


def score_run(command: list[str | Path], overlaps: Path, truth: Truth) -> Score:
    with TemporaryDirectory() as scratch:
        output = Path(scratch, "layout")
        run([*command, overlaps], output)
        if not output.stat().st_size:
            raise ProgramError("empty output")
        table = read_miniasm(output, truth.reads) if "miniasm" in command else read_table(output)
    return evaluate(table, truth)


def figures(score: Score) -> list[str]:
    return [
        f"{score.complete}/{score.replicons}",
        f"{len(score.contigs):,}",
        f"{len(score.misjoins):,}",
        f"{score.placed:.1%}",
        f"{score.misplaced:.2%}",
        format_tau(score.tau),
        "-" if score.error_bp is None else f"{score.error_bp:,}",
        f"{score.nga50 / 1000:,.1f}",
    ]


if __name__ == "__main__":
    main()
