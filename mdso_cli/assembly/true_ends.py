"""Tell the ends at which a molecule ends from those at which only its contig does."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdso_cli.pileup.align import Target
from mdso_cli.records.arrays import group_quantile, marked, pack, run_starts
from mdso_cli.records.columns import Columns, Ints, Mask
from mdso_cli.records.layout import Layout, TrueEnds
from mdso_cli.records.reads import MAX_ADAPTER, reverse_complement

# Of the reads that come within `REACH` of an end, shearing stops about a fifth in its last
# `MAX_ADAPTER` bases. Trimming stops a few more in step, where the coverage runs out.
REACH = 1000
MIN_STOPPING = 5

# The strand that runs out of a chromosome, in vertebrates and most fungi, plants, Plasmodium,
# insects, nematodes, Chlamydomonas, ciliates and budding yeast. Two units in a row seldom arise by
# chance, and outlast the errors of noisy reads.
TELOMERE = re.compile(
    b"(?:TTAGGG){2,}|(?:TT[TC]AGGG){2,}|(?:TTAGG){3,}|(?:TTAGGC){2,}|(?:TTTTAGGG){2,}"
    b"|(?:TT(?:TT)?GGGG){2,}|(?:(?:TG){2,6}GG?(?:TGG)?){3,}"
)
WINDOW = 500
MIN_TELOMERE = 100  # bases of a window; at 12% errors a third of a telomere still matches

# So many reads of each end are searched for a telomere or a hairpin. One could be a chimera.
ASKED_READS = 5
MIN_SHOWING = 2


@dataclass(frozen=True)
class Approaches(Columns):
    """Reads that come near an open end. End 2c is the start of contig c, and 2c + 1 its end."""

    end: Ints
    short_by: Ints  # of that end
    read: Ints
    outward: Mask  # the read's forward strand runs towards the end
    rest: Ints  # the read's bases beyond its placed part


def mark_true_ends(layout: Layout, sequences: Sequence[bytes] | None) -> Layout:
    """A true end does not stop in a repeat, and could join nothing."""
    ends, links, size = layout.open_ends, layout.links, 2 * len(layout.contigs)
    end = 2 * ends.contig + ends.at_end
    linked = 2 * links.contig + links.at_end, 2 * links.other + links.other_at_end
    in_repeat = marked(np.concatenate([end[ends.repeat_length > 0], *linked]), size)

    near = _approaches(layout)
    goes_on = near.rest > MAX_ADAPTER
    true, telomere = _reads_stop(near, ~goes_on, size), np.zeros(size, bool)
    if sequences is not None:
        # At a hairpin, reads stop together on the contig but go on along its other strand.
        cut_off = _reads_stop(near, np.ones(len(near), bool), size) & ~in_repeat & ~true
        true |= _bases_show(_turns_back, near.take(goes_on & cut_off[near.end]), sequences, size)
        telomere = _bases_show(_ends_in_telomere, near, sequences, size)
        true |= telomere
    found = np.flatnonzero(true)
    return replace(
        layout,
        true_ends=TrueEnds(found // 2, found % 2 == 1, telomere[found]),
        open_ends=replace(ends, repeat_length=ends.repeat_length * ~true[end]),
        links=links.take(~true[linked[0]] & ~true[linked[1]]),
    )


def _approaches(layout: Layout) -> Approaches:
    rows, contigs = layout.placements, layout.contigs
    rows = rows.take(~contigs.circular[rows.contig])
    tail = layout.reads.lengths[rows.read] - rows.read_end
    sides = []
    for at_end, short_by in enumerate([rows.start, contigs.length[rows.contig] - rows.end]):
        outward = rows.reverse != at_end
        rest = np.where(outward, tail, rows.read_start)
        side = Approaches(2 * rows.contig + at_end, short_by, rows.read, outward, rest)
        sides.append(side.take(short_by <= REACH))
    return Approaches.concatenate(sides)


def _reads_stop(near: Approaches, counted: Mask, size: int) -> Mask:
    """The ends at which most reads are among the `counted`, and stop in step."""
    usual = group_quantile(near.end, near.short_by, size, 0.5)
    stops = counted & (np.abs(near.short_by - usual[near.end]) <= MAX_ADAPTER // 2)
    stopping, all_near = (np.bincount(end, minlength=size) for end in (near.end[stops], near.end))
    return (stopping >= MIN_STOPPING) & (2 * stopping > all_near) & (usual <= REACH // 2)


def _bases_show(
    sign: Callable[[bytes, int], bool], near: Approaches, sequences: Sequence[bytes], size: int
) -> Mask:
    """Ask the outermost reads of each end, each turned to run towards it."""
    near = near.take(np.lexsort([near.read, pack(near.end, near.short_by)]))
    row = np.arange(len(near))
    near = near.take(row - np.maximum.accumulate(row * run_starts(near.end)) < ASKED_READS)
    columns = (column.tolist() for column in (near.read, near.outward, near.rest))
    shown = [
        sign(sequences[read] if outward else reverse_complement(sequences[read]), rest)
        for read, outward, rest in zip(*columns, strict=True)
    ]
    return np.bincount(near.end[np.array(shown, bool)], minlength=size) >= MIN_SHOWING


def _ends_in_telomere(read: bytes, rest: int) -> bool:
    """Both at its very end and where it leaves the contig, which may stop short of the repeats."""
    windows = (read[: len(read) - beyond][-WINDOW:] for beyond in (0, max(rest - WINDOW, 0)))
    return all(sum(map(len, TELOMERE.findall(window))) >= MIN_TELOMERE for window in windows)


def _turns_back(read: bytes, rest: int) -> bool:
    before = Target(read[:-rest][-REACH:])
    return bool(before.align([read[-rest:][:REACH]]).reverse.any())
