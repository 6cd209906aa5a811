"""Seeded genomes and long reads whose true positions are known.

    genome = random_genome(Replicon(150_000), repeats=[Repeat(12_000, copies=2)], seed=1)
    sample = simulate(genome, Library(depth=30, mean_length=6_000, chimeras=0.02), seed=1)
    sample.write(folder)  # reads.fq, reference.fa, truth.paf, replicons.tsv
    write_true_overlaps(sample, folder / "overlaps.paf")  # or run an overlapper on reads.fq

Bases are made only when they are written, so positions alone are cheap at any genome size.
"""

from benchmarks.simulator.genome import Genome, Repeat, Replicon, random_genome, read_genome
from benchmarks.simulator.library import Library, simulate
from benchmarks.simulator.overlaps import as_input, true_overlaps, write_true_overlaps
from benchmarks.simulator.sample import Kind, Sample

__all__ = [
    "Genome",
    "Kind",
    "Library",
    "Repeat",
    "Replicon",
    "Sample",
    "as_input",
    "random_genome",
    "read_genome",
    "simulate",
    "true_overlaps",
    "write_true_overlaps",
]
