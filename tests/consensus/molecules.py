"""Known molecules, noisy reads of them, and the layout that those reads ought to get."""

from dataclasses import replace

import mappy
import numpy as np

from benchmarks.simulator.bases import decode, encode, miscall
from mdso_cli.consensus.stage import call_consensus
from mdso_cli.records.layout import Contigs, Placements
from mdso_cli.records.reads import Reads
from tests.handmade import reverse_complement, small_layout, table

BLUR = 30  # bases by which a placement may be off
LIGATION = b"AATGTACTTCGTTCAGTTACGTATTGCT"


class Bases(list):
    """Stands for `Sequences`."""

    def __init__(self):
        self.stated = {}

    def qualities(self, read):
        return self.stated.get(read, b"")


class Run:
    """Add a contig, then its reads, then the next contig."""

    def __init__(self, error, seed=1):
        self.error, self.rng = error, np.random.default_rng(seed)
        self.sequences, self.contigs, self.tiles, self.placed = Bases(), [], [], []

    def noisy(self, bases):
        gain = round(self.rng.normal(0, np.sqrt(len(bases) * self.error / 2)))
        return decode(miscall(encode(bases), self.error, len(bases) + gain, self.rng)).encode()

    def contig(self, molecule, circular=False, draft=None):
        self.molecule, self.draft = molecule, draft or self.noisy(molecule)
        size = len(self.draft)
        self.tiles.append((len(self.sequences), len(self.contigs), 0, size, False, 0, size))
        self.sequences.append(self.draft)
        self.contigs.append((size, circular, 0))
        return self

    def read(self, start, end, head=b"", tail=b"", reverse=None):
        """`head` and `tail` are adapters, in the read's own direction."""
        reverse = len(self.placed) % 2 == 1 if reverse is None else reverse
        bases = (self.molecule * (end // len(self.molecule) + 1))[start:end]
        bases = self.noisy(head + (reverse_complement(bases) if reverse else bases) + tail)
        size, circular, _ = self.contigs[-1]
        start, end = np.array([start, end]) * size // len(self.molecule)
        start = np.clip(start + self.rng.integers(-BLUR, BLUR), 0, size - 1)
        end = end if circular else min(end, size)
        row = (len(self.sequences), len(self.contigs) - 1, start, end, reverse, 0, len(bases))
        self.placed.append(row)
        self.sequences.append(bases)
        return self

    def shotgun(self, depth, length):
        size, circular = len(self.molecule), self.contigs[-1][1]
        first = 0 if circular else 200 - length
        for start in np.linspace(first, size - 200, depth * (size - first) // length).astype(int):
            self.read(max(start, 0), start + length if circular else min(start + length, size))
        return self

    def whole(self, count, **adapters):
        for _ in range(count):
            start = self.rng.integers(len(self.molecule)) if self.contigs[-1][1] else 0
            self.read(start, start + len(self.molecule), **adapters)
        return self

    def layout(self):
        lengths = np.array([len(bases) for bases in self.sequences], np.int32)
        return replace(
            small_layout(),
            reads=Reads([f"r{read:05}" for read in range(len(lengths))], lengths),
            contigs=table(Contigs, *self.contigs),
            placements=table(Placements, *sorted(self.placed, key=lambda row: row[1:3])),
            tiles=table(Placements, *self.tiles),
        )

    def consensus(self, threads=1):
        return call_consensus(self.layout(), self.sequences, threads)[0].bases


def is_rotation(bases, circle):
    return len(bases) == len(circle) and bases in circle * 2


def errors(bases, molecule, circular=False):
    """Edits in the best alignment, and the bases of either that it leaves out."""
    aligner = mappy.Aligner(seq=(molecule * (1 + circular)).decode(), preset="map-ont")
    hit = max(aligner.map(bases.decode()), key=lambda hit: hit.mlen)
    return hit.NM + len(bases) - (hit.q_en - hit.q_st) + abs(len(molecule) - (hit.r_en - hit.r_st))
