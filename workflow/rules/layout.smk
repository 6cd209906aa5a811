"""From reads to layout. Overlap is nearly all of the cost, so it runs in shards."""

import shlex


rule overlap:
    input:
        sample_reads,
    output:
        temp("results/{sample}/overlaps/{shard}-of-{shards}.paf"),
    log:
        "logs/{sample}/overlap-{shard}-of-{shards}.log",
    params:
        preset=lambda wildcards: SAMPLES[wildcards.sample]["preset"],
    threads: 8
    resources:
        mem_mb=scaled(2000, per_mb=16 / config["shards"]),
        runtime=scaled(30, per_mb=0.2 / config["shards"]),
    shell:
        "mdso overlap {input:q} -x {params.preset:q} --shard {wildcards.shard}/{wildcards.shards}"
        " -t {threads} -o {output:q} 2> {log:q}"


LAYOUT_FILES = {
    "unplaced": "results/{sample}/unplaced.tsv",
    "fasta": "results/{sample}/draft.fa",
    "paf": "results/{sample}/layout.paf",
    "gfa": "results/{sample}/draft.gfa",
    "summary": "results/{sample}/summary.json",
}
if config["report"]:
    LAYOUT_FILES["report"] = report("results/{sample}/report.html", category="Layout")


rule layout:
    input:
        overlaps=expand(
            rules.overlap.output,
            shard=range(1, config["shards"] + 1),
            shards=config["shards"],
            allow_missing=True,
        ),
        reads=sample_reads,
    output:
        table="results/{sample}/layout.tsv",
        **LAYOUT_FILES,
    log:
        "logs/{sample}/layout.log",
    params:
        reads=lambda wildcards: [f"--reads={path}" for path in sample_reads(wildcards)],
        files=lambda wildcards, output: [f"--{name}={output[name]}" for name in LAYOUT_FILES],
        options=lambda wildcards: shlex.split(config["layout_options"]),
    threads: 2
    resources:
        mem_mb=scaled(2000, per_mb=4),
        runtime=scaled(10, per_mb=0.01),
    shell:
        "mdso layout {input.overlaps:q} {params.reads:q} {params.options:q}"
        " -t {threads} -o {output.table:q} {params.files:q} 2> {log:q}"
