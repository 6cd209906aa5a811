"""Finds the reads, and the samples, in a sequencer's run folder."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from mdso_cli.errors import InputError
from mdso_cli.formats.streams.barcodes import NO_BARCODE, barcode_of_file
from mdso_cli.formats.streams.inputs import StrPath

# Only here do names count: a run folder also holds reports, indexes and raw signal.
_READS_FILE, _OTHER_READS_FILE = (
    re.compile(rf"([^.].*)\.({formats})(\.(gz|bgz|bz2|xz|zst))?", re.I)
    for formats in ("fastq|fq|fasta|fa|fna|bam", "sam|cram")
)
_FASTA = re.compile(r"\.(fasta|fa|fna)(\.\w+)?$", re.I)
# Dorado puts the run's ID before an alias. The files of one sample differ in such IDs and numbers.
_RUN_ID = re.compile(r"^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}_|^[\da-f]{40}_")
_NUMBERING = re.compile(r"[\da-f]{8,}|[\W\d_]")
# The results of an earlier run may lie among the reads.
_SIGNS_OF_RESULTS = {"layout.tsv", "consensus.fq", "reads.bam.bai"}
_RESULTS = {"consensus.fa", "consensus.fq", "reads.bam", "draft.fa", "polished.fa"}
# Those of MinKNOW, Revio and Guppy. Where several stand together, they hold the same reads.
_PASSED = ("fastq_pass", "bam_pass", "hifi_reads", "pass")
_FAILED = re.compile(r"(fastq_|bam_)?fail(_\w+)?")
# MinKNOW writes EXPERIMENT/SAMPLE/RUN/fastq_pass.
_LEVELS_ABOVE_PASSED = 3


def expand_folders(paths: Iterable[StrPath]) -> list[str]:
    """The paths, with each folder replaced by the files of reads directly in it."""
    files = []
    for path in (os.fspath(path) for path in paths):
        if path == "-" or not os.path.isdir(path):
            files.append(path)
        elif found := _reads_in(path):
            files += found
        else:  # subfolders would mix barcodes, or passed reads with failed ones
            raise _no_reads(path, _suggestion(path))
    return files


def samples_by_file(paths: Iterable[StrPath]) -> dict[str, str]:
    """The barcode or alias of each of these files, or of the files in these folders, that has one.

    A file is called by its own name if it stands beside a barcode's file, or in a folder of files
    with unlike names.
    """
    paths = [os.fspath(path) for path in paths]
    samples = {}
    groups = [(_reads_in(path), True) for path in paths if os.path.isdir(path)]
    for files, is_folder in [*groups, ([p for p in paths if not os.path.isdir(p)], False)]:
        barcodes = {file: barcode for file in files if (barcode := barcode_of_file(file))}
        homes = set(map(os.path.dirname, barcodes))
        stems = {f: _RUN_ID.sub("", stem) for f in files if (stem := _stem(os.path.basename(f)))}
        # A FASTA file beside others is more often a map than a sample.
        judged = [stems[file] for file in stems if not _FASTA.search(file)] or stems.values()
        are_unlike = is_folder and len({_NUMBERING.sub("", stem) for stem in judged}) > 1
        for file, stem in stems.items():
            home = Path(file).absolute().parent
            if os.path.dirname(file) in homes or (are_unlike and home.name not in _PASSED):
                samples[file] = stem
        samples |= barcodes
    return samples


def find_samples(run: StrPath) -> dict[str, list[str]]:
    """The files of passed reads of each barcode of a run. A run without barcodes is one sample."""
    folder, *others = _passed_folders(os.fspath(run)) or [os.fspath(run)]
    if others:
        cause = "the folder holds several runs, in which one barcode may be different samples"
        hint = f"Name one, such as {folder} or {others[0]}."
        raise InputError(os.fspath(run), cause, hint=hint)
    if not (samples := _samples_in(folder)):
        raise _no_reads(folder, "Name a run's folder, or the folder of its barcodes.")
    return samples


def _samples_in(folder: str) -> dict[str, list[str]]:
    """A subfolder is a sample by its name, which may be an alias; a file, by its own name."""
    samples: dict[str, list[str]] = defaultdict(list)
    loose: list[str] = []
    named = samples_by_file([folder])
    for file in _reads_in(folder):
        (samples[named[file]] if file in named else loose).append(file)
    for subfolder in _subfolders(folder):
        if files := _reads_in(subfolder):
            samples[os.path.basename(subfolder)] += files
    classified = {name: samples[name] for name in sorted(samples) if name not in NO_BARCODE}
    if loose:
        classified.setdefault(_run_name(folder), []).extend(loose)
    return classified or dict(samples)


def _run_name(folder: str) -> str:
    path = Path(folder).resolve()
    return (path.parent if path.name in _PASSED else path).name


def _passed_folders(folder: str, levels: int = _LEVELS_ABOVE_PASSED) -> list[str]:
    """One for each run that this folder is, or holds."""
    for passed in (os.path.join(folder, name) for name in _PASSED):
        if os.path.isdir(passed) and _samples_in(passed):
            return [passed]
    below = _subfolders(folder) if levels else []
    return [passed for subfolder in below for passed in _passed_folders(subfolder, levels - 1)]


def _suggestion(folder: str) -> str:
    with suppress(InputError):  # a subfolder that cannot be read is not the fault to report
        for files in _samples_in((_passed_folders(folder) or [folder])[0]).values():
            home = os.path.dirname(files[0])
            example = home if files == _reads_in(home) else files[0]
            return f"Lay out a run with --out-dir, or name one sample's reads, such as {example}."
    return ""


def _no_reads(folder: str, hint: str) -> InputError:
    return InputError(folder, "the folder holds no FASTQ, FASTA or BAM file", hint=hint)


def _reads_in(folder: str) -> list[str]:
    """SAM and CRAM count only where they stand alone: beside reads, they are their alignments."""
    names = _names_in(folder)
    if _SIGNS_OF_RESULTS.issubset(names):
        names = [name for name in names if name not in _RESULTS]
    found = [*filter(_READS_FILE.fullmatch, names)] or filter(_OTHER_READS_FILE.fullmatch, names)
    return [os.path.join(folder, name) for name in found]


def _stem(name: str) -> str | None:
    match = _READS_FILE.fullmatch(name) or _OTHER_READS_FILE.fullmatch(name)
    return match[1] if match else None


def _subfolders(folder: str) -> list[str]:
    names = (name for name in _names_in(folder) if name[0] != "." and not _FAILED.fullmatch(name))
    return [path for name in names if os.path.isdir(path := os.path.join(folder, name))]


def _names_in(folder: str) -> list[str]:
    try:
        return sorted(os.listdir(folder))
    except OSError as error:
        raise InputError(folder, f"cannot be read ({error.strerror})") from None
