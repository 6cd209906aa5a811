"""One round of racon, straight from the layout."""

import sys
from pathlib import Path


rule gather_reads:
    input:
        reads=sample_reads,
        script=Path(workflow.basedir) / "scripts" / "gather_reads.py",
    output:
        temp("results/{sample}/reads.fq"),
    log:
        "logs/{sample}/gather_reads.log",
    resources:
        mem_mb=scaled(1000, per_mb=0.1),
        runtime=scaled(10, per_mb=0.01),
    shell:
        "{sys.executable:q} {input.script:q} {input.reads:q} > {output:q} 2> {log:q}"


rule polish:
    input:
        reads=rules.gather_reads.output,
        paf=rules.layout.output.paf,
        draft=rules.layout.output.fasta,
    output:
        "results/{sample}/polished.fa",
    log:
        "logs/{sample}/polish.log",
    threads: 8
    resources:
        mem_mb=scaled(2000, per_mb=6),
        runtime=scaled(30, per_mb=0.1),
    shell:
        "racon --include-unpolished -t {threads} {input.reads:q} {input.paf:q} {input.draft:q}"
        " > {output:q} 2> {log:q}"
