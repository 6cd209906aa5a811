"""Dorado writes a duplex read and also its two strands, which would count one molecule thrice."""

import re
from collections.abc import Iterable

from mdso_cli.progress import Caution

# The strands' own names, which are UUIDs. FASTQ and PAF keep these, unlike the `dx` tag.
_DUPLEX_NAME = re.compile(r"([0-9a-f-]{36});([0-9a-f-]{36})")


def duplex_parents(names: Iterable[str]) -> set[str]:
    """The names of the strands that the duplex reads among `names` were called from."""
    matches = (_DUPLEX_NAME.fullmatch(name) for name in names if ";" in name)
    return {parent for match in matches if match for parent in match.groups()}


def parents_left_out(count: int) -> Caution:
    message = f"{count:,} simplex reads are not laid out, as their duplex reads stand for them."
    return Caution("duplex_parents", message)
