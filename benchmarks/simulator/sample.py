"""A simulated run: where each read came from, its bases, and the files that hold them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

import numpy as np

from benchmarks.simulator.bases import decode, encode, miscall, random_bases, reverse_complement
from benchmarks.simulator.genome import Genome
from mdso_cli.evaluation import Truth
from mdso_cli.records.columns import Columns, Ints, Mask
from mdso_cli.records.reads import Overlaps, Reads

ADAPTER = encode(b"GTTCAGTTACGGATTGCTAAGCTCCATG")
# Few motifs, so that low-complexity reads overlap one another.
JUNK_MOTIFS = (b"AT", b"TTG", b"CAGT")
BEST_QUALITY = 40
MAPPING_QUALITY = 60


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

    def truth(self) -> Truth:
        """What `mdso_cli.evaluation.evaluate` scores against. Artefacts have no one true place."""
        rows = self.segments.take(self.kinds[self.segments.read] == Kind.ORDINARY)
        by_name = np.argsort(self.names)
        replicons = self.genome.replicons
        places = Overlaps(
            *(np.argsort(by_name)[rows.read], rows.read_start, rows.read_end),
            *(rows.replicon, rows.start, rows.end),
            rows.reverse,
            np.rint((rows.end - rows.start) * (1 - self.error)).astype(np.int64),
        )
        return Truth(
            Reads(sorted(self.names), self.lengths[by_name]),
            Reads([r.name for r in replicons], np.array([r.length for r in replicons])),
            np.array([r.circular for r in replicons]),
            places,
        )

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
        """`truth` as PAF of reads on the reference."""
        truth = self.truth()
        rows = truth.places
        columns = (
            *(np.array(truth.reads.names)[rows.query], truth.reads.lengths[rows.query]),
            *(rows.query_start, rows.query_end, np.where(rows.reverse, "-", "+")),
            *(np.array(truth.replicons.names)[rows.target], truth.replicons.lengths[rows.target]),
            *(rows.target_start, rows.target_end),
            *(rows.matches, rows.target_end - rows.target_start),
        )
        with path.open("w") as out:
            for fields in zip(*columns, strict=True):
                print(*fields, MAPPING_QUALITY, sep="\t", file=out)
        return path
