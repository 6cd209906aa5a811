"""Finds each sample's files, expected map and preset, as `mdso layout --out-dir` does."""

import os
import re

from snakemake.exceptions import WorkflowError

from mdso_cli.commands.console import Console, printable
from mdso_cli.errors import MdsoError
from mdso_cli.running.samples import find_plate


def setting_as_path(key):
    return os.path.abspath(os.path.expanduser(config[key])) if config[key] else None


def read_samples():
    """With the files themselves, so that one more in a folder makes a sample run again."""
    run, sheet = setting_as_path("run"), config["samples"]
    if run:
        sheet = setting_as_path("sample_sheet")
    try:
        if run and not os.path.isdir(run):
            raise MdsoError(f"{run}: cannot be read as a run's folder.")
        samples = find_plate([run] if run else [], sheet, setting_as_path("reference"), Console(True))
    except MdsoError as error:
        raise WorkflowError(printable(str(error))) from None
    for sample in samples.values():
        for file in (*sample.files, sample.reference or ""):
            if "{" in file:
                raise WorkflowError(f"Snakemake reads the braces in {file} as a wildcard.")
    return samples


SAMPLES = read_samples()


wildcard_constraints:
    sample="|".join(map(re.escape, SAMPLES)),
    shard=r"\d+",
    shards=r"\d+",


def sample_reads(wildcards):
    return SAMPLES[wildcards.sample].files


def sample_reference(wildcards):
    """As a list of none or one."""
    return list(filter(None, [SAMPLES[wildcards.sample].reference]))


def sample_preset(wildcards):
    return SAMPLES[wildcards.sample].preset or config["preset"]
