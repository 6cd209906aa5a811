"""Runs the real Snakemake on workflow/."""

import json

from tests.programs import ROOT, run

WORKFLOW = ROOT / "workflow"


def snakemake(folder, *arguments, status=0, **config):
    (folder / "config.json").write_text(json.dumps(config, default=str))
    command = ["-s", WORKFLOW / "Snakefile", "--cores", 2, "--show-failed-logs", *arguments]
    done = run("snakemake", *command, "--configfile", "config.json", cwd=folder, status=status)
    return done.stdout + done.stderr


def files_of(folder, sample):
    return {path.name for path in (folder / "results" / sample).glob("*.*")}
