"""Tells barcodes from the names of files, and from what basecallers write beside a read's name."""

import re
from collections.abc import Iterable
from pathlib import PurePath

from mdso_cli.progress import Caution

NO_BARCODE = ("unclassified", "unassigned")
# Nanopore's barcode01; PacBio's bc2001, or a pair, as in bc1002--bc1050 and bc1001_BAK8A--bc1001.
_IN_FILE_NAME = re.compile(
    rf"(?<![a-z\d])(barcode\d+|bc\d{{4}}(?:\w*--bc\d{{4}})?|{'|'.join(NO_BARCODE)})(?![a-z\d])"
)
# MinKNOW's field, or a SAM tag. PacBio's read groups end in the numbers of a pair of barcodes.
_IN_TITLE = re.compile(
    rb"\s(?:barcode=|(?:RG|BC):Z:(?:\S*[_/])?)(barcode\d+|\d+--\d+|unclassified)(?![^\s-])"
)
_BARCODES_NAMED = 6


def barcode_of_file(path: str) -> str | None:
    """The last one in the file's name, or else the one that its folder is named after."""
    file = PurePath(path)
    if found := _IN_FILE_NAME.findall(file.name):
        return found[-1]
    return file.parent.name if _IN_FILE_NAME.fullmatch(file.parent.name) else None


def barcode_of_read(title: bytes) -> str | None:
    match = _IN_TITLE.search(title)
    return match[1].decode() if match else None


def pooling_warning(barcodes: Iterable[str | None]) -> Caution | None:
    """None unless these are several."""
    found = set(filter(None, barcodes))
    if any(name.startswith("bc") for name in found):  # the numbers are the same barcodes again
        numbers = {name for name in found if name[0].isdigit()}
        found = max(found - numbers, numbers, key=len)
    if len(found - set(NO_BARCODE)) + (not found.isdisjoint(NO_BARCODE)) < 2:
        return None
    names = ", ".join(sorted(found)[:_BARCODES_NAMED])
    rest = f" and {len(found) - _BARCODES_NAMED} more" if len(found) > _BARCODES_NAMED else ""
    return Caution(
        "pooled_barcodes",
        f"reads of several barcodes are pooled as one sample: {names}{rest}. If they are different "
        "samples, give one barcode's reads at a time, or use the workflow's `run` setting.",
    )
