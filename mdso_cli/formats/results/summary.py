"""The facts of a run as plain values, which the JSON file, the terminal and the report all show."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, BinaryIO

import numpy as np

from mdso_cli import __version__
from mdso_cli.progress import Caution
from mdso_cli.records.columns import Ints
from mdso_cli.records.comparison import Comparison
from mdso_cli.records.layout import Change, Difference, Joins, Layout, Reason, Variant, contig_name

# These keep a variant's description to a line. Its `changes` list every difference.
_LONG_DIFFERENCE = 10
_MAX_WORDED = 4


@dataclass(frozen=True)
class ReadCounts:
    total: int
    placed: int
    unplaced: dict[str, int]  # by reason


@dataclass(frozen=True)
class Contig:
    name: str
    length: int
    topology: str
    depth: float
    reads: int
    weak_joins: list[int]  # positions
    inferred_joins: list[int]


@dataclass(frozen=True)
class End:
    contig: str
    side: str  # "start" or "end"

    def __str__(self) -> str:
        return f"{self.contig} {self.side}"


@dataclass(frozen=True)
class Break(End):
    """Why a linear contig stops where it does."""

    position: int
    cause: str  # "repeat", "molecule_end", "telomere", or "no_reads" if no read goes on
    repeat_length: int
    could_join: list[End]


@dataclass(frozen=True)
class VariantContig:
    name: str
    share: float  # of the reads that tell the group's contigs apart
    difference: str  # from the group's first contig, in words
    changes: list[Difference]


@dataclass(frozen=True)
class VariantGroup:
    contigs: list[VariantContig]


@dataclass(frozen=True)
class Notice:
    """A warning."""

    code: str
    message: str


@dataclass(frozen=True)
class Summary:
    reads: ReadCounts
    total_length: int
    n50: int
    contigs: list[Contig]
    breaks: list[Break]
    variants: list[VariantGroup]
    warnings: list[Notice]
    comparison: list[Comparison] | None  # None without a reference


def summarize(
    layout: Layout, warnings: Iterable[Caution] = (), comparison: list[Comparison] | None = None
) -> Summary:
    by_reason = np.bincount(layout.unplaced.reason, minlength=len(Reason))
    reads = ReadCounts(
        total=len(layout.reads),
        placed=len(layout.placements),
        unplaced={reason.label: int(by_reason[reason]) for reason in Reason},
    )
    lengths = layout.contigs.length
    return Summary(
        reads=reads,
        total_length=int(lengths.sum()),
        n50=_n50(lengths),
        contigs=_contigs(layout),
        breaks=_breaks(layout),
        variants=[_variant_group(group) for group in layout.variants],
        warnings=[Notice(warning.code, str(warning)) for warning in warnings],
        comparison=comparison,
    )


def write_summary(
    stream: BinaryIO, layout: Layout, summary: Summary, options: Mapping[str, Any], seconds: float
) -> None:
    document = {
        "version": __version__,
        "options": dict(options),
        "seconds": round(seconds, 3),
        "steps": [asdict(step) | {"seconds": round(step.seconds, 3)} for step in layout.steps],
        **{key: value for key, value in asdict(summary).items() if value is not None},
    }
    stream.write(json.dumps(document, indent=2, default=_as_json).encode() + b"\n")


def _as_json(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else str(value)


def _n50(falling_lengths: Ints) -> int:
    covered = np.cumsum(falling_lengths)
    return int(falling_lengths[np.searchsorted(covered, covered[-1] / 2)])


def _contigs(layout: Layout) -> list[Contig]:
    contigs, joins = layout.contigs, layout.joins
    reads = np.bincount(layout.placements.contig, minlength=len(contigs))
    weak, inferred = _positions(joins.take(joins.weak)), _positions(joins.take(joins.inferred))
    return [
        Contig(
            name=contig_name(contig),
            length=int(contigs.length[contig]),
            topology="circular" if contigs.circular[contig] else "linear",
            depth=round(float(contigs.depth[contig]), 1),
            reads=int(reads[contig]),
            weak_joins=sorted(weak[contig]),
            inferred_joins=sorted(inferred[contig]),
        )
        for contig in range(len(contigs))
    ]


def _positions(joins: Joins) -> defaultdict[int, list[int]]:
    by_contig = defaultdict(list)
    for contig, position in zip(joins.contig.tolist(), joins.position.tolist(), strict=True):
        by_contig[contig].append(position)
    return by_contig


def _breaks(layout: Layout) -> list[Break]:
    partners = _partners(layout)
    ends = layout.open_ends.take(np.lexsort((layout.open_ends.at_end, layout.open_ends.contig)))
    true = layout.true_ends
    proven = {
        _end(contig, at_end): "telomere" if telomere else "molecule_end"
        for contig, at_end, telomere in zip(true.contig, true.at_end, true.telomere, strict=True)
    }
    breaks = []
    for contig, at_end, repeat in zip(ends.contig, ends.at_end, ends.repeat_length, strict=True):
        end = _end(contig, at_end)
        could_join = [_end(*other) for other in sorted(partners[end])]
        position = int(layout.contigs.length[contig]) if at_end else 0
        cause = proven.get(end, "repeat" if repeat or could_join else "no_reads")
        breaks.append(Break(end.contig, end.side, position, cause, int(repeat), could_join))
    return breaks


def _partners(layout: Layout) -> defaultdict[End, set[tuple[int, bool]]]:
    links = layout.links
    first = zip(links.contig.tolist(), links.at_end.tolist(), strict=True)
    second = zip(links.other.tolist(), links.other_at_end.tolist(), strict=True)
    partners = defaultdict(set)
    for one, other in zip(first, second, strict=True):
        partners[_end(*one)].add(other)
        partners[_end(*other)].add(one)
    return partners


def _end(contig: int, at_end: bool) -> End:
    return End(contig_name(contig), "end" if at_end else "start")


def _variant_group(group: Sequence[Variant]) -> VariantGroup:
    total, first = sum(variant.reads for variant in group), contig_name(group[0].contig)
    contigs = []
    for variant in group:
        words = "; ".join(_words(variant.differences, first)) or "differs by a few bases"
        words = "the commonest" if variant is group[0] else words
        name, share = contig_name(variant.contig), round(variant.reads / total, 3)
        contigs.append(VariantContig(name, share, words, [*variant.differences]))
    return VariantGroup(contigs)


def _words(differences: Sequence[Difference], other: str) -> Iterator[str]:
    """The long differences one by one, and the short ones counted."""
    kinds = defaultdict(list)
    for each in differences:
        is_long = each.change == Change.LENGTH or max(each.added, each.removed) >= _LONG_DIFFERENCE
        short = "substitution" if each.change == Change.SUBSTITUTION else "short indel"
        kinds["long" if is_long else short].append(each)
    yield from (_word(difference, other) for difference in kinds["long"][:_MAX_WORDED])
    if kinds["long"][_MAX_WORDED:]:
        yield f"and {len(kinds['long']) - _MAX_WORDED:,} more"
    for kind in ("substitution", "short indel"):
        if places := [_place(difference) for difference in kinds[kind]]:
            where = f" at {other}:{' and '.join(places)}" if len(places) < _MAX_WORDED else ""
            yield f"{len(places):,} {kind}{'s' * (len(places) > 1)}{where}"


def _word(difference: Difference, other: str) -> str:
    added, removed = difference.added, difference.removed
    if difference.change == Change.LENGTH:
        return f"{abs(added - removed):,} bp {'longer' if added else 'shorter'} than {other}"
    words = {
        Change.DELETION: f"lacks {removed:,} bases",
        Change.INSERTION: f"has {added:,} more bases",
        Change.INVERSION: f"has {max(added, removed):,} bases inverted",
    }.get(difference.change, f"has {added:,} other bases in place of {removed:,}")
    return f"{words} at {other}:{_place(difference)}"


def _place(difference: Difference) -> str:
    """Counted from 1, as all positions in words for a biologist are."""
    return f"{(difference.position or 0) + 1:,}"
