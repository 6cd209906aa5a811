"""A simulated run: where each read came from, its bases, and the files that hold them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

import numpy as np

from benchmarks.simulator.bases import decode, encode, miscall, random_bases, reverse_complement
from benchmarks.simulator.genome import Genome
from mdso_cli.assembly.records import Columns, Ints, Mask

ADAPTER = encode(b"GTTCAGTTACGGATTGCTAAGCTCCATG")
# Few motifs, so that low-complexity reads overlap one another.
JUNK_MOTIFS = (b"AT", b"TTG", b"CAGT")
BEST_QUALITY = 40


class Kind(IntEnum):
    ORDINARY = 0
    CHIMERA = 1  # two unrelated fragments
    FOLD_BACK = 2  # a fragment, then part of its own reverse complement
    RANDOM = 3
    LOW_COMPLEXITY = 4


@dataclass(frozen=True)
class Segments(Columns):
    """Stretches of reads and their origin, by read. On a circle `end` may pass the length."""

    read: Ints
    read_start: Ints
    read_end: Ints
    replicon: Ints
    start: Ints
    end: Ints
    reverse: Mask


@dataclass(frozen=True)
class Sample:
    genome: Genome
    names: Sequence[str]
    lengths: Ints
    kinds: Ints  # values of Kind
    segments: Segments
    error: float
    seed: int

    def names_of(self, kind: Kind) -> set[str]:
        return {self.names[read] for read in np.flatnonzero(self.kinds == kind).tolist()}

    def sequences(self) -> Iterator[tuple[str, str]]:
        """Each read's name and bases."""
        rng = np.random.default_rng([self.seed, 1])
        rows = self.segments
        first_row = np.searchsorted(rows.read, np.arange(len(self.names) + 1))
        for read, name in enumerate(self.names):
            length = int(self.lengths[read])
            if self.kinds[read] == Kind.RANDOM:
                bases = random_bases(length, rng)
            elif self.kinds[read] == Kind.LOW_COMPLEXITY:
                motif = encode(JUNK_MOTIFS[rng.integers(len(JUNK_MOTIFS))])
                bases = miscall(np.resize(motif, length), self.error, length, rng)
            else:
                bases = np.empty(length, np.uint8)
                bases[: len(ADAPTER)] = ADAPTER[:length]  # stays where no segment overwrites it
            for row in range(first_row[read], first_row[read + 1]):
                source = self.genome.sequences[rows.replicon[row]]
                fragment = source[np.arange(rows.start[row], rows.end[row]) % len(source)]
                if rows.reverse[row]:
                    fragment = reverse_complement(fragment)
                start, end = rows.read_start[row], rows.read_end[row]
                bases[start:end] = miscall(fragment, self.error, end - start, rng)
            yield name, decode(bases)

    def write(self, folder: Path) -> Path:
        """Write reads.fq, reference.fa, truth.paf and replicons.tsv into `folder`; return it."""
        folder.mkdir(parents=True, exist_ok=True)
        self.write_reads(folder / "reads.fq")
        self.genome.write_reference(folder / "reference.fa")
        self.write_truth(folder / "truth.paf")
        self.genome.write_replicons(folder / "replicons.tsv")
        return folder

    def write_reads(self, path: Path) -> Path:
        phred = round(-10 * np.log10(self.error)) if self.error else BEST_QUALITY
        quality = chr(33 + min(phred, BEST_QUALITY))
        with path.open("w") as out:
            for name, bases in self.sequences():
                out.write(f"@{name}\n{bases}\n+\n{quality * len(bases)}\n")
        return path

    def write_truth(self, path: Path) -> Path:
        """The ordinary reads on the reference, as PAF. Artefacts have no one true place."""
        rows = self.segments.take(self.kinds[self.segments.read] == Kind.ORDINARY)
        with path.open("w") as out:
            for row, read in enumerate(rows.read):
                replicon = self.genome.replicons[rows.replicon[row]]
                span = rows.end[row] - rows.start[row]
                fields = (
                    *(self.names[read], self.lengths[read]),
                    *(rows.read_start[row], rows.read_end[row], "-" if rows.reverse[row] else "+"),
                    *(replicon.name, replicon.length, rows.start[row], rows.end[row]),
                    *(round(span * (1 - self.error)), span, 60),
                )
                print(*fields, sep="\t", file=out)
        return path
