"""Tells what an input holds from its first bytes, whatever its name."""

import re
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from enum import Enum
from itertools import chain

from mdso_cli.errors import InputError, MdsoError
from mdso_cli.formats.streams.folders import expand_folders, samples_by_file
from mdso_cli.formats.streams.inputs import (
    HEAD_BYTES,
    Input,
    StrPath,
    open_input,
    source_name,
    stored_bytes,
)
from mdso_cli.progress import Caution, Progress

BAM_MAGIC = b"BAM\1"
# Without -U, minimap2 takes the seeds of a small, deep plasmid for a repeat's, and ignores them.
OVERLAP_COMMAND = (
    "minimap2 -x ava-ont -U 500 reads.fq reads.fq > overlaps.paf (-x ava-pb for PacBio)"
)


class Kind(Enum):
    PAF = "PAF"
    READS = "reads"


_MAKE_PAF = f"Give the reads themselves, or PAF from: {OVERLAP_COMMAND}"
_BASECALL = "Basecall it first, as in: dorado basecaller sup pod5/ > reads.bam"
_UNPACK = "Unpack it first."
_WRONG_KIND_HINTS = {
    None: "The inputs must be all reads or all PAF; reads that go with PAF follow --reads.",
    Kind.PAF: "PAF is needed here.",
    Kind.READS: "Reads are needed here.",
}

# What users give by mistake: how it starts, what it is, and what to do.
_BINARY_FORMATS = (
    (rb"\x8bPOD", "POD5 raw signal", _BASECALL),
    (rb"\x89HDF", "FAST5 raw signal (or other HDF5)", f"Convert it to POD5. {_BASECALL}"),
    (rb"MMI\x02", "a minimap2 index", _MAKE_PAF),
    (rb"PK\x03\x04", "a zip archive", _UNPACK),
    (rb"(?s).{256}\0ustar", "a tar archive", _UNPACK),
    (rb"[^\0\n]*\0", "binary data", "Give PAF, FASTA, FASTQ or BAM."),
)
_TEXT_FORMATS = (
    (rb"\S+\s+\S+(\s+[\d.eE+-]+){2}(\s+[01](\s+\d+){3}){2}\s*$", "MHAP", _MAKE_PAF),
    (
        rb"H(\t\w\w:|\s*$)|S\t\S+\t(\d+\t)?[*A-Za-z]|L\t\S+\t[+-]\t",
        "a GFA assembly graph",
        _MAKE_PAF,
    ),
    (rb"contig\tstart\tend\tread\t", "a layout table", _MAKE_PAF),
)
_SAM_FORMATS = {
    "BAM": BAM_MAGIC,
    "CRAM": rb"CRAM[\x01-\x04]",
    "SAM": rb"\s*(@(HD\tVN|SQ\tSN|RG\tID|PG\tID):"
    rb"|\S+\t\d+\t\S+\t\d+\t\d+\t(\*|\d+[MIDNSHP=X]\S*)\t\S+\t\d+\t-?\d+\t[*=A-Za-z])",
}
_PAF_LINE = re.compile(rb"\S+(\s+\d+){3}\s+[-+*]\s+\S+(\s+\d+){6}")


def _first_content(head: bytes) -> tuple[int, bytes] | None:
    """The number and text of the first line that is neither blank nor a comment."""
    for number, line in enumerate(map(bytes.strip, head.split(b"\n")), 1):
        if line and (not line.startswith(b"#") or _PAF_LINE.match(line)):
            return number, line
    return None


def sam_format(head: bytes) -> str:
    """Which of BAM, CRAM and SAM starts like this. Empty if none."""
    return next((name for name, start in _SAM_FORMATS.items() if re.match(start, head)), "")


def find_kind(stream: Input) -> Kind | None:
    """None for an input with nothing in it. Other formats are refused by name."""
    if sam_format(stream.head):
        return Kind.READS
    _refuse(_BINARY_FORMATS, stream.head, stream.source, None)
    if (content := _first_content(stream.head)) is None:
        return None if len(stream.head) < HEAD_BYTES else Kind.PAF
    number, line = content
    if _PAF_LINE.match(line):  # whatever the first read's name starts with
        return Kind.PAF
    _refuse(_TEXT_FORMATS, line, stream.source, number)
    return Kind.READS if line.startswith((b">", b"@")) else Kind.PAF


def _refuse(
    formats: Sequence[tuple[bytes, str, str]], start: bytes, source: str, line: int | None
) -> None:
    for pattern, name, hint in formats:
        if re.match(pattern, start):
            raise InputError(source, f"this is {name}, not PAF or reads", line=line, hint=hint)


@contextmanager
def open_inputs(
    paths: Sequence[StrPath], progress: Progress, expected: Kind | None = None
) -> Iterator[tuple[Kind, Iterator[Input]]]:
    """Yield the one kind that the files and folders hold, and each file as its turn comes.

    Empty files are passed over with a warning, unless all are empty.
    """
    files = expand_folders(paths)
    if not files:
        raise MdsoError("no input file was named.")
    with (
        progress.bar("Reading", stored_bytes(files)) as advance,
        closing(_open_each(files, samples_by_file(paths), expected, advance, progress)) as opened,
    ):
        kind, first = next(opened)
        yield kind, chain([first], (stream for _, stream in opened))


def _open_each(
    files: list[str],
    samples: dict[str, str],
    expected: Kind | None,
    advance: Callable[[int], None],
    progress: Progress,
) -> Generator[tuple[Kind, Input], None, None]:
    hint = _WRONG_KIND_HINTS[expected]
    empty = []
    for file in files:
        with open_input(file, advance=advance) as stream:
            if (kind := find_kind(stream)) is None:
                empty.append(source_name(file))
                continue
            expected = expected or kind
            if kind != expected:
                found = "holds reads" if kind == Kind.READS else "is not FASTA, FASTQ or BAM"
                raise InputError(stream.source, f"the file {found}", hint=hint)
            progress.detail(f"reading {stream.source} as {kind.value}")
            stream.sample = samples.get(file)
            yield kind, stream
    if len(empty) == len(files):
        raise nothing_in(empty)
    for source in empty:
        progress.warn(Caution("empty_file", f"{source} is empty."))


def nothing_in(sources: Sequence[str], what: str = "is empty") -> InputError:
    others = f", like the other {len(sources) - 1}" if len(sources) > 1 else ""
    hint = "Check that the step that wrote it ran to its end, and found something."
    return InputError(sources[0], f"the file {what}{others}", hint=hint)
