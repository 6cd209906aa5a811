"""Runs the real Snakemake on workflow/."""

import gzip
import json

import pytest

from tests.accuracy import compare
from tests.programs import ROOT, TEST_DATA, needs, run

pytestmark = needs("snakemake")

WORKFLOW = ROOT / "workflow"
EXAMPLE_SHEET = WORKFLOW / "config" / "samples.tsv"
LINEAR_READS = TEST_DATA / "linear" / "reads.fq.gz"


def snakemake(folder, *arguments, status=0, **config):
    (folder / "config.json").write_text(json.dumps(config, default=str))
    command = ["-s", WORKFLOW / "Snakefile", "--cores", 2, "--show-failed-logs", *arguments]
    done = run("snakemake", *command, "--configfile", "config.json", cwd=folder, status=status)
    return done.stdout + done.stderr


def summary_of(folder, sample):
    return json.loads((folder / "results" / sample / "summary.json").read_text())


def test_two_samples_in_three_shards(tmp_path):
    snakemake(tmp_path, samples=EXAMPLE_SHEET, shards=3)
    expected = {"circular": [100_000, 8000], "linear": [50_000]}
    for sample, lengths in expected.items():
        summary = summary_of(tmp_path, sample)
        assert len(summary["options"]["inputs"]) == 3
        assert [contig["topology"] for contig in summary["contigs"]] == [sample] * len(lengths)
        assert [c["length"] for c in summary["contigs"]] == pytest.approx(lengths, rel=0.05)
        assert summary["reads"]["placed"] >= 0.95 * summary["reads"]["total"]
        assert "reads placed" in (tmp_path / "logs" / sample / "layout.log").read_text()
        assert {path.name for path in (tmp_path / "results" / sample).glob("*.*")} == {
            *("layout.tsv", "unplaced.tsv", "layout.paf"),
            *("draft.fa", "draft.gfa", "summary.json", "report.html"),
        }


@needs("racon")
def test_polishing_a_sample_of_several_oddly_named_files(tmp_path):
    lines = gzip.decompress(LINEAR_READS.read_bytes()).splitlines(keepends=True)
    file, folder = "it's $(echo a); b.txt", "-run 1"
    (tmp_path / file).write_bytes(b"".join(lines[:200]))
    (tmp_path / folder).mkdir()
    (tmp_path / folder / "rest.fastq").write_bytes(b"".join(lines[200:]) + b"@empty\n\n+\n\n")
    (tmp_path / "sheet.tsv").write_text(f"sample\treads\r\n001\t{file}\r\n001\t{folder}\r\n")

    settings = {"shards": 1, "report": False, "layout_options": "--quantile 0.4"}
    snakemake(tmp_path, "--config", "polish=true", samples="sheet.tsv", **settings)
    summary = summary_of(tmp_path, "001")
    assert summary["reads"]["total"] == len(lines) // 4 + 1
    assert summary["options"]["quantile"] == 0.4
    polished = tmp_path / "results" / "001" / "polished.fa"
    covered, identity = compare(polished, TEST_DATA / "linear" / "reference.fa.gz")
    assert covered > 0.95
    assert identity > 0.98


@pytest.mark.parametrize(
    ("row", "config", "message"),
    [
        (f"../up\t{LINEAR_READS}", {}, "sheet.tsv, line 2"),
        ("a\tmissing.fq", {}, "missing.fq does not exist"),
        ("a\t{sample}.fq", {}, "as a wildcard"),
        ("", {}, "lists no sample"),
        (f"a\t{LINEAR_READS}", {"shard": 2}, "'shard' was unexpected"),
    ],
    ids=["name", "reads", "braces", "empty", "setting"],
)
def test_a_faulty_sheet_or_setting_is_refused_before_any_job(tmp_path, row, config, message):
    (tmp_path / "sheet.tsv").write_text(f"sample\treads\n{row}\n")
    assert message in snakemake(tmp_path, status=1, samples="sheet.tsv", **config)
    assert not (tmp_path / "results").exists()
