"""Small simulated genomes, laid out and scored."""

from dataclasses import replace

import numpy as np

from benchmarks.simulator import Library, as_input, random_genome, simulate
from mdso_cli.assembly.options import Options
from mdso_cli.assembly.pipeline import lay_out
from mdso_cli.evaluation import evaluate
from mdso_cli.formats.reads.sequences import store_reads
from mdso_cli.overlapping.overlapper import overlaps_for_layout
from mdso_cli.progress import Progress
from mdso_cli.records.reads import Overlaps, Reads


def sample_of(*replicons, repeats=(), seed=1, **library):
    return simulate(
        random_genome(*replicons, repeats=repeats, seed=seed), Library(**library), seed=seed
    )


def run(sample, **options):
    layout = lay_out(*as_input(sample), Options(**options))
    return layout, evaluate(layout, sample.truth())


def run_from_reads(sample, preset="auto", bases=True, progress=Progress()):
    """With mdso's own overlaps. Without `bases`, the layout sees nothing but those."""
    with stored(sample) as sequences:
        overlaps, core = overlaps_for_layout(sequences, preset, 1, progress)
        reads = replace(sequences.reads, compared=core)
        layout = lay_out(reads, overlaps, progress=progress, sequences=sequences if bases else None)
    return layout, evaluate(layout, sample.truth())


def stored(sample):
    return store_reads((name, bases.encode()) for name, bases in sample.sequences())


def assert_finished(layout, score, placed=0.97):
    """Every replicon is one contig of the right shape, and nothing else is."""
    assert score.misjoins == []
    assert score.complete == score.replicons == len(layout.contigs)
    assert score.placed >= placed
    assert score.misplaced <= 0.002


def unplaced_for(layout, reason):
    unplaced = layout.unplaced
    return {layout.reads.names[read] for read in unplaced.read[unplaced.reason == reason]}


def tiling(count, length, step):
    """Error-free reads, one every `step` bases along a line; every third is reversed."""
    rows = []
    for one in range(count):
        for other in range(one + 1, min(count, one + -(-length // step))):
            shift = (other - one) * step
            spans = []
            for read, start in [(one, shift), (other, 0)]:
                start = shift - start if read % 3 == 0 else start
                spans += [read, start, start + length - shift]
            rows.append([*spans, (one % 3 == 0) != (other % 3 == 0), length - shift])
    reads = Reads([f"r{read:04}" for read in range(count)], np.full(count, length, np.int32))
    return reads, overlaps_of(rows)


def overlaps_of(rows):
    columns = list(np.array(rows, np.int32).reshape(-1, 8).T.copy())
    columns[6] = columns[6].astype(bool)
    return Overlaps(*columns)
