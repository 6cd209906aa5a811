"""Build the molecule that some reads hold whole, from a sequence like it or from one of them."""

import numpy as np

from mdso_cli.assembly.molecules.fitting.batch import Batch
from mdso_cli.assembly.molecules.fitting.blocks import align_in_blocks
from mdso_cli.assembly.molecules.fitting.fit import Fit, fit_reads, passes_end
from mdso_cli.assembly.molecules.fitting.sites import intact_reads
from mdso_cli.assembly.molecules.lengths import commonest_length
from mdso_cli.assembly.molecules.thresholds import MOLECULES, is_notable
from mdso_cli.assembly.options import Topology
from mdso_cli.pileup.align import Target
from mdso_cli.records.reads import MAX_ADAPTER, reverse_complement


def whole_molecule(known: Fit, reads: Batch, topology: Topology) -> Target | None:
    """The `known` molecule itself if the commonest reads hold it, or else one that they spell.

    Variants can mislead the layout: it may string them together, or break where they part.
    """
    rows, intact = np.flatnonzero(commonest_length(known.lengths)), intact_reads(known)
    needed = min(MOLECULES.min_whole_reads, max(len(reads) // 3, 2))  # a tiny group has fewer
    peak, held = reads.take(rows), intact.sum() >= needed
    if 2 * np.count_nonzero((intact | known.folded)[rows]) > len(rows):
        if not held:  # a palindrome, whose contig is one arm
            return None
        # A circle that an enzyme mostly cut at one place is laid out as linear.
        closed = _closed(known.molecule, peak, topology)
        return closed if closed is known.molecule else peak.polish(closed)
    accuracy = np.bincount(known.blocks.read, known.blocks.matches, len(reads)) / known.lengths
    # Not the very best: that may be a fragment of the known one, which is as long by chance.
    good = np.argsort(-accuracy[rows], kind="stable")[len(rows) // 3 :]
    for row in good[: MOLECULES.max_seed_reads].tolist():
        seed = _closed(Target(peak.bases[row], topology == "circular"), peak, topology)
        if intact_reads(fit_reads(seed, peak.bases)).sum() >= needed:
            molecule = peak.polish(seed)
            if not _is_fragment(molecule, known):
                return molecule
            break
    return known.molecule if held else None


def _is_fragment(part: Target, known: Fit) -> bool:
    """As PCR duplicates are: it lies unbroken in the known molecule, and reads go on beyond it."""
    place, runs = fit_reads(known.molecule, [part.bases]).runs, known.runs
    unmatched = len(part) - (place.read_end - place.read_start).sum()
    if part.circular or not len(place) or unmatched > 2 * MAX_ADAPTER:
        return False
    if align_in_blocks(part, [known.molecule.bases]).length.sum() > len(part) + MAX_ADAPTER:
        return False  # the known one is only a string of such parts
    beyond = np.maximum(place.start - runs.start, runs.end - place.end) > MOLECULES.blur
    return bool(beyond.sum() >= MOLECULES.min_reads)


def _closed(linear: Target, reads: Batch, topology: Topology) -> Target:
    """A circle, if many reads of the molecule's own length run from its end into its start."""
    if linear.circular or topology != "auto":
        return linear
    blocks = align_in_blocks(linear, reads.bases.tolist())
    same_strand = blocks.reverse == np.roll(blocks.reverse, -1)
    rows = np.flatnonzero(passes_end(blocks, linear) & same_strand)
    most = len(rows) > max(1, len(reads) / 2)
    if not (most or is_notable(len(rows), len(reads))):
        return linear
    before, after = blocks.take(rows), blocks.take(rows + 1)
    size = np.abs(before.exit - after.entry) + after.read_start - before.read_end
    usual = np.argsort(size, kind="stable")[len(rows) // 2]
    start, end = sorted([before.exit[usual], after.entry[usual]])
    link = reads.bases[before.read[usual]][before.read_end[usual] : after.read_start[usual]]
    link = reverse_complement(link) if before.reverse[usual] else link
    return Target(linear.bases[start:end] + link, True)
