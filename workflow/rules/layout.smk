"""The samples of a sheet: one job from reads to layout, or a plan and its shards first."""

SHARDS = range(1, config["shards"] + 1) if config["shards"] > 1 else []
TABLES = [*expand(LAYOUT_FILES["output"], sample=SAMPLES), *[PAGE] * config["report"]]


def samples_laid_out():
    return list(SAMPLES)


def layout_inputs(wildcards, input):
    if not SHARDS:
        return list(input.reads)
    return [*input.overlaps, *(f"--reads={path}" for path in input.reads)]


rule plan:
    input:
        sample_reads,
    output:
        temp("results/{sample}/overlaps/plan"),
    log:
        "logs/{sample}/plan.log",
    params:
        preset=sample_preset,
    threads: layout_threads
    resources:
        mem_mb=memory(index_mb),
        runtime=minutes(20, per_gigabase=5),
    shell:
        "mdso overlap {input:q} --plan -x {params.preset:q} --overlapper {config[overlapper]}"
        " -t {threads} -o {output:q} 2> {log:q}"


rule overlap:
    input:
        rules.plan.output,
    output:
        temp("results/{sample}/overlaps/{shard}-of-{shards}.shard"),
    log:
        "logs/{sample}/overlap-{shard}-of-{shards}.log",
    threads: layout_threads
    resources:
        mem_mb=memory(index_mb),
        runtime=minutes(20, per_gigabase=20 / config["shards"]),
    shell:
        "mdso overlap {input:q} --shard {wildcards.shard}/{wildcards.shards}"
        " -t {threads} -o {output:q} 2> {log:q}"


rule layout:
    input:
        overlaps=expand(
            rules.overlap.output, shard=SHARDS, shards=config["shards"], allow_missing=True
        ),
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
