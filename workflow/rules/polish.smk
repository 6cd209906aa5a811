"""One round of racon, straight from the layout."""

import sys


def polished_files(wildcards):
    return expand(POLISHED, sample=samples_laid_out() if config["polish"] else [])


rule gather_reads:
    input:
        sample_reads,
    output:
        reads=temp("results/{sample}/reads.fq"),
        threshold=temp("results/{sample}/quality_threshold.txt"),
    log:
        "logs/{sample}/gather_reads.log",
    resources:
        mem_mb=memory(names_mb),
        runtime=minutes(10, per_gigabase=2),
    shell:
        "{sys.executable:q} {SCRIPTS:q}/gather_reads.py {output.threshold:q} {input:q}"
        " > {output.reads:q} 2> {log:q}"


rule polish:
    input:
        reads=rules.gather_reads.output.reads,
        threshold=rules.gather_reads.output.threshold,
        paf=LAYOUT_FILES["paf"],
        draft=LAYOUT_FILES["fasta"],
    output:
        POLISHED,
    log:
        "logs/{sample}/polish.log",
    threads: 8
    resources:
        mem_mb=memory(racon_mb),
        runtime=minutes(30, per_gigabase=100),
    shell:
        "racon --include-unpolished --quality-threshold $(cat {input.threshold:q}) -t {threads}"
        " {input.reads:q} {input.paf:q} {input.draft:q} > {output:q} 2> {log:q}"
