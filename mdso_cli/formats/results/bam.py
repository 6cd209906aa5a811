"""Every read on the consensus, as a sorted BAM."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO, Protocol

import numpy as np
import pysam

from mdso_cli import __version__
from mdso_cli.errors import MdsoError
from mdso_cli.formats.results.pieces import cut_at_origins
from mdso_cli.formats.streams.compression import CHUNK_BYTES
from mdso_cli.formats.streams.htslib import quiet_and_offline
from mdso_cli.formats.streams.lines import quoted
from mdso_cli.progress import Caution, Progress
from mdso_cli.records.arrays import marked
from mdso_cli.records.layout import contig_name
from mdso_cli.records.pileup import DELETION, INSERTION, Aligned
from mdso_cli.records.reads import reverse_complement

# What minimap2 gives a read with one place. The layout tells only those from ambiguous ones.
UNIQUE_MAPQ = 60
# BAM's own limits. Longer contigs need a .csi index.
MAX_NAME_BYTES = 254
MAX_BAI_LENGTH = 2**29
# The default level takes nearly three times as long, for a file that is 6% smaller.
_COMPRESSION = "level=1"
_UNMAPPED, _REVERSED, _SUPPLEMENTARY = 0x4, 0x10, 0x800
_PAIRED, _SOFT_CLIP, _HARD_CLIP = 0, 4, 5
_SCORES = bytes(min(max(byte - ord("!"), 0), 93) for byte in range(256))
# They describe an alignment to some other reference: SAM's own, minimap2's and pbmm2's.
_STALE_TAGS = re.compile(
    "AS|CC|CG|CP|H[012IP]|IH|M[CDQ]|N[HM]|O[ACP]|P[CQS]|SA|UQ|X[AS]"
    "|c[gms]|d[esv]|m[cgs]|nn|r[lm]|s[12]|tp|zd"
)
_MODIFICATION_TAGS = {"MM", "ML", "MN", "Mm", "Ml"}


class StoredReads(Protocol):
    read_groups: Sequence[str]

    def __getitem__(self, read: int) -> bytes: ...
    def qualities(self, read: int) -> bytes: ...
    def tags(self, read: int) -> dict[str, tuple[Any, str]]: ...


def check_names(names: Sequence[str]) -> None:
    for name in names:
        if len(name.encode()) > MAX_NAME_BYTES:
            raise MdsoError(
                f"a name in BAM has at most {MAX_NAME_BYTES} bytes, and {quoted(name)} has more. "
                "Shorten the reads' names."
            )


def write_bam(
    stream: BinaryIO, aligned: Aligned, stored: StoredReads, threads: int, progress: Progress
) -> None:
    lengths = aligned.layout.contigs.length.tolist()
    lines = [
        "@HD\tVN:1.6\tSO:coordinate",
        *(f"@SQ\tSN:{contig_name(n)}\tLN:{length}" for n, length in enumerate(lengths)),
        *stored.read_groups,
        f"@PG\tID:mdso\tPN:mdso\tVN:{__version__}",
    ]
    header = pysam.AlignmentHeader.from_text("\n".join(lines) + "\n")
    records = _Records(aligned, stored, header)
    options: Any = {"header": header, "threads": threads, "format_options": [_COMPRESSION]}
    total = len(records.rows) + len(records.unmapped)
    with quiet_and_offline(), progress.bar("Writing the BAM", total) as advance:
        try:
            with pysam.AlignmentFile(stream, "wb", **options) as bam:
                for record in records:
                    bam.write(record)
                    advance(1)
        except OSError:
            # htslib's threads lose the cause, such as a full disk. Another write meets it again.
            stream.write(bytes(CHUNK_BYTES))
            raise
    if records.cut_reads:
        message = (
            f"the BAM lacks the modified bases of {len(records.cut_reads):,} of the reads, which "
            "were cut after those were called. Give the reads as the basecaller wrote them."
        )
        progress.warn(Caution("modifications_dropped", message))


def write_index(bam: str, index: str, as_csi: bool, threads: int) -> None:
    try:
        with quiet_and_offline():
            pysam.index("-c" if as_csi else "-b", f"-@{threads - 1}", bam, index)
    except pysam.SamtoolsError as error:
        raise OSError(str(error.value).strip().rpartition(": ")[2]) from None


class _Records:
    """The aligned pieces by position, and then the unmapped reads by name."""

    def __init__(self, aligned: Aligned, stored: StoredReads, header: Any) -> None:
        layout = aligned.layout
        rows = cut_at_origins(aligned.pileup.alignments, layout.contigs)
        self.rows = rows = rows.take(
            np.lexsort((rows.read_start, rows.read, rows.start, rows.contig))
        )
        self.stored, self.header, self.reads = stored, header, layout.reads
        self.unmapped = np.flatnonzero(~marked(rows.read, len(self.reads))).tolist()
        self.mapq = UNIQUE_MAPQ * marked(layout.placements.read, len(self.reads))
        self.cut_reads: set[int] = set()
        self.rows_of = defaultdict(list)  # of the reads that have several; the primary first
        split = np.flatnonzero(np.bincount(rows.read)[rows.read] > 1)
        for row in split[np.argsort(~rows.primary[split], kind="stable")].tolist():
            self.rows_of[int(rows.read[row])].append(row)
        self.phase_of = {}
        if aligned.phasing:
            phased = aligned.phasing.reads
            columns = (phased.read, phased.contig, phased.haplotype, phased.block)
            self.phase_of = {
                (read, contig): {"HP": (haplotype, "i"), "PS": (block, "i")}
                for read, contig, haplotype, block in np.column_stack(columns).tolist()
            }

    def __iter__(self) -> Iterator[pysam.AlignedSegment]:
        yield from map(self._mapped, range(len(self.rows)))
        for read in self.unmapped:
            bases = self.stored[read]
            qualities = self.stored.qualities(read)
            yield self._record(read, _UNMAPPED, bases, qualities, self._tags(read, bases))

    def _mapped(self, row: int) -> pysam.AlignedSegment:
        rows, read = self.rows, int(self.rows.read[row])
        bases, qualities = self.stored[read], self.stored.qualities(read)
        tags, clip = self._tags(read, bases), _SOFT_CLIP
        # Modified bases are counted from the read's start, so they need all of it in each record.
        if not rows.primary[row] and _MODIFICATION_TAGS.isdisjoint(tags):
            part, clip = slice(rows.read_start[row], rows.read_end[row]), _HARD_CLIP
            bases, qualities = bases[part], qualities[part]
            tags = {name: tag for name, tag in tags.items() if tag[1] != "B"}  # a value per base
        if rows.reverse[row]:
            bases, qualities = reverse_complement(bases), qualities[::-1]
        tags["NM"] = int(rows.edits[row]), "i"
        if others := [other for other in self.rows_of.get(read, ()) if other != row]:
            tags["SA"] = "".join(map(self._described, others)), "Z"
        tags |= self.phase_of.get((read, int(rows.contig[row])), {})

        flags = (_REVERSED if rows.reverse[row] else 0) | (
            0 if rows.primary[row] else _SUPPLEMENTARY
        )
        record = self._record(read, flags, bases, qualities, tags)
        record.reference_id, record.reference_start = rows.contig[row], rows.start[row]
        record.mapping_quality = self.mapq[read]
        before, after = self._clips(row)
        steps = self._steps(row)
        record.cigartuples = [(clip, before)] * (before > 0) + steps + [(clip, after)] * (after > 0)
        return record

    def _record(
        self, read: int, flags: int, bases: bytes, qualities: bytes, tags: dict[str, Any]
    ) -> pysam.AlignedSegment:
        record: Any = pysam.AlignedSegment(self.header)
        record.query_name, record.flag = self.reads.names[read].encode(), flags
        record.query_sequence = bases
        if qualities:
            record.query_qualities = array("B", qualities.translate(_SCORES))
        for name, (value, kind) in tags.items():
            record.set_tag(name, value, None if kind == "B" else kind, replace=False)
        return record

    def _tags(self, read: int, bases: bytes) -> dict[str, Any]:
        """Those of the input that still hold."""
        tags = self.stored.tags(read)
        if tags.get("ts", (0, ""))[1] == "A":  # minimap2's; Dorado's is a number
            del tags["ts"]
        # An N at either end stands for bases that a hard clip took.
        is_cut = tags.get("MN", [len(bases)])[0] != len(bases) or b"N" in (bases[:1], bases[-1:])
        if is_cut and not _MODIFICATION_TAGS.isdisjoint(tags):
            self.cut_reads.add(read)
            tags = {name: tag for name, tag in tags.items() if name not in _MODIFICATION_TAGS}
        return {name: tag for name, tag in tags.items() if not _STALE_TAGS.fullmatch(name)}

    def _clips(self, row: int) -> tuple[int, int]:
        rows = self.rows
        head, tail = rows.read_start[row], self.reads.lengths[rows.read[row]] - rows.read_end[row]
        return (int(tail), int(head)) if rows.reverse[row] else (int(head), int(tail))

    def _steps(self, row: int) -> list[tuple[int, int]]:
        """Matches and mismatches are joined into M, which every program reads."""
        kind, size = self.rows.steps(row)
        kind = np.where((kind == INSERTION) | (kind == DELETION), kind, _PAIRED)
        starts = np.flatnonzero(np.diff(kind, prepend=-1))
        sizes = np.add.reduceat(size, starts)
        return list(zip(kind[starts].tolist(), sizes.tolist(), strict=True))

    def _described(self, row: int) -> str:
        """An entry of the SA tag. As with minimap2, its CIGAR gives only the two spans."""
        rows = self.rows
        on_read, on_contig = (
            rows.read_end[row] - rows.read_start[row],
            rows.end[row] - rows.start[row],
        )
        before, after = self._clips(row)
        sizes = before, min(on_read, on_contig), on_read - on_contig, on_contig - on_read, after
        cigar = "".join(f"{n}{kind}" for n, kind in zip(sizes, "SMIDS", strict=True) if n > 0)
        place = (
            f"{contig_name(rows.contig[row])},{rows.start[row] + 1},{'+-'[int(rows.reverse[row])]}"
        )
        return f"{place},{cigar},{self.mapq[rows.read[row]]},{rows.edits[row]};"
