"""Find the repeats of which the contigs hold fewer copies than the depth shows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.audit.splicing import cut, keeping, with_placements
from mdso_cli.assembly.audit.thresholds import AUDIT
from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.cleaning.thresholds import CLEANING
from mdso_cli.assembly.joining.draft import Frame, equal_pairs, self_overlaps
from mdso_cli.assembly.placing.pileup import is_spanned
from mdso_cli.progress import Caution
from mdso_cli.records.arrays import group_max, group_min, group_quantile, marked, pack
from mdso_cli.records.columns import Columns, Floats, Ints, Mask
from mdso_cli.records.geometry import facing_base
from mdso_cli.records.layout import Contigs, Layout, Placements, Reason, contig_name


@dataclass(frozen=True)
class Collapsed(Columns):
    """Stretches that no read spans. On a circle `end` may pass the length."""

    contig: Ints
    start: Ints
    end: Ints
    copies: Floats  # by the depth
    held: Floats  # copies in all contigs
    tandem: Mask  # it repeats itself, so that the missing copies belong inside it
    read: Ints  # the tile at its middle
    unit: Ints  # a circle that is only one unit of it, which it holds too; else -1


@dataclass(frozen=True)
class _Probes(Columns):
    """Bases of the draft, about a unit of length apart, by contig and along it."""

    contig: Ints
    position: Ints
    read: Ints
    on_read: Ints
    depth: Ints


def find_collapsed(layout: Layout, cleaned: Cleaned) -> Collapsed:
    """Depth alone is no proof, as amplification raises it too. Overlaps must show the repeat."""
    contigs, tolerances = layout.contigs, cleaned.tolerances
    probes = _probes(layout.tiles, cleaned)
    usual = group_quantile(probes.contig, probes.depth, len(contigs), 0.5).clip(AUDIT.many_reads)
    probes = probes.take(probes.depth >= CLEANING.inside_depth * usual[probes.contig])
    place = pack(probes.contig, probes.position)
    first = np.diff(place, prepend=-(2**32)) > CLEANING.single_copy_units * tolerances.unit
    run, last = np.cumsum(first) - 1, np.roll(first, -1)
    contig, start, end = probes.contig[first], probes.position[first], probes.position[last]
    frame, margin = Frame(contigs.length, contigs.circular), _margin(cleaned)
    asked = ~is_spanned(layout.placements, frame, contig, start - margin, end + margin)
    asked &= end - start >= tolerances.unit
    middle = probes.read[(np.flatnonzero(first) + np.flatnonzero(last)) // 2]
    probes, run = probes.take(asked[run]), run[asked[run]]

    def mean(values: Floats | Ints | Mask) -> Floats:
        return np.bincount(run, values, len(contig)) / np.bincount(run, None, len(contig)).clip(1)

    probe, home, at, twice = _copies(probes, layout.tiles, cleaned)
    other = (home != probes.contig[probe]) | (np.abs(at - probes.position[probe]) > tolerances.unit)
    probe, home, at = probe[other], home[other], at[other]
    held = 1 + np.bincount(probe, minlength=len(probes))
    depth = mean(probes.depth)
    # Reads of an array may have made short contigs of their own, as deep as all its copies.
    at_end = ~_is_inner(contigs.take(contig), start, end, cleaned)[run[probe]]
    is_unit = at_end & (contigs.length[home] < contigs.length[probes.contig[probe]])
    per_copy = usual[np.where(is_unit, probes.contig[probe], home)]
    explained = usual[contig] + mean(np.bincount(probe, per_copy, len(probes)))
    within = (home == probes.contig[probe]) & (start[run[probe]] <= at) & (at <= end[run[probe]])
    tandem = mean(twice | marked(probe[within], len(probes))) > 0.5
    shown = mean(cleaned.repeats.hold(probes.read, probes.on_read, probes.on_read, 0) | (held > 1))
    # Nothing but the depth vouches for the length of an array, so a smaller excess counts there.
    clear = depth - explained > CLEANING.depth_fall_sigmas * np.sqrt(explained)
    is_repeat = tandem | (clear & (shown > 0.5))
    is_unit &= contigs.circular[home] & (
        contigs.length[home] <= (tandem * (end - start))[run[probe]]
    )
    unit = group_max(run[probe[is_unit]], home[is_unit], len(contig), -1)
    found = Collapsed(contig, start, end, depth / usual[contig], mean(held), tandem, middle, unit)
    return found.take(is_repeat & (depth - explained > AUDIT.missing_copies * usual[contig]))


def _margin(cleaned: Cleaned) -> int:
    """How far beyond its outermost probe a read must reach to have left a repeat."""
    return cleaned.tolerances.unit + cleaned.tolerances.flank


def _is_inner(contigs: Contigs, start: Ints, end: Ints, cleaned: Cleaned) -> Mask:
    """Whether each stretch's contig goes on beyond it on both sides."""
    return contigs.circular | (np.minimum(start, contigs.length - end) > 2 * _margin(cleaned))


def _probes(tiles: Placements, cleaned: Cleaned) -> _Probes:
    """None lies at the start of a tile. That is often its read's, where no depth is counted."""
    unit = cleaned.tolerances.unit
    counts = (tiles.end - tiles.start + unit // 2) // unit
    tiles = tiles.take(row := np.repeat(np.arange(len(tiles)), counts))
    along = (np.arange(len(row)) - (np.cumsum(counts) - counts)[row]) * unit + unit // 2 - 1
    on_read = np.where(tiles.reverse, tiles.read_end - 1 - along, tiles.read_start + along)
    depth = cleaned.depth.at(tiles.read, on_read)
    return _Probes(tiles.contig, tiles.start + along, tiles.read, on_read, depth)


def _copies(probes: _Probes, tiles: Placements, cleaned: Cleaned) -> tuple[Ints, Ints, Ints, Mask]:
    """The probe, contig and position of each match of a probe with a tile.

    And for each probe, whether many reads hold it twice on one strand.
    """
    size = len(cleaned.spans)
    hits = cleaned.unclipped(np.ones(size, bool), marked(probes.read, size))
    hits = hits.concatenate([hits, self_overlaps(tiles)])  # a plastid takes some reads twice
    hit, probe = equal_pairs(hits.target, probes.read)
    on_read = probes.on_read[probe]
    covers = (hits.target_start[hit] <= on_read) & (on_read < hits.target_end[hit])
    hits, probe = hits.take(hit[covers]), probe[covers]
    pairs, count = np.unique(pack(probe, 2 * hits.query + hits.reverse), return_counts=True)
    twice = np.bincount(pairs[count > 1] >> 32, minlength=len(probes)) >= AUDIT.many_reads

    hit, row = equal_pairs(hits.query, tiles.read)
    facing, probe, tiles = (
        facing_base(hits, probes.on_read[probe])[hit],
        probe[hit],
        tiles.take(row),
    )
    inside = (tiles.read_start <= facing) & (facing < tiles.read_end)
    return probe[inside], tiles.contig[inside], tiles.on_contig(facing, facing)[0][inside], twice


def without_units(layout: Layout, collapsed: Collapsed) -> Layout:
    gone, rows = np.isin(np.arange(len(layout.contigs)), collapsed.unit), layout.placements
    return keeping(with_placements(layout, rows.take(~gone[rows.contig]), Reason.AMBIGUOUS), ~gone)


def cut_arrays(layout: Layout, collapsed: Collapsed, cleaned: Cleaned) -> Layout:
    """A join through a collapsed array skips units. Each side keeps the reads that enter it."""
    margin, contigs = _margin(cleaned), layout.contigs.take(collapsed.contig)
    inner = _is_inner(contigs, collapsed.start, collapsed.end, cleaned)
    arrays, placed = collapsed.take(collapsed.tandem & inner), layout.placements
    if not len(arrays):
        return layout
    row, array = equal_pairs(placed.contig, arrays.contig)
    start, end, own = placed.start[row], placed.end[row], arrays.take(array)
    enters, leaves = start < own.start - margin, end > own.end + margin
    middle = (arrays.start + arrays.end) // 2
    before = np.maximum(middle, group_max(array, end * enters, len(arrays)))
    after = np.minimum(middle, group_min(array[leaves], start[leaves], len(arrays), 2**31 - 1))
    inside = marked(row[~enters & ~leaves], len(placed))
    layout = with_placements(layout, placed.take(~inside), Reason.AMBIGUOUS)
    return cut(layout, arrays.contig, before, after, (arrays.end - arrays.start) // 2)


def collapsed_warnings(layout: Layout, collapsed: Collapsed) -> Iterator[Caution]:
    """`layout` may have been cut since, so the worst place is found again by its read."""
    if not len(collapsed):
        return
    main = np.argmax((collapsed.copies - collapsed.held) * (collapsed.end - collapsed.start))
    own = layout.tiles.take(layout.tiles.read == collapsed.read[main])
    places = [f"{contig_name(c)}:{at:,}" for c, at in zip(own.contig, own.start, strict=True)]
    text = (
        f"near {' and '.join(places) or 'a contig end'}, a repeat that no read spans has the depth "
        f"of about {collapsed.copies[main]:.0f} copies, and the contigs hold fewer. "
    )
    text += (
        "They stand in tandem."
        if collapsed.tandem[main]
        else "The rest are missing, or are a molecule of their own."
    )
    if len(collapsed) > 1:
        text += f" There are {len(collapsed):,} such places."
    yield Caution("collapsed_repeat", text)
