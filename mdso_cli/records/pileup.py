"""How the bases of reads agree with the sequences that they were aligned to."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from mdso_cli.records.columns import Columns, Floats, Ints, Mask
from mdso_cli.records.layout import Layout, Placements

Texts = NDArray[np.object_]  # of bytes

# The steps of an alignment, by their numbers in BAM. A step is its length * 16 + its kind.
INSERTION, DELETION, MATCH, MISMATCH = 1, 2, 7, 8
# A base of the consensus is doubtful below this Phred quality: wrong more than once in a hundred.
DOUBTFUL_QUALITY = 20


@dataclass(frozen=True)
class Alignments(Placements):
    """Stretches of reads, aligned base by base. Only their differences from the contig take room.

    A read that breaks off and goes on elsewhere has several rows.
    """

    edits: Ints  # mismatched, inserted and deleted bases
    primary: Mask  # the best row of its read
    cigar: Texts  # uint32 steps along the contig's forward strand; the first and last are matches

    def steps(self, row: int) -> tuple[Ints, Ints]:
        """The kind and the length of each step of one row."""
        steps = np.frombuffer(self.cigar[row], np.int32)
        return steps & 15, steps >> 4


@dataclass(frozen=True)
class Sites(Columns):
    """Second alleles, by contig and position: `added` in place of `removed` bases of the contig.

    A place with three alleles has two rows. An indel stands as far left as it can.
    """

    contig: Ints
    position: Ints
    removed: Ints
    added: Texts
    # Reads by strand and allele, each row a pair: the contig's allele, and then this one.
    forward: Ints
    reverse: Ints
    depth: Ints  # with the reads that show neither
    quality: Floats  # Phred-scaled chance that errors alone gave the second allele

    @property
    def share(self) -> Floats:
        """Of the second allele, among the reads that show one of the two."""
        both = self.forward + self.reverse
        return both[:, 1] / np.maximum(both.sum(axis=1), 1)


@dataclass(frozen=True)
class Calls(Columns):
    """The sparse matrix of reads by sites, sorted by site. A read has one call at each it spans."""

    read: Ints
    site: Ints
    evidence: Floats  # natural log of the odds for the second allele; near 0 if the read is poor


@dataclass(frozen=True)
class Pileup:
    alignments: Alignments
    sites: Sites
    calls: Calls


@dataclass(frozen=True)
class PhasedReads(Columns):
    """One row per phased read, by contig, block and read."""

    read: Ints
    contig: Ints
    block: Ints  # the 1-based position of the block's first site, as in the PS tags
    haplotype: Ints  # from 1, by falling depth within the block


@dataclass(frozen=True)
class Genotypes(Columns):
    """One row per phased site and haplotype of its block, by site and haplotype."""

    site: Ints
    block: Ints
    haplotype: Ints
    allele: Ints  # 0 for the contig's, 1 for the site's second, -1 if unknown


@dataclass(frozen=True)
class Phasing:
    reads: PhasedReads
    genotypes: Genotypes


@dataclass(frozen=True)
class Window:
    """A stretch of a contig with its margins. On a circle it may reach across the origin."""

    contig: int
    start: int
    end: int
    head: int  # bases of margin; 0 at the start of a linear contig
    tail: int


@dataclass(frozen=True)
class Consensus:
    """The sequence of each contig. Where too few reads cover it, it is in lower case."""

    bases: list[bytes]
    qualities: list[NDArray[np.uint8]]  # Phred, one for each base
    # For each contig, two rows: some positions on its draft, and the same places here.
    landmarks: list[Ints] = field(default_factory=list)


@dataclass(frozen=True)
class Turn:
    """Reverse-complement a contig if `flip`, and then start it, if a circle, at `origin`."""

    flip: bool = False
    origin: int = 0


@dataclass(frozen=True)
class Aligned:
    """All in the consensus's coordinates. The alignments are sorted by contig and start.

    They include a row for each ambiguous read, at one of its places.
    """

    layout: Layout
    consensus: Consensus
    pileup: Pileup
    phasing: Phasing | None = None
