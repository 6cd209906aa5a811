"""Without the bases: tell variants apart by the lengths of whole reads, and by their overlaps.

An overlapper bridges a stretch that differs, so only a difference in length shows for certain.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from mdso_cli.assembly.cleaning.stage import Cleaned
from mdso_cli.assembly.molecules.lengths import peak_height, tolerance
from mdso_cli.assembly.molecules.neighbours import UNPLACED, Neighbours
from mdso_cli.assembly.molecules.rebuild import Family, Finding, NewContig
from mdso_cli.assembly.molecules.thresholds import MOLECULES, is_notable
from mdso_cli.assembly.options import Topology
from mdso_cli.progress import Caution
from mdso_cli.records.arrays import (
    around,
    best_per_key,
    best_rows,
    group_max,
    group_min,
    group_quantile,
    marked,
    pack,
)
from mdso_cli.records.columns import Floats, Ints, Mask
from mdso_cli.records.geometry import (
    Spans,
    between,
    diagonal,
    flanks,
    length_difference,
    overlap_length,
)
from mdso_cli.records.identity import matching_share
from mdso_cli.records.layout import Change, Difference, Layout, Placements
from mdso_cli.records.reads import MAX_ADAPTER, Overlaps

NEEDS_READS = "Add --reads FILE, so that the bases can decide."
BY_LENGTH = Caution(
    "variants_by_length",
    "its variants were told apart by length alone, and others of equal length may hide among "
    f"them. {NEEDS_READS}",
)
UNSEEN = f"overlaps cannot show variants that differ little in length. {NEEDS_READS}"
DISAGREE = Caution(
    "possible_variants",
    f"reads that hold the whole molecule disagree, so it may have variants. {NEEDS_READS}",
)


@dataclass(frozen=True)
class Model:
    """One whole read that stands for a molecule, and how all reads lie against it."""

    peak: Ints  # the reads that are as long
    circular: bool
    tile: Placements
    placed: Placements  # the reads that agree with it
    agrees: Mask
    disagrees: Mask  # neither: the two were not compared
    inverts: Mask  # a stretch of the read matches it in place, but on the other strand

    @property
    def length(self) -> int:
        return int(self.tile.end[0])


def by_spans(
    layout: Layout, cleaned: Cleaned, neighbours: Neighbours, examined: Mask, topology: Topology
) -> Iterator[Finding]:
    lengths, home = layout.reads.lengths, neighbours.home
    inside = marked(neighbours.reads_of(np.flatnonzero(examined)), len(lengths))
    overlaps = _within(cleaned.overlaps, inside)
    by_query = csr_array(
        (np.ones(len(overlaps), bool), (overlaps.query, np.arange(len(overlaps)))),
        shape=(len(lengths), len(overlaps)),
    )
    for contigs in _related(layout, overlaps, cleaned.quality.errors, home, examined):
        own, reads = neighbours.placed_on(contigs), neighbours.reads_of(contigs)
        # From here on a read's number is its row in `reads`, so a group costs only its own size.
        hits = _renumbered(overlaps.take(np.sort(by_query[reads].indices)), reads)
        shortest = MOLECULES.min_read_share * layout.contigs.length[contigs].min()
        peaks = [np.flatnonzero(peak) for peak in _peaks(lengths[reads], shortest)]
        spans, slack = cleaned.spans.take(reads), max(MAX_ADAPTER, cleaned.tolerances.overhang)
        models = [_model(peak, hits, spans, slack, topology) for peak in peaks]
        if not (found := [model for model in models if model]):
            continue
        # Beside a circle, a few linear reads of one length are its fragments.
        kept = _prune([model for model in found if model.circular == found[0].circular])
        fitting = np.logical_or.reduce([model.agrees for model in kept])
        if len(kept) > 1 and all(fitting[home[reads] == one].mean() > 0.5 for one in contigs):
            yield Finding(own, _family(contigs, kept, fitting, reads), BY_LENGTH)
        elif len(kept) > 1 or _is_doubtful(kept[0], peaks, hits):
            yield Finding(own, None, DISAGREE)
        else:
            yield Finding(own, None, None)


def _renumbered(overlaps: Overlaps, reads: Ints) -> Overlaps:
    """The overlaps among the sorted `reads`, which hold all their queries."""
    overlaps = overlaps.take(np.isin(overlaps.target, reads))
    query, target = np.searchsorted(reads, [overlaps.query, overlaps.target])
    return replace(overlaps, query=query, target=target)


def _within(overlaps: Overlaps, reads: Mask) -> Overlaps:
    return overlaps.take(reads.take(overlaps.query) & reads.take(overlaps.target))


def _related(
    layout: Layout, overlaps: Overlaps, errors: Floats, home: Ints, examined: Mask
) -> list[Ints]:
    """Group the contigs whose reads match for much of their length, and not only a few of them."""
    overlaps = _within(overlaps, home != UNPLACED)
    size, one, other = len(examined), home[overlaps.query], home[overlaps.target]
    shorter = np.minimum(layout.contigs.length[one], layout.contigs.length[other])
    # By its matches, since an overlap may be a bridge between two short stretches.
    shared = overlaps.matches / matching_share(errors[overlaps.query] + errors[overlaps.target])
    kin = np.minimum(shared, overlap_length(overlaps)) >= MOLECULES.min_shared_of_shorter * shorter
    votes = csr_array((kin - MOLECULES.min_share, (one, other)), shape=(size, size))
    _, label = connected_components(votes + votes.T > 0, directed=False)
    return [np.flatnonzero(label == group) for group in np.unique(label[examined])]


def _peaks(lengths: Ints, shortest: float) -> list[Mask]:
    height, peaks = peak_height(lengths) * (lengths >= shortest), list[Mask]()
    needed = max(MOLECULES.min_reads, MOLECULES.min_share * height.max(initial=0))
    while height.max(initial=0) >= needed:
        length = lengths[height.argmax()]
        apart = np.abs(lengths - length)
        peaks.append((apart <= tolerance(length)) & ~np.any(peaks, axis=0))
        height = height * (apart > 2 * tolerance(length))
    return peaks


def _model(
    peak: Ints, overlaps: Overlaps, spans: Spans, slack: int, topology: Topology
) -> Model | None:
    """None if the peak's reads are not one molecule, read from end to end."""
    size = len(spans)
    in_peak = marked(peak, size)
    mutual = between(overlaps, in_peak, in_peak)
    read = int(np.bincount(mutual.target, mutual.matches, size).argmax())
    if not len(mutual):
        return None
    start, end = spans.start[[read]], spans.end[[read]]
    itself = np.array([read]), start, end
    hits = between(overlaps, np.ones(size, bool), marked(itself[0], size))
    hits = Overlaps.concatenate([hits, Overlaps(*itself, *itself, start < 0, 2 * (end - start))])
    best = best_rows(hits.query, hits.matches, size)
    main = hits.take(best[best >= 0])

    outside = flanks(main, spans)
    shifted = np.abs(outside.query_before - outside.target_before)[in_peak[main.query]] > slack
    circular = 2 * shifted.sum() > len(shifted) if topology == "auto" else topology == "circular"
    length = int(end[0] - start[0])
    beside, period = hits.take(best[hits.query]), length * circular
    covered = _covered(hits, beside, period, size).take(main.query)
    own = spans.take(main.query)
    left = np.maximum(covered.start - own.start, own.end - covered.end)
    agrees = (left <= slack) & _is_even(main)
    if np.count_nonzero(agrees & in_peak[main.query]) < MOLECULES.min_reads:
        return None

    first = main.target_start - start - np.where(main.reverse, 0, main.query_start - covered.start)
    first -= np.where(main.reverse, covered.end - main.query_end, 0)
    first = first % length if circular else first.clip(0, length - 1)
    last = first + covered.length if circular else np.minimum(first + covered.length, length)
    placed = Placements(main.query, 0 * first, first, last, main.reverse, *vars(covered).values())
    return Model(
        peak=peak,
        circular=bool(circular),
        tile=Placements(itself[0], 0 * start, 0 * start, end - start, start < 0, start, end),
        placed=placed.take(agrees),
        agrees=marked(main.query[agrees], size),
        # A read that only goes on beyond a linear end does not speak against it.
        disagrees=marked(
            main.query[~agrees & (circular | (outside.unmatched > slack) | ~_is_even(main))], size
        ),
        inverts=marked(hits.query[_inverted_in_place(hits, beside, period)], size),
    )


def _is_even(hits: Overlaps) -> Mask:
    return length_difference(hits) <= tolerance(hits.query_end - hits.query_start)


def _covered(hits: Overlaps, main: Overlaps, period: int, size: int) -> Spans:
    """The stretch of each read in overlaps that continue its `main` one, also round a circle."""
    shift = around(diagonal(hits) - diagonal(main), np.array(period))
    in_line = np.abs(shift) <= MOLECULES.blur + tolerance(np.array(period))
    hits = hits.take(in_line & (hits.reverse == main.reverse) & _is_even(hits))
    end = group_max(hits.query, hits.query_end, size)
    return Spans(np.minimum(group_min(hits.query, hits.query_start, size, end.max()), end), end)


def _inverted_in_place(hits: Overlaps, main: Overlaps, period: int) -> Mask:
    """An inversion keeps its middle where the `main` overlap has it. A repeat's copy does not."""
    middle = (hits.target_start + hits.target_end) // 2
    expected = diagonal(main) + np.where(main.reverse, -middle, middle)
    shift = around((hits.query_start + hits.query_end) // 2 - expected, np.array(period))
    return (hits.reverse != main.reverse) & (np.abs(shift) <= tolerance(np.abs(expected)))


def _own(model: Model, models: Sequence[Model]) -> Mask:
    others = [other.disagrees for other in models if other is not model]
    return np.logical_and.reduce([model.agrees, *others])


def _prune(models: list[Model]) -> list[Model]:
    """Keep those of which most whole reads speak against all others. Dimers and parts do not."""
    while len(models) > 1:
        support = [_own(model, models)[model.peak].mean() for model in models]
        weak = [number for number, share in enumerate(support) if 2 * share <= 1]
        if not weak:
            break
        del models[weak[-1]]
    return models


def _is_doubtful(model: Model, peaks: Sequence[Ints], overlaps: Overlaps) -> bool:
    """Whether many whole reads disagree with it, or match it much worse than they match others."""
    size, whole = len(model.agrees), np.concatenate(peaks)
    hits = between(overlaps, marked(model.peak, size), marked(model.peak, size))
    hits = hits.take(best_per_key(pack(hits.query, hits.target), hits.matches))
    rate = 1000 * hits.matches.astype(np.int64) // np.maximum(overlap_length(hits), 1)
    usual = group_quantile(hits.query, rate, size, 0.9)
    with_model = hits.target == model.tile.read[0]
    read = hits.query[with_model]
    share = rate[with_model] / np.maximum(usual[read], 1)
    # Noisy reads share few runs of k-mers, whose number varies by chance.
    runs = np.median(hits.matches) / MOLECULES.kmer_run
    chance = np.sqrt(max(1 - np.median(rate) / 1000, 0) / max(runs, 1))
    least = min(MOLECULES.min_match_share, 1 - MOLECULES.sigmas * chance)
    poor = marked(read[share < least * np.quantile(share, 0.75)], size)
    # Every read inverts a palindrome, so it takes both kinds of read.
    mixed = is_notable(int((~model.inverts)[whole].sum()), len(whole))
    odd = model.disagrees | poor | (model.inverts & mixed)
    return is_notable(int(odd[whole].sum()), len(whole))


def _family(replaces: Ints, models: Sequence[Model], fitting: Mask, reads: Ints) -> Family:
    # A whole read may be opened so that its overlaps fit two circles. Then its length decides.
    whole = [model.agrees & marked(model.peak, len(fitting)) for model in models]
    own = [_own(model, models) | more for model, more in zip(models, whole, strict=True)]
    ranked = sorted(zip(models, own, strict=True), key=lambda pair: -pair[1].sum())
    contigs: list[NewContig] = []
    for model, members in ranked:
        gain = model.length - ranked[0][0].length
        changes = [Difference(Change.LENGTH, None, max(-gain, 0), max(gain, 0))] * bool(contigs)
        tile, placed = (
            replace(rows, read=reads[rows.read])
            for rows in (model.tile, model.placed.take(members[model.placed.read]))
        )
        contigs.append(NewContig(model.circular, tile, tile.start, placed, (*changes,)))
    return Family(replaces, contigs, reads[fitting])
