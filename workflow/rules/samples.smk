"""Finds each sample's files and preset, in a sheet or in a run's folder."""

import csv
import re
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.utils import validate

from mdso_cli.errors import MdsoError
from mdso_cli.formats.streams.folders import expand_folders, find_samples


def read_rows(sheet):
    """Each filled row with its line number, without its empty cells."""
    try:
        text = sheet.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise WorkflowError(f"The sample sheet {sheet} cannot be read: {error}") from None
    header = None
    rows = csv.reader(text.splitlines(), delimiter="\t")
    for line, cells in enumerate(rows, start=1):
        cells = [cell.strip() for cell in cells]
        if not any(cells) or cells[0].startswith("#"):
            continue
        if header is None:
            header = cells
        else:
            yield line, {column: cell for column, cell in zip(header, cells) if cell}


def as_inputs(paths, where):
    """The files themselves, so that one more in a folder makes Snakemake run the sample again."""
    try:
        files = expand_folders(paths)
    except MdsoError as error:
        raise WorkflowError(f"{where}: {error}") from None
    for file in files:
        if "{" in file:
            raise WorkflowError(f"{where}: Snakemake reads the braces in {file} as a wildcard.")
    return files


def samples_of_sheet(sheet):
    """A sample with several files or folders has several rows."""
    samples = {}
    for line, row in read_rows(sheet):
        where = f"{sheet}, line {line}"
        try:
            validate(row, "../schemas/samples.schema.yaml")
        except WorkflowError as error:
            raise WorkflowError(f"{where}: {error}") from None
        reads = (sheet.parent / Path(row["reads"]).expanduser()).resolve()
        files = as_inputs([reads], where)
        if not reads.exists():
            raise WorkflowError(f"{where}: {reads} does not exist. Paths start from the sheet.")
        preset = row.get("preset", config["preset"])
        sample = samples.setdefault(row["sample"], {"reads": [], "preset": preset})
        if sample["preset"] != preset:
            raise WorkflowError(f"{where}: sample {row['sample']} has two presets.")
        sample["reads"] += files
    if not samples:
        raise WorkflowError(f"{sheet} lists no sample under its header line.")
    return samples


def samples_of_run(run):
    try:
        barcodes = find_samples(run.expanduser().resolve())
    except MdsoError as error:
        raise WorkflowError(str(error)) from None
    samples = {}
    for barcode, files in barcodes.items():
        name = re.sub(r"^\W|[^\w.-]", "_", barcode)  # as in a sheet
        if name in samples:
            raise WorkflowError(f"{run}: two samples would be called {name}. Rename {barcode!r}.")
        samples[name] = {"reads": as_inputs(files, run), "preset": config["preset"]}
    return samples


if config["run"]:
    SAMPLES = samples_of_run(Path(config["run"]))
else:
    SAMPLES = samples_of_sheet(Path(config["samples"]))


wildcard_constraints:
    sample="|".join(map(re.escape, SAMPLES)),
    shard=r"\d+",
    shards=r"\d+",


def sample_reads(wildcards):
    return SAMPLES[wildcards.sample]["reads"]


def sample_preset(wildcards):
    return SAMPLES[wildcards.sample]["preset"]
