"""The steps of one sample as several jobs: plan, overlap, draft, consensus and align."""

from dataclasses import fields

import click

from mdso_cli.assembly.options import Options
from mdso_cli.commands.layout import command as layout_command

SHARDS = range(1, config["shards"] + 1) if config["shards"] > 1 else []


def all_shards(pattern):
    return expand(pattern, shard=SHARDS, shards=config["shards"], allow_missing=True)


def with_reads(wildcards, input):
    return [*input.shards, *(f"--reads={path}" for path in input.reads)]


def chosen(wildcards, names):
    """Those options of the last job that an earlier one needs too."""
    try:
        values = layout_command.make_context("layout", layout_options(wildcards)).params
    except click.UsageError as error:
        raise WorkflowError(f"layout_options: {error.format_message()}") from None
    return [
        f"--{name.replace('_', '-')}" + ("" if values[name] is True else f"={values[name]}")
        for name in names
        if values[name] is not None and values[name] is not False
    ]


def draft_options(wildcards):
    return chosen(wildcards, ["preset", "overlapper", *(field.name for field in fields(Options))])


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


rule draft:
    input:
        shards=all_shards(rules.overlap.output),
        reads=sample_reads,
    output:
        temp("results/{sample}/consensus/checkpoint"),
    log:
        "logs/{sample}/draft.log",
    params:
        inputs=with_reads,
        options=draft_options,
    threads: layout_threads
    resources:
        mem_mb=memory(layout_of_shards_mb),
        runtime=minutes(20, per_gigabase=5),
    shell:
        "mdso layout {params.inputs:q} {params.options:q} -t {threads} --checkpoint {output:q}"
        " 2> {log:q}"


rule consensus:
    input:
        rules.draft.output,
    output:
        temp("results/{sample}/consensus/{shard}-of-{shards}.polished"),
    log:
        "logs/{sample}/consensus-{shard}-of-{shards}.log",
    threads: layout_threads
    resources:
        mem_mb=memory(contigs_mb),
        runtime=minutes(20, per_gigabase=20 / config["shards"]),
    shell:
        "mdso polish {input:q} --shard {wildcards.shard}/{wildcards.shards}"
        " -t {threads} -o {output:q} 2> {log:q}"


rule align:
    input:
        saved=[*rules.draft.output, *all_shards(rules.consensus.output)],
        reference=sample_reference,
    output:
        temp("results/{sample}/consensus/{shard}-of-{shards}.aligned"),
    log:
        "logs/{sample}/align-{shard}-of-{shards}.log",
    params:
        options=lambda wildcards: chosen(wildcards, ["reference"]),
    threads: layout_threads
    resources:
        mem_mb=memory(contigs_mb),
        runtime=minutes(20, per_gigabase=20 / config["shards"]),
    shell:
        "mdso align {input.saved:q} {params.options:q} --shard {wildcards.shard}/{wildcards.shards}"
        " -t {threads} -o {output:q} 2> {log:q}"
