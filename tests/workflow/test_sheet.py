"""The workflow on a sample sheet."""

import bz2
import json
import re
import shlex
import sys

import pytest

from benchmarks.consensus import compare
from tests.files import FASTQ, bam_content, bgzip, write
from tests.programs import TEST_DATA, mdso, needs, run
from tests.workflow.running import WORKFLOW, files_of, snakemake

pytestmark = needs("snakemake")

EXAMPLE_SHEET = WORKFLOW / "config" / "samples.tsv"
LINEAR_READS = TEST_DATA / "linear" / "reads.fq.gz"


def summary_of(folder, sample):
    return json.loads((folder / "results" / sample / "summary.json").read_text())


LATER_SHARDS = [f"{n}-of-2.{kind}" for kind in ("polished", "aligned") for n in (1, 2)]


@pytest.mark.parametrize(
    ("settings", "inputs"),
    [({}, ["reads.fq.gz"]), ({"shards": 2, "report": False}, ["checkpoint", *LATER_SHARDS])],
    ids=["from reads", "in shards"],
)
def test_two_samples(tmp_path, settings, inputs):
    snakemake(tmp_path, samples=EXAMPLE_SHEET, **settings)
    expected = {"circular": [100_000, 8000], "linear": [50_000]}
    for sample, lengths in expected.items():
        summary = summary_of(tmp_path, sample)
        assert [path.split("/")[-1] for path in summary["options"]["inputs"]] == inputs
        assert [contig["topology"] for contig in summary["contigs"]] == [sample] * len(lengths)
        assert [c["length"] for c in summary["contigs"]] == pytest.approx(lengths, rel=0.05)
        assert summary["reads"]["placed"] >= 0.95 * summary["reads"]["total"]
        assert "reads placed" in (tmp_path / "logs" / sample / "layout.log").read_text()
        assert files_of(tmp_path, sample) == {
            *("layout.tsv", "unplaced.tsv", "layout.paf"),
            *("draft.fa", "draft.gfa", "summary.json", "consensus.fa"),
            *("consensus.fq", "reads.bam", "reads.bam.bai", "sites.vcf"),
            *["report.html"] * settings.get("report", True),
        }
        consensus = tmp_path / "results" / sample / "consensus.fa"
        covered, identity = compare(consensus, TEST_DATA / sample / "reference.fa.gz")
        assert covered > 0.95
        assert identity > 0.99


@pytest.mark.parametrize("consensus", [True, False])
def test_shards_give_the_table_of_one_process_with_any_options(tmp_path, consensus):
    (tmp_path / "sheet.tsv").write_text(f"sample\treads\na\t{LINEAR_READS}\n")
    options = ["--min-overlap", "700", "--no-header"]
    options += [f"--reference={TEST_DATA / 'linear' / 'reference.fa.gz'}"] * consensus
    settings = {"shards": 2, "consensus": consensus, "layout_options": shlex.join(options)}
    snakemake(tmp_path, samples="sheet.tsv", report=False, **settings)
    whole = mdso("layout", LINEAR_READS, *options, check=True).stdout
    assert (tmp_path / "results" / "a" / "layout.tsv").read_bytes() == whole
    assert summary_of(tmp_path, "a")["options"]["min_overlap"] == 700


@needs("racon")
def test_polishing_reads_of_low_quality_in_oddly_named_files(tmp_path):
    lines = FASTQ.splitlines(keepends=True)
    lines[3::4] = [b"(" * len(line.strip()) + b"\n" for line in lines[3::4]]  # Q7
    file, folder = "it's $(echo a); b.txt", "-run 1"
    (tmp_path / file).write_bytes(b"".join(lines[:200]))
    (tmp_path / folder).mkdir()
    (tmp_path / folder / "rest.fastq").write_bytes(b"".join(lines[200:]) + b"@empty\n\n+\n\n")
    (tmp_path / "sheet.tsv").write_text(f"sample\treads\r\n001\t{file}\r\n001\t{folder}\r\n")

    settings = {"consensus": False, "report": False, "layout_options": "--quantile 0.4"}
    snakemake(tmp_path, "--config", "polish=true", samples="sheet.tsv", **settings)
    summary = summary_of(tmp_path, "001")
    assert summary["reads"]["total"] == len(lines) // 4 + 1
    assert summary["options"]["quantile"] == 0.4
    assert "consensus.fa" not in files_of(tmp_path, "001")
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
        ("a\tempty", {}, "holds no FASTQ"),
        ("", {}, "lists no sample"),
        (f"a\t{LINEAR_READS}", {"shard": 2}, "'shard' was unexpected"),
    ],
    ids=["name", "reads", "braces", "folder", "empty", "setting"],
)
def test_a_faulty_sheet_or_setting_is_refused_before_any_job(tmp_path, row, config, message):
    (tmp_path / "{sample}.fq").touch()
    (tmp_path / "empty").mkdir()
    (tmp_path / "sheet.tsv").write_text(f"sample\treads\n{row}\n")
    assert message in snakemake(tmp_path, status=1, samples="sheet.tsv", **config)
    assert not (tmp_path / "results").exists()


def gather(*paths, status=0):
    script = WORKFLOW / "scripts" / "gather_reads.py"
    return run(sys.executable, script, paths[0].with_name("threshold"), *paths, status=status)


def test_reads_for_racon_come_from_any_form_with_their_qualities(tmp_path):
    files = {
        "rna.fastq": b"@a x\nacgu\n+\n!#%I\n",
        "wide.fq": "@é\r\nAC\r\n+\r\nAB\r\n".encode("utf-16"),
        "packed.fq.gz": bz2.compress(b"@c\nGG\n+\nCD\n@a\nACGT\n+\nIIII\n@empty\n\n+\n\n"),
        "plain.fa": b">d\nAC\nG\n",
        "reads.bam": bgzip(bam_content([("e", b"TTA")])),
    }
    lines = gather(*(write(tmp_path / name, data) for name, data in files.items())).stdout.split()
    assert lines[0::4] == ["@a", "@é", "@c", "@d", "@e"]
    assert lines[1::4] == ["ACGT", "AC", "GG", "ACG", "TTA"]
    assert lines[3:16:4] == ["!#%I", "AB", "CD", "555"]


@pytest.mark.parametrize(("poor_reads", "threshold"), [(0, 10), (5, 10), (6, 7), (10, 7)])
def test_racons_threshold_falls_only_for_many_poor_reads(tmp_path, poor_reads, threshold):
    reads = [f"@{n}\nACGT\n+\n{'((()' if n < poor_reads else '5555'}\n" for n in range(10)]
    warning = gather(write(tmp_path / "reads.fq", "".join(reads).encode())).stderr
    assert int((tmp_path / "threshold").read_text()) == threshold
    assert ("--quality-threshold 7" in warning) == (threshold == 7)


def test_damaged_reads_for_racon_get_a_short_error(tmp_path):
    error = gather(write(tmp_path / "cut.fq", b"@a\nACGT\n+\nII"), status=1).stderr
    assert re.fullmatch(r"Error: \S+cut.fq, line 4: .*cut off.*\n", error)


def memory_asked(folder, gibibytes, **settings):
    """By rule. The reads are a hole in a file, which a dry run does not look into."""
    with (folder / "reads.fq").open("wb") as reads:
        reads.truncate(int(gibibytes * 2**30))
    (folder / "sheet.tsv").write_text("sample\treads\na\treads.fq\n")
    plan = snakemake(folder, "--dry-run", samples="sheet.tsv", polish=True, **settings)
    jobs = re.findall(r"rule (\w+):\n(?: .*\n)*? +resources: .*\bmem_mb=(\d+)", plan)
    if not jobs and "mem_mb=<TBD>" in plan:
        pytest.skip("this Snakemake is too old to show resources in a dry run")
    return {rule: int(megabytes) for rule, megabytes in jobs}


def test_memory_follows_what_a_step_holds(tmp_path):
    assert max(memory_asked(tmp_path, 0.01).values()) < 1200
    assert memory_asked(tmp_path, 60)["layout"] < 40_000
    asked = memory_asked(tmp_path, 60, shards=4, max_mem_mb=50_000)
    assert 15_000 < asked["plan"] == asked["overlap"] < 30_000  # each holds the whole index
    assert asked["polish"] == 50_000
