"""Finds the samples of a plate: in a run's folder, in a sample sheet, or in both."""

import os
import re
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from mdso_cli.errors import InputError, MdsoError
from mdso_cli.formats.streams.barcodes import NO_BARCODE
from mdso_cli.formats.streams.folders import expand_folders, find_samples, samples_by_file
from mdso_cli.formats.streams.lines import quoted
from mdso_cli.progress import Progress
from mdso_cli.running.sheet import Entry, read_sample_sheet

PLATE_PAGE, PLATE_TABLE = "index.html", "plate.tsv"
# Sheets spell barcode01 as 1, NB01, RB01 or BC01, and PacBio's bc2001 as bc2001--bc2001.
_BARCODE_NUMBER = re.compile(r"(?:(?:.*_)?barcode|bc|nb|rb|bp)?[ _-]?0*(\d+)(?:[.,]0)?(?:--bc\1)?")


@dataclass
class Sample:
    files: list[str] = field(default_factory=list)  # none if the run lacks the sheet's barcode
    reference: str | None = None
    preset: str | None = None


def find_plate(
    inputs: Sequence[str], sheet: str | None, reference: str | None, progress: Progress
) -> dict[str, Sample]:
    """By the name of each sample's folder, in the sheet's order. Barcodes that it omits follow."""
    entries = [] if sheet is None else read_sample_sheet(sheet, progress)
    # Maps in FASTA may lie among the reads, and the sheet may have given files to a sample.
    paths = [reference, *(path for entry in entries for path in (entry.reference, entry.reads))]
    taken = set(map(os.path.realpath, expand_folders(filter(None, paths))))
    barcodes = {
        barcode: kept
        for barcode, files in _barcodes(inputs).items()
        if (kept := [file for file in files if os.path.realpath(file) not in taken])
    }
    samples = _listed(entries, barcodes, sheet or "", has_run=bool(inputs))
    listed = {file for sample in samples.values() for file in sample.files}
    others = [(name, Sample(files)) for name, files in barcodes.items() if files[0] not in listed]

    plate: dict[str, Sample] = {}
    used = {PLATE_PAGE, PLATE_TABLE}
    for name, sample in [*samples.items(), *others]:
        folder = _folder_name(name)
        if folder.casefold() in used:  # some file systems ignore case
            raise MdsoError(f"two results would be called {folder}. Rename {quoted(name)}.")
        used.add(folder.casefold())
        sample.reference = sample.reference or reference
        plate[folder] = sample
    return plate


def _folder_name(name: str) -> str:
    """Letters with their accents, digits, dots and dashes stay, if the system can spell them."""
    encoding = sys.getfilesystemencoding()
    name = unicodedata.normalize("NFC", name).encode(encoding, "replace").decode(encoding)
    kept = (c if unicodedata.category(c)[0] in "LMN" or c in ".-" else "_" for c in name)
    return re.sub(r"^[.-]", "_", "".join(kept))


def _barcodes(inputs: Sequence[str]) -> dict[str, list[str]]:
    """Inputs that are not all named after a barcode or an alias are one sample."""
    if len(inputs) == 1 and os.path.isdir(inputs[0]):
        return find_samples(inputs[0])
    files, named = expand_folders(inputs), samples_by_file(inputs)
    if not all(file in named for file in files):
        return {"sample": files}
    barcodes = defaultdict(list)
    for file in files:
        barcodes[named[file]].append(file)
    classified = {name: barcodes[name] for name in sorted(barcodes) if name not in NO_BARCODE}
    return classified if len(classified) > 1 else barcodes


def _listed(
    entries: list[Entry], barcodes: dict[str, list[str]], sheet: str, has_run: bool
) -> dict[str, Sample]:
    """Rows with the same name are one sample."""
    by_name = {name.casefold(): name for name in barcodes}
    # An alias may be a bare number too, and is then not that barcode.
    by_barcode = {_number(name): name for name in barcodes if not name.isdecimal()}
    samples: dict[str, Sample] = {}
    owners: dict[str, str] = {}
    for entry in entries:
        # The run's folders have the alias if MinKNOW was given the sheet.
        found = by_barcode.get(_number(entry.barcode)) or by_name.get(
            (entry.name or entry.barcode).casefold()
        )
        if not (found or entry.name or entry.reference or entry.reads):
            continue  # an unused well of a template
        name = entry.name or found or entry.barcode
        sample = samples.setdefault(name, Sample())
        if entry.reads:
            sample.files += expand_folders([entry.reads])
        elif not has_run:
            hint = "Add a column `reads`, or give the run's folder."
            raise InputError(sheet, "the row names no reads", line=entry.line, hint=hint)
        elif found and owners.setdefault(found, name) != name:
            cause = f"{found} is already the sample {quoted(owners[found])}"
            raise InputError(sheet, cause, line=entry.line)
        elif found:
            sample.files += [file for file in barcodes[found] if file not in sample.files]
        for key in ("reference", "preset"):
            old, new = getattr(sample, key), getattr(entry, key)
            if old and new and old != new:
                raise InputError(sheet, f"sample {quoted(name)} has two {key}s", line=entry.line)
            setattr(sample, key, old or new)
    return samples


def _number(barcode: str) -> str:
    match = _BARCODE_NUMBER.fullmatch(barcode.casefold())
    return match[1] if match else barcode.casefold()
