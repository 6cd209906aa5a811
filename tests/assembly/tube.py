"""Plasmid and amplicon samples whose molecules are known, laid out from reads or from overlaps."""

from collections import Counter, defaultdict

import numpy as np

from benchmarks.simulator.bases import decode, encode, miscall
from mdso_cli.assembly.options import Options
from mdso_cli.assembly.pipeline import lay_out
from mdso_cli.overlapping.inputs import load_input
from mdso_cli.overlapping.overlapper import all_overlaps
from mdso_cli.progress import Progress
from mdso_cli.records.reads import Overlaps
from tests.handmade import reverse_complement
from tests.programs import run


class Tube(Progress):
    """Add reads, each with the label of its molecule, and then lay them out."""

    def __init__(self, folder, error=0.03, seed=1):
        self.path, self.error, self.rng = folder / "reads.fa", error, np.random.default_rng(seed)
        self.reads, self.warnings = {}, []

    def warn(self, message):
        self.warnings.append(message)

    def dna(self, length):
        return self.rng.choice(np.frombuffer(b"ACGT", np.uint8), length).tobytes()

    def add(self, label, bases, either_strand=True):
        bases = reverse_complement(bases) if either_strand and self.rng.random() < 0.5 else bases
        gain = round(self.rng.normal(0, np.sqrt(len(bases) * self.error / 2)))
        noisy = decode(miscall(encode(bases), self.error, len(bases) + gain, self.rng))
        self.reads[f"{self.rng.bytes(6).hex()}:{label}"] = noisy

    def add_whole(self, label, molecule, count, circular):
        """A circle is opened at a random place."""
        for cut in self.rng.integers(len(molecule), size=count) * circular:
            self.add(label, molecule[cut:] + molecule[:cut])

    def add_sheared(self, label, molecule, count, length, circular=False):
        """A line's reads are cut short at its ends."""
        for size in self.rng.integers(length // 2, 3 * length // 2, count):
            start = self.rng.integers(0 if circular else 400 - size, len(molecule) - 400)
            self.add(label, (molecule * (1 + circular))[max(start, 0) : start + size])

    def write(self):
        self.path.write_text("".join(f">{name}\n{read}\n" for name, read in self.reads.items()))

    def lay_out_minimap2(self):
        """From its overlaps alone. Unlike mdso's own, they bridge any stretch without matches."""
        self.write()
        paf = self.path.with_suffix(".paf")
        paf.write_text(run("minimap2", "-x", "ava-ont", "-t1", self.path, self.path).stdout)
        with load_input([paf], preset="auto", threads=1, progress=self) as loaded:
            return lay_out(loaded.reads, loaded.overlaps, progress=self)

    def lay_out(self, bases=True, threads=1, **options):
        """Without `bases`, from all-against-all overlaps as a PAF file gives them."""
        self.write()
        with load_input([self.path], preset="ava-ont", threads=threads, progress=self) as loaded:
            reads, overlaps, sequences = loaded.reads, loaded.overlaps, loaded.sequences
            if not bases:
                parts = all_overlaps(sequences, "ava-ont", threads, self)
                reads, overlaps = sequences.reads, Overlaps.concatenate(list(parts))
            sequences = sequences if bases else None
            chosen = Options(**options)
            return lay_out(reads, overlaps, chosen, self, sequences=sequences, threads=threads)


def homes(layout):
    """For each label, how many of its reads each contig has."""
    found, rows = defaultdict(Counter), layout.placements
    for read, contig in zip(rows.read.tolist(), rows.contig.tolist(), strict=True):
        found[layout.reads.names[read].partition(":")[2]][contig] += 1
    return found
