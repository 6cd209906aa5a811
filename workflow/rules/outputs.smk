"""The files that `mdso layout` writes for a sample, and the options that ask for them."""

import shlex

# By option. A setting of the same name switches one off.
ALL_FILES = {
    "output": "results/{sample}/layout.tsv",
    "unplaced": "results/{sample}/unplaced.tsv",
    "fasta": "results/{sample}/draft.fa",
    "consensus": "results/{sample}/consensus.fa",
    "paf": "results/{sample}/layout.paf",
    "gfa": "results/{sample}/draft.gfa",
    "summary": "results/{sample}/summary.json",
    "report": report("results/{sample}/report.html", category="Layout"),
}
LAYOUT_FILES = {option: file for option, file in ALL_FILES.items() if config.get(option, True)}
POLISHED = "results/{sample}/polished.fa"


def layout_options(wildcards):
    return [
        f"--preset={sample_preset(wildcards)}",
        *shlex.split(config["layout_options"]),
        *(f"--{option}={file.format(**wildcards)}" for option, file in LAYOUT_FILES.items()),
    ]
