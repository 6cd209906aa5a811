"""Reads the sample sheet, and sizes the jobs."""

import csv
import re
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.utils import validate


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


def read_samples(sheet):
    """Each sample's reads and preset. A sample with several files has several rows."""
    samples = {}
    for line, row in read_rows(sheet):
        where = f"{sheet}, line {line}"
        try:
            validate(row, "../schemas/samples.schema.yaml")
        except WorkflowError as error:
            raise WorkflowError(f"{where}: {error}") from None
        reads = (sheet.parent / Path(row["reads"]).expanduser()).resolve()
        if "{" in str(reads):
            raise WorkflowError(f"{where}: Snakemake reads the braces in {reads} as a wildcard.")
        if not reads.exists():
            raise WorkflowError(f"{where}: {reads} does not exist. Paths start from the sheet.")
        preset = row.get("preset", config["preset"])
        sample = samples.setdefault(row["sample"], {"reads": [], "preset": preset})
        if sample["preset"] != preset:
            raise WorkflowError(f"{where}: sample {row['sample']} has two presets.")
        sample["reads"].append(str(reads))
    if not samples:
        raise WorkflowError(f"{sheet} lists no sample under its header line.")
    return samples


SAMPLES = read_samples(Path(config["samples"]))


wildcard_constraints:
    sample="|".join(map(re.escape, SAMPLES)),
    shard=r"\d+",
    shards=r"\d+",


def sample_reads(wildcards):
    return SAMPLES[wildcards.sample]["reads"]


def scaled(base, per_mb):
    """A resource that grows with the size of the sample's reads, and doubles with each retry."""

    def resource(wildcards, attempt):
        paths = [Path(path) for path in sample_reads(wildcards)]
        files = [file for path in paths for file in (path.iterdir() if path.is_dir() else [path])]
        size_mb = sum(file.stat().st_size for file in files) / 1e6
        return int(base + per_mb * size_mb) * 2 ** (attempt - 1)

    return resource
