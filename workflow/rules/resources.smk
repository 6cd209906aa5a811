"""Sizes each job by what its step holds. Bytes per base are also megabytes per megabase."""

import os
import re

PROGRAM_MB = 1000  # Python, the libraries, the report, and the batches of the threads
NAME_BYTES_PER_BASE = 0.1  # 400 bytes for a read of 4 kb. The bases stay on disk
# For the core of accurate reads at 30x. Noisy or shallow reads take more, which a retry gets.
INDEX_BYTES_PER_BASE = {"native": 0.6, "mappy": 5}
LAYOUT_BYTES_PER_BASE = 1  # each read's overlaps with the core
CONTIG_BYTES_PER_BASE = 0.4  # at 30x: the draft, the consensus, and copies of both
RACON_BYTES_PER_BASE = 4  # bases and qualities, of both strands
MEGABASES_PER_THREAD = 25  # with fewer, a plate is done sooner with a barcode on each core
MAX_LAYOUT_THREADS = 8

# The most that a kind of file usually holds. The first match counts.
BASES_PER_BYTE = {r"\.(fq|fastq)$": 0.5, r"\.(fa|fasta|fna)$": 1, r"\.(fa|fasta|fna)\.\w+$": 4, "": 2}


def megabases(wildcards):
    def bases(file):
        kind = next(pattern for pattern in BASES_PER_BYTE if re.search(pattern, file.lower()))
        return BASES_PER_BYTE[kind] * os.path.getsize(file)

    return sum(map(bases, sample_reads(wildcards))) / 1e6


def names_mb(wildcards, input):
    return NAME_BYTES_PER_BASE * megabases(wildcards)


def index_mb(wildcards, input):
    per_base = INDEX_BYTES_PER_BASE[config["overlapper"]]
    return names_mb(wildcards, input) + per_base * megabases(wildcards)


def layout_of_shards_mb(wildcards, input):
    return names_mb(wildcards, input) + LAYOUT_BYTES_PER_BASE * megabases(wildcards)


def layout_mb(wildcards, input):
    """The index is freed before the layout begins."""
    return max(index_mb(wildcards, input), layout_of_shards_mb(wildcards, input))


def contigs_mb(wildcards, input):
    return names_mb(wildcards, input) + CONTIG_BYTES_PER_BASE * megabases(wildcards)


def racon_mb(wildcards, input):
    return RACON_BYTES_PER_BASE * megabases(wildcards)


def memory(held_mb):
    """Doubles with each retry, up to the ceiling."""

    def mem_mb(wildcards, input, attempt):
        wanted = int(PROGRAM_MB + held_mb(wildcards, input)) * 2 ** (attempt - 1)
        return min(wanted, config["max_mem_mb"])

    return mem_mb


def minutes(base, per_gigabase):
    """Doubles with each retry."""

    def runtime(wildcards, attempt):
        return int(base + per_gigabase * megabases(wildcards) / 1000) * 2 ** (attempt - 1)

    return runtime


def layout_threads(wildcards):
    return min(1 + int(megabases(wildcards) / MEGABASES_PER_THREAD), MAX_LAYOUT_THREADS)
