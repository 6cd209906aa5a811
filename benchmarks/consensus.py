"""Score `mdso layout --consensus` and one round of racon on the same draft, in a Markdown table."""

import argparse
import json
from pathlib import Path
from tempfile import TemporaryDirectory

import mappy
import numpy as np

from benchmarks import datasets, markdown
from benchmarks.programs import MDSO, Command, ProgramError, measure

SETS = ("lambda-ont", "ecoli-pacbio", "thin", "small-circle", "amplicon")
SET_FILES = ("overlaps.paf", "reads.fq", "reference.fa")
THREADS = "2"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.consensus", description=__doc__)
    datasets.add_options(parser, {name: datasets.ACCURACY[name] for name in SETS})
    options = parser.parse_args()
    print_table(datasets.built(options.sets or list(SETS), datasets.ACCURACY, options.cache))


def print_table(folders: list[Path]) -> None:
    print(markdown.head("set", "sequence", "covered", "identity", "seconds"))
    for folder in folders:
        try:
            rows = score_set(folder)
        except ProgramError as error:
            rows = [["", str(error), "", ""]]
        for number, row in enumerate(rows):
            print(markdown.row(["" if number else folder.name, *row]), flush=True)


def score_set(folder: Path) -> list[list[str]]:
    """The time of mdso's one run is split: its consensus step, and all else for the draft."""
    overlaps, reads, reference = (folder / name for name in SET_FILES)
    with TemporaryDirectory() as scratch:
        draft, spans, called, polished, summary = (
            Path(scratch, name) for name in ("draft.fa", "spans.paf", "mdso.fa", "racon.fa", "json")
        )
        layout: Command = [MDSO, "layout", "-t", THREADS, overlaps, "--reads", reads]
        outputs = ["--fasta", draft, "--paf", spans, "--consensus", called, "--summary", summary]
        mdso = measure([*layout, *outputs], Path(scratch, "table"))
        steps = json.loads(summary.read_text())["steps"]
        (seconds,) = (step["seconds"] for step in steps if step["name"] == "consensus")

        racon = measure(["racon", "-t", THREADS, reads, spans, draft], polished)
        return [
            ["draft", *figures(draft, reference), f"{mdso.seconds - seconds:.2f}"],
            ["`--consensus`", *figures(called, reference), f"{seconds:.2f}"],
            ["racon", *figures(polished, reference), f"{racon.seconds:.2f}"],
        ]


def figures(contigs: Path, reference: Path) -> list[str]:
    covered, identity = compare(contigs, reference)
    return [f"{covered:.2%}", f"{identity:.3%}"]


def compare(contigs: Path | str, reference: Path | str) -> tuple[float, float]:
    """The share of the reference that is covered, and matching bases per alignment column."""
    aligner = mappy.Aligner(str(reference), preset="map-ont")
    covered = {
        name: np.zeros(len(bases), bool) for name, bases, _ in mappy.fastx_read(str(reference))
    }
    matches = columns = 0
    for _, bases, _ in mappy.fastx_read(str(contigs)):
        for hit in aligner.map(bases):
            if hit.is_primary:
                covered[hit.ctg][hit.r_st : hit.r_en] = True
                matches += hit.mlen
                columns += hit.blen
    return float(np.concatenate(list(covered.values())).mean()), matches / max(columns, 1)


if __name__ == "__main__":
    main()
