"""Reads PAF: overlaps between reads, or reads mapped to a reference."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from mdso_cli.errors import InputError
from mdso_cli.formats.paf.table import Names, PafTable, renumber
from mdso_cli.formats.streams.inputs import Input, StrPath
from mdso_cli.formats.streams.kinds import OVERLAP_COMMAND, Kind, nothing_in, open_inputs
from mdso_cli.formats.streams.limits import MAX_READ_BASES
from mdso_cli.formats.streams.lines import quoted
from mdso_cli.progress import Progress
from mdso_cli.records.columns import Ints, Mask
from mdso_cli.records.duplex import duplex_parents, parents_left_out
from mdso_cli.records.reads import Overlaps, Reads

# In all-against-all overlaps, reads are both queries and targets. A handful of lines may have no
# such read by chance, but not with this many queries to a target, nor this many lines.
_READS_PER_REFERENCE = 3
_LINES_BEYOND_CHANCE = 50


@dataclass(frozen=True)
class Mappings:
    """Reads on a reference. `rows.query` numbers `reads`; `rows.target` numbers `references`."""

    reads: Reads
    references: Reads
    rows: Overlaps
    quality: Ints
    secondary: Mask


def read_overlaps(
    paths: Sequence[StrPath], threads: int = 1, progress: Progress = Progress()
) -> tuple[Reads, Overlaps]:
    """Every read named, and the overlaps between different reads, as the files list them."""
    with open_inputs(paths, progress, Kind.PAF) as (_, streams):
        return parse_overlaps(streams, threads, progress)


def read_mappings(
    paths: Sequence[StrPath], threads: int = 1, progress: Progress = Progress()
) -> Mappings:
    table = PafTable(threads, progress, on_reference=True)
    with open_inputs(paths, progress, Kind.PAF) as (_, streams):
        reads, references, rows = _fill(table, streams)
    quality, secondary = table.column("quality"), table.column("secondary")
    return Mappings(reads.reads, references.reads, rows, quality, secondary)


def parse_overlaps(
    streams: Iterable[Input], threads: int, progress: Progress, known: Reads | None = None
) -> tuple[Reads, Overlaps]:
    """As `read_overlaps`. If the reads are `known`, the PAF must agree, and is numbered by them."""
    table = PafTable(threads, progress)
    names, _, overlaps = _fill(table, streams)
    names, overlaps = _without_commented_lines(names, overlaps)
    _refuse_mappings(names, overlaps, table)
    _refuse_long_reads(names, table)
    if parents := duplex_parents((known or names.reads).names):
        is_kept = np.array([name not in parents for name in names.reads.names])
        if known is None and not is_kept.all():  # known reads have had this warning
            progress.warn(parents_left_out(int((~is_kept).sum())))
        names, overlaps = _keep_reads(names, overlaps, is_kept)
    if known is None:
        return names.reads, overlaps
    numbers = _find_among(known, names, table)
    renumber(overlaps, numbers, numbers)
    return known, overlaps


def _fill(table: PafTable, streams: Iterable[Input]) -> tuple[Names, Names, Overlaps]:
    for stream in streams:
        table.add(stream.source, stream.chunks)
    queries, targets, rows = table.finish()
    if not len(queries.reads):
        raise nothing_in(table.sources, "holds no line of PAF")
    return queries, targets, rows


def _without_commented_lines(names: Names, overlaps: Overlaps) -> tuple[Names, Overlaps]:
    """A read may be called "#7", but if "7" is a read too, its line was commented out."""
    texts = names.reads.names
    marked = range(bisect_left(texts, "#"), bisect_left(texts, chr(ord("#") + 1)))
    if not marked:
        return names, overlaps
    present = set(texts)
    is_read = np.ones(len(texts), bool)
    is_read[marked] = [texts[read].lstrip("#") not in present for read in marked]
    is_read[overlaps.target] = True
    return _keep_reads(names, overlaps, is_read)


def _keep_reads(names: Names, overlaps: Overlaps, is_read: Mask) -> tuple[Names, Overlaps]:
    overlaps = overlaps.take(is_read[overlaps.query] & is_read[overlaps.target])
    numbers = np.cumsum(is_read) - 1
    renumber(overlaps, numbers, numbers)
    reads = Reads(list(compress(names.reads.names, is_read)), names.reads.lengths[is_read])
    return Names(reads, names.first_lines[is_read]), overlaps


def _refuse_mappings(names: Names, overlaps: Overlaps, table: PafTable) -> None:
    is_query, is_target = np.zeros((2, len(names.reads)), bool)
    is_query[overlaps.query] = is_target[overlaps.target] = True
    if not len(overlaps) or (is_query & is_target).any():
        return
    if (
        is_query.sum() >= _READS_PER_REFERENCE * is_target.sum()
        or len(overlaps) >= _LINES_BEYOND_CHANCE
    ):
        target = int(overlaps.target[0])
        source, line = table.locate(names.first_lines[target])
        cause = (
            f"these are reads mapped to a reference ({quoted(names.reads.names[target])}), "
            "not to each other: no query is also a target"
        )
        raise InputError(source, cause, line=line, hint=f"Overlap them with: {OVERLAP_COMMAND}")


def _refuse_long_reads(names: Names, table: PafTable) -> None:
    longest = int(names.reads.lengths.argmax())
    if (length := names.reads.lengths[longest]) > MAX_READ_BASES:
        source, line = table.locate(names.first_lines[longest])
        name = quoted(names.reads.names[longest])
        cause = f"{name} has {length:,} bases, past the limit of {MAX_READ_BASES:,} for a read"
        raise InputError(source, cause, line=line, hint="Give overlaps of reads, not of contigs.")


def _find_among(known: Reads, names: Names, table: PafTable) -> Ints:
    number_of = {name: read for read, name in enumerate(known.names)}
    numbers = np.array([number_of.get(name, -1) for name in names.reads.names], np.intp)
    wrong = np.flatnonzero((numbers < 0) | (known.lengths[numbers] != names.reads.lengths))
    if not len(wrong):
        return numbers
    first = wrong[names.first_lines[wrong].argmin()]
    here, there = names.reads.lengths[first], known.lengths[numbers[first]]
    fault = "is not" if numbers[first] < 0 else f"has {here} bases but {there}"
    source, line = table.locate(names.first_lines[first])
    cause = (
        f"read {quoted(names.reads.names[first])} {fault} in --reads "
        f"({len(wrong):,} of {len(numbers):,} reads do not match)"
    )
    hint = "Give all the files that were overlapped, neither filtered nor trimmed since."
    raise InputError(source, cause, line=line, hint=hint)
