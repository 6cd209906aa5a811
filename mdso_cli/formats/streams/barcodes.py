"""Tells barcodes and their aliases from the names of files, and from a read's title."""

import re
from collections.abc import Iterable
from pathlib import PurePath

from mdso_cli.progress import Caution

NO_BARCODE = ("unclassified", "unassigned")
# Nanopore's barcode01; PacBio's bc2001, or a pair, as in bc1002--bc1050 and bc1001_BAK8A--bc1001.
_IN_FILE_NAME = re.compile(
    rf"(?<![a-z\d])(barcode\d+|bc\d{{4}}(?:\w*--bc\d{{4}})?|{'|'.join(NO_BARCODE)})(?![a-z\d])"
)
# MinKNOW writes FLOWCELL_pass_ALIAS_RUN_NUMBER, with no alias if there are no barcodes.
_ALIAS_IN_FILE_NAME = re.compile(
    r"[A-Z\d]+_(?:pass|fail)_(?![\da-f]{8}_)(.+?)(?:_[\da-f]{8}){1,2}_\d+\."
)
# MinKNOW's field, or a SAM tag. PacBio's read groups end in the numbers of a pair of barcodes.
_IN_TITLE = re.compile(
    rb"\s(?:barcode=|(?:RG|BC):Z:(?:\S*[_/])?)(barcode\d+|\d+--\d+|unclassified)(?![^\s-])"
)
_BARCODES_NAMED = 6


def barcode_of_file(path: str) -> str | None:
    """The barcode or alias in the file's name, or else the one that its folder is named after."""
    file = PurePath(path)
    if alias := _ALIAS_IN_FILE_NAME.match(file.name):
        return alias[1]
    if found := _IN_FILE_NAME.findall(file.name):
        return found[-1]
    folder = file.parent
    is_sample = _IN_FILE_NAME.fullmatch(folder.name) or folder.parent.name in (
        "fastq_pass",
        "bam_pass",
    )
    return folder.name if is_sample else None


def barcode_of_read(title: bytes) -> str | None:
    match = _IN_TITLE.search(title)
    return match[1].decode() if match else None


def pooling_warning(barcodes: Iterable[str | None]) -> Caution | None:
    """None unless these are several."""
    found = set(filter(None, barcodes))
    if len(found - set(NO_BARCODE)) + (not found.isdisjoint(NO_BARCODE)) < 2:
        return None
    names = ", ".join(sorted(found)[:_BARCODES_NAMED])
    rest = f" and {len(found) - _BARCODES_NAMED} more" if len(found) > _BARCODES_NAMED else ""
    return Caution(
        "pooled_barcodes",
        f"reads of several barcodes or sample names are pooled as one sample: {names}{rest}. If "
        "they are different samples, give each its own file or folder, and use --out-dir.",
    )
