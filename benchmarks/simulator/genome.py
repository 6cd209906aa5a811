"""Genomes to draw reads from: random ones with planted repeats, or real ones from FASTA."""

import gzip
import lzma
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.simulator.bases import (
    Bases,
    decode,
    encode,
    random_bases,
    reverse_complement,
    substitute,
)

PLANTING_TRIES = 1_000


@dataclass(frozen=True)
class Replicon:
    """One molecule of a genome."""

    length: int
    circular: bool = True
    depth: float | None = None  # None: the library's
    full_length: float = 0.0  # share of reads that hold all of it: amplicons, plasmids cut once
    name: str = ""  # empty: chr1, chr2, ...


@dataclass(frozen=True)
class Repeat:
    """A family of copies of one sequence."""

    length: int
    copies: int = 2
    inverted: bool = False  # every second copy lies on the other strand
    divergence: float = 0.0  # share of bases that differ between two copies
    replicons: Sequence[int] = (0,)  # copies go to these in turn
    starts: Sequence[int] = ()  # one per copy; empty: at random, clear of other copies


@dataclass(frozen=True)
class Copy:
    """Where one copy of a repeat was planted."""

    family: int
    replicon: int
    start: int
    end: int
    reverse: bool


@dataclass(frozen=True)
class Genome:
    replicons: Sequence[Replicon]
    sequences: Sequence[Bases]
    copies: Sequence[Copy] = ()

    def only(self, replicon: int, **changes: float) -> "Genome":
        """One replicon on its own, with `changes` to its fields."""
        kept = replace(self.replicons[replicon], **changes)  # type: ignore[arg-type]
        copies = [replace(copy, replicon=0) for copy in self.copies if copy.replicon == replicon]
        return Genome([kept], [self.sequences[replicon]], copies)

    def write_reference(self, path: Path) -> Path:
        with path.open("w") as out:
            for replicon, bases in zip(self.replicons, self.sequences, strict=True):
                out.write(f">{replicon.name} circular={str(replicon.circular).lower()}\n")
                out.write(f"{decode(bases)}\n")
        return path

    def write_replicons(self, path: Path) -> Path:
        """Each replicon's name, length and topology, which PAF has no column for."""
        with path.open("w") as out:
            for replicon in self.replicons:
                topology = "circular" if replicon.circular else "linear"
                print(replicon.name, replicon.length, topology, sep="\t", file=out)
        return path


def random_genome(*replicons: Replicon, repeats: Sequence[Repeat] = (), seed: int = 0) -> Genome:
    rng = np.random.default_rng(seed)
    named = [replace(r, name=r.name or f"chr{i + 1}") for i, r in enumerate(replicons)]
    sequences = [random_bases(replicon.length, rng) for replicon in replicons]
    copies: list[Copy] = []
    for family, repeat in enumerate(repeats):
        unit = random_bases(repeat.length, rng)
        for number in range(repeat.copies):
            host = repeat.replicons[number % len(repeat.replicons)]
            if repeat.starts:
                start = repeat.starts[number]
            else:
                taken = [copy for copy in copies if copy.replicon == host]
                start = _free_start(repeat.length, replicons[host].length, taken, rng)
            copy = Copy(
                family, host, start, start + repeat.length, repeat.inverted and number % 2 > 0
            )
            bases = substitute(unit, repeat.divergence / 2, rng)
            sequences[host][start : copy.end] = reverse_complement(bases) if copy.reverse else bases
            copies.append(copy)
    return Genome(named, sequences, copies)


def _free_start(length: int, room: int, taken: Sequence[Copy], rng: np.random.Generator) -> int:
    """A start that leaves the copy's own length of unique sequence to each other copy."""
    for start in rng.integers(room - length + 1, size=PLANTING_TRIES).tolist():
        if all(start + 2 * length <= copy.start or copy.end + length <= start for copy in taken):
            return start
    raise ValueError(f"no room for another {length:,} bp copy in {room:,} bp; give `starts`")


def read_genome(path: Path, *, circular: bool = True, depths: Sequence[float] = ()) -> Genome:
    """A genome from FASTA (plain, .gz or .xz). `depths` go to its first records, in order."""
    data = path.read_bytes()
    if path.suffix in (".gz", ".xz"):
        data = gzip.decompress(data) if path.suffix == ".gz" else lzma.decompress(data)
    replicons, sequences = [], []
    for number, record in enumerate((b"\n" + data).split(b"\n>")[1:]):
        header, _, lines = record.partition(b"\n")
        bases = encode(b"".join(lines.split()))
        depth = depths[number] if number < len(depths) else None
        replicons.append(Replicon(len(bases), circular, depth, name=header.split()[0].decode()))
        sequences.append(bases)
    return Genome(replicons, sequences)
