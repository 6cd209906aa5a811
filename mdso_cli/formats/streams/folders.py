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
_READS_FILE = re.compile(r"[^.].*\.(fastq|fq|fasta|fa|fna|bam)(\.(gz|bgz|bz2|xz|zst))?", re.I)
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
    """A subfolder is a sample by its name, which may be an alias; a file is one by its barcode."""
    samples: dict[str, list[str]] = defaultdict(list)
    loose: list[str] = []
    for file in _reads_in(folder):
        barcode = barcode_of_file(file)
        (samples[barcode] if barcode else loose).append(file)
    for subfolder in _subfolders(folder):
        if files := _reads_in(subfolder):
            samples[os.path.basename(subfolder)] += files
    classified = {name: samples[name] for name in sorted(samples) if name not in NO_BARCODE}
    return classified or ({_run_name(folder): loose} if loose else dict(samples))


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
            return f"Name the reads of one sample, such as {example}."
    return ""


def _no_reads(folder: str, hint: str) -> InputError:
    return InputError(folder, "the folder holds no FASTQ, FASTA or BAM file", hint=hint)


def _reads_in(folder: str) -> list[str]:
    return [os.path.join(folder, name) for name in _names_in(folder) if _READS_FILE.fullmatch(name)]


def _subfolders(folder: str) -> list[str]:
    names = (name for name in _names_in(folder) if name[0] != "." and not _FAILED.fullmatch(name))
    return [path for name in names if os.path.isdir(path := os.path.join(folder, name))]


def _names_in(folder: str) -> list[str]:
    try:
        return sorted(os.listdir(folder))
    except OSError as error:
        raise InputError(folder, f"cannot be read ({error.strerror})") from None
