"""The barcodes of a run: one job for each, which may give no layout, and one table for all."""

import csv
import sys

PLATE = "results/plate.tsv"
TABLES = [PLATE, *[PAGE] * config["report"]]


def plate_rows():
    with open(PLATE, encoding="utf-8") as table:
        return list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))


def barcodes_with_layout():
    return [row["sample"] for row in plate_rows() if not row["failure"]]


def samples_laid_out():
    checkpoints.plate.get()
    return barcodes_with_layout()


# Only the row is declared: a barcode without a layout has no other file, not even an empty one.
rule barcode:
    input:
        reads=sample_reads,
        reference=sample_reference,
    output:
        "results/{sample}/outcome.tsv",
    log:
        "logs/{sample}/layout.log",
    params:
        options=layout_options,
        earlier=lambda wildcards: [f.format(**wildcards) for f in (*ALL_FILES.values(), POLISHED)],
    threads: layout_threads
    resources:
        mem_mb=memory(layout_mb),
        runtime=minutes(20, per_gigabase=20),
    shell:
        "rm -f {params.earlier:q};"
        " {sys.executable:q} {SCRIPTS:q}/plate_row.py {wildcards.sample:q}"
        " {input.reads:q} {params.options:q} -t {threads} > {output:q} 2> {log:q}"


checkpoint plate:
    localrule: True
    input:
        expand(rules.barcode.output, sample=SAMPLES),
    output:
        PLATE,
    shell:
        "awk 'NR == 1 || FNR > 1' {input:q} > {output:q}"


onsuccess:
    if Path(PLATE).exists():
        count = len(barcodes_with_layout())
        print(f"{count} of {len(SAMPLES)} samples have a layout: see {PLATE}", file=sys.stderr)
