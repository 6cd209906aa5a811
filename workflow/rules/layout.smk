"""The samples of a sheet: one job from reads to results, or the last job after their shards."""

TABLES = [*expand(LAYOUT_FILES["output"], sample=SAMPLES), *[PAGE] * config["report"]]


def samples_laid_out():
    return list(SAMPLES)


RESUMES = SHARDS and config["consensus"]
if RESUMES:
    EARLIER = [*rules.align.input.saved, *all_shards(rules.align.output)]
else:
    EARLIER = all_shards(rules.overlap.output)


def layout_inputs(wildcards, input):
    if not SHARDS:
        return list(input.reads)
    return list(input.shards) if RESUMES else with_reads(wildcards, input)


rule layout:
    input:
        shards=EARLIER,
        reads=sample_reads,
        reference=sample_reference,
    output:
        **LAYOUT_FILES,
    log:
        "logs/{sample}/layout.log",
    params:
        inputs=layout_inputs,
        options=layout_options,
    threads: layout_threads
    resources:
        mem_mb=memory(layout_of_shards_mb if SHARDS else layout_mb),
        runtime=minutes(20, per_gigabase=20),
    shell:
        "mdso layout {params.inputs:q} {params.options:q} -t {threads} 2> {log:q}"
