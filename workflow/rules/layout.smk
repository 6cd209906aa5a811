"""The samples of a sheet: one job from reads to layout, or overlaps in shards first."""

SHARDS = range(1, config["shards"] + 1) if config["shards"] > 1 else []
TABLES = expand(LAYOUT_FILES["output"], sample=SAMPLES)


def samples_laid_out():
    return list(SAMPLES)


def layout_inputs(wildcards, input):
    if not SHARDS:
        return list(input.reads)
    return [*input.overlaps, *(f"--reads={path}" for path in input.reads)]


rule overlap:
    input:
        sample_reads,
    output:
        temp("results/{sample}/overlaps/{shard}-of-{shards}.paf"),
    log:
        "logs/{sample}/overlap-{shard}-of-{shards}.log",
    params:
        preset=sample_preset,
    threads: 8
    resources:
        mem_mb=memory(overlap_mb),
        runtime=minutes(30, per_gigabase=200 / config["shards"]),
    shell:
        "mdso overlap {input:q} -x {params.preset:q} --shard {wildcards.shard}/{wildcards.shards}"
        " -t {threads} -o {output:q} 2> {log:q}"


rule layout:
    input:
        overlaps=expand(
            rules.overlap.output, shard=SHARDS, shards=config["shards"], allow_missing=True
        ),
        reads=sample_reads,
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
