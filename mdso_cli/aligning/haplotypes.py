"""Make the consensus follow the first haplotype of each phase block."""

import numpy as np

from mdso_cli.records.columns import Ints
from mdso_cli.records.pileup import DOUBTFUL_QUALITY, Consensus, Phasing, Sites


def first_haplotype(sites: Sites, phasing: Phasing) -> Sites:
    """The second alleles that it has."""
    genotypes = phasing.genotypes
    return sites.take(genotypes.site[(genotypes.haplotype == 1) & (genotypes.allele == 1)])


def with_alleles(consensus: Consensus, alleles: Sites) -> Consensus:
    """Its landmarks lead from the old consensus to the new."""
    found = Consensus([], [], [])
    first = np.searchsorted(alleles.contig, np.arange(len(consensus.bases) + 1))
    for contig, own in enumerate(map(alleles.take, map(slice, first, first[1:]))):
        bases, qualities, landmarks = _changed(
            consensus.bases[contig], consensus.qualities[contig].tobytes(), own
        )
        found.bases.append(bases)
        found.qualities.append(np.frombuffer(qualities, np.uint8))
        found.landmarks.append(landmarks)
    return found


def _changed(bases: bytes, qualities: bytes, alleles: Sites) -> tuple[bytes, bytes, Ints]:
    new_bases, new_qualities, landmarks, done = bytearray(), bytearray(), [(0, 0)], 0
    for start, removed, added, quality in zip(
        alleles.position, alleles.removed, alleles.added, alleles.quality, strict=True
    ):
        if start < done or start + removed > len(bases):  # inside a deletion, or across the origin
            continue
        # Several inserted bases are spelled as in one read or a few.
        best = DOUBTFUL_QUALITY - 1 if len(added) > 1 else 2 * DOUBTFUL_QUALITY
        new_bases += bases[done:start] + added
        new_qualities += qualities[done:start] + bytes([int(min(quality, best))]) * len(added)
        done = start + removed
        landmarks.append((done, len(new_bases)))
    new_bases += bases[done:]
    landmarks.append((len(bases), len(new_bases)))
    return bytes(new_bases), bytes(new_qualities) + qualities[done:], np.array(landmarks).T
