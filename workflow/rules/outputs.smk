"""The files that `mdso layout` writes for a sample, and the options that ask for them."""

import json
import shlex
from pathlib import Path

from mdso_cli.running.request import FOLDER_FILES

# By option: the files of `mdso layout --out-dir`, and three for racon and Bandage.
FILE_NAMES = FOLDER_FILES | {"fasta": "draft.fa", "paf": "layout.paf", "gfa": "draft.gfa"}
ALL_FILES = {option: f"results/{{sample}}/{name}" for option, name in FILE_NAMES.items()}
ALL_FILES["report"] = report(ALL_FILES["report"], category="Layout")
ALL_FILES["index"] = ALL_FILES["bam"] + ".bai"  # it comes with the BAM
# The setting that switches each off.
SWITCHES = {"report": "report"} | dict.fromkeys(
    ("consensus", "fastq", "bam", "index", "vcf"), "consensus"
)
LAYOUT_FILES = {key: file for key, file in ALL_FILES.items() if config.get(SWITCHES.get(key), True)}
POLISHED = "results/{sample}/polished.fa"
PAGE = "results/index.html"


def layout_options(wildcards):
    files = {option: file for option, file in LAYOUT_FILES.items() if option != "index"}
    return [
        f"--preset={sample_preset(wildcards)}",
        f"--overlapper={config['overlapper']}",
        *(f"--reference={path}" for path in sample_reference(wildcards)),
        *shlex.split(config["layout_options"]),
        *(f"--{option}={file.format(**wildcards)}" for option, file in files.items()),
    ]


def plate_failures():
    return {row["sample"]: row["failure"] for row in plate_rows()} if config["run"] else {}


rule page:
    localrule: True
    input:
        "results/plate.tsv" if config["run"] else expand(ALL_FILES["summary"], sample=SAMPLES),
    output:
        PAGE,
    run:
        from mdso_cli.report.plate import render_plate

        failures = plate_failures()
        summaries = {sample: Path(ALL_FILES["summary"].format(sample=sample)) for sample in SAMPLES}
        outcomes = {
            sample: failures.get(sample) or json.loads(summary.read_bytes())
            for sample, summary in summaries.items()
        }
        Path(output[0]).write_text(render_plate(outcomes), "utf-8", "replace")
