"""Sizes each job by what its step holds. Bytes per base are also megabytes per megabase."""

import os
import re

from mdso_cli.overlapping.thresholds import OVERLAPPING

PROGRAM_MB = 1000  # Python, the libraries, the report, and the batches of the threads
NAME_BYTES_PER_BASE = 0.1  # 400 bytes for a read of 4 kb. The bases stay on disk
INDEX_BYTES_PER_BASE = 5  # the densest seeds, their directory, and the packed bases
LAYOUT_BYTES_PER_BASE = 1  # each read's overlaps with the core
LAYOUT_BYTES_PER_PAF_BYTE = 1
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


def index_mb(indexed_megabases):
    """More bases than one index takes are indexed in turns."""
    return INDEX_BYTES_PER_BASE * min(indexed_megabases, OVERLAPPING.index_bases / 1e6)


def names_mb(wildcards, input):
    return NAME_BYTES_PER_BASE * megabases(wildcards)


def overlap_mb(wildcards, input):
    return names_mb(wildcards, input) + index_mb(megabases(wildcards) / int(wildcards.shards))


def layout_mb(wildcards, input):
    return LAYOUT_BYTES_PER_BASE * megabases(wildcards) + index_mb(megabases(wildcards))


def layout_of_shards_mb(wildcards, input):
    paf_mb = sum(map(os.path.getsize, input.overlaps)) / 1e6
    return names_mb(wildcards, input) + LAYOUT_BYTES_PER_PAF_BYTE * paf_mb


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
