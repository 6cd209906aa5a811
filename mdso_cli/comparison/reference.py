"""Reads the expected sequences: FASTA, GenBank or SnapGene's own format."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from mdso_cli.errors import InputError
from mdso_cli.formats.reads.fastx import read_fastx
from mdso_cli.formats.streams.inputs import Input, StrPath, open_input
from mdso_cli.formats.streams.lines import cut_off, quoted
from mdso_cli.progress import Caution, Progress
from mdso_cli.records.comparison import Feature, Record

_MAX_BASES = 2**31 - 1  # minimap2 holds positions in 32 bits
_SNAPGENE_MAGIC = b"\t\0\0\0\x0eSnapGene"
_LOCUS = re.compile(r"(?m)^\ufeff?LOCUS\b(.*?)(?:(?<!\d)(\d+)[ \t]+(bp|aa)\b(.*))?$")
_NOT_A_BASE = re.compile(r"(?aim)^ORIGIN.*\n[ACGTURYSWKMBDHVN\d\s]*+([^/])")
_LABELS = ("label", "gene", "product", "standard_name", "locus_tag", "note")  # the best first
_EXPORT = "Export the map as GenBank or FASTA, with its sequence."


def read_reference(path: StrPath, progress: Progress = Progress()) -> list[Record]:
    """The file's records, in its order. Those that share a name are numbered."""
    with open_input(path) as stream:
        records = list(_parse(stream, progress))
    seen: Counter[str] = Counter()
    for row, record in enumerate(records):
        if not record.bases:
            cause = f"the record {quoted(record.name)} has no bases"
            raise InputError(stream.source, cause, hint=_EXPORT)
        seen[record.name] += 1
        if seen[record.name] > 1:
            records[row] = replace(record, name=f"{record.name} ({seen[record.name]})")
    return records


def _parse(stream: Input, progress: Progress) -> Iterator[Record]:
    file_name = Path(stream.source).stem
    if stream.head.startswith(_SNAPGENE_MAGIC):
        parsed = _with_biopython(io.BytesIO(stream.read()), "snapgene", stream.source, None)
        linear = parsed.annotations.get("topology") == "linear"
        yield _record(parsed, file_name, linear, stream.source, progress)
    elif re.match(rb"(\s*#.*\n)*\s*>", stream.head):
        # Editors often leave out the last newline, so that gets no warning.
        for title, bases, *_ in read_fastx(stream, Progress(), _MAX_BASES):
            yield Record((_decoded(title).split() or [file_name])[0], bases)
    elif _LOCUS.search(_decoded(stream.head)):
        yield from _genbank(_decoded(stream.read()), file_name, stream.source, progress)
    else:
        cause = "is not FASTA, GenBank or SnapGene" if stream.head.strip() else "is empty"
        raise InputError(stream.source, f"the reference {cause}", hint=_EXPORT)


def _decoded(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeError:  # only names and labels can be affected
        return text.decode("cp1252", errors="replace")


def _genbank(text: str, file_name: str, source: str, progress: Progress) -> Iterator[Record]:
    text = text.replace("\r", "").replace("\xa0", " ")
    starts = list(_LOCUS.finditer(text))
    line = 1 + text.count("\n", 0, starts[0].start())
    for locus, end in zip(starts, [*(s.start() for s in starts[1:]), len(text)], strict=True):
        name, length, unit, rest = (part.strip() for part in locus.groups(""))
        if unit != "bp":
            cause = "this is a protein" if unit else "the LOCUS line gives no length in bp"
            raise InputError(source, cause, line=line, hint=_EXPORT)
        body = text[locus.end() : end]
        if not re.search(r"(?m)^//", body):
            raise cut_off(source, line, "this record does not end in '//'")
        if wrong := _NOT_A_BASE.search(body):
            at, cause = line + body.count("\n", 0, wrong.end()), f"{quoted(wrong[1])} is no base"
            raise InputError(source, cause, line=at, hint="Only IUPAC's letters for DNA are.")
        # Editors space this line freely, and Biopython refuses most that stray from NCBI's columns.
        tidy = f"LOCUS       {'record':<16}{length:>12} bp    DNA     circular SYN 01-JAN-2000"
        parsed = _with_biopython(io.StringIO(tidy + body), "genbank", source, line)
        name = file_name if name in ("", ".", "Exported", "Exported File") else name  # by SnapGene
        record = _record(parsed, name, "linear" in rest.lower(), source, progress)
        if record.bases and len(record.bases) != int(length):
            cause = f"{quoted(name)} should have {int(length):,} bases, and has {len(parsed):,}"
            raise InputError(source, cause, line=line, hint="Export the map again.")
        yield record
        line += body.count("\n")


def _with_biopython(handle: io.IOBase, form: str, source: str, line: int | None) -> Any:
    from Bio import SeqIO  # slow to import

    with warnings.catch_warnings(action="ignore"):  # of spacing; what matters is checked here
        try:
            return SeqIO.read(handle, form)
        except Exception as error:  # its parsers raise all kinds
            cause = f"the record cannot be read ({quoted(' '.join(str(error).split()))})"
            raise InputError(source, cause, line=line, hint=_EXPORT) from None


def _record(parsed: Any, name: str, linear: bool, source: str, progress: Progress) -> Record:
    bases = bytes(parsed.seq).upper().replace(b"U", b"T") if parsed.seq.defined else b""
    features = []
    for feature in parsed.features:
        label = next((feature.qualifiers[k][0] for k in _LABELS if k in feature.qualifiers), "")
        label = label or feature.type
        if feature.location is None:
            message = f"{source}: the place of {quoted(label)} cannot be read, so it is left out."
            progress.warn(Caution("unreadable_feature", message))
        elif feature.type != "source":
            spans = tuple((int(p.start), int(p.end)) for p in feature.location.parts if not p.ref)
            features.append(Feature(label, feature.type, spans, feature.location.strand == -1))
    return Record(name, bases, linear, tuple(features))
