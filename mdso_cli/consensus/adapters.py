"""Take Oxford Nanopore's adapters off the ends of a linear contig.

Most adapters are gone by now, as only one strand has them. These are the rest: a ligated adapter or
barcode that reads have at both their ends, and one at an end that few reads reach.
"""

import re

from mdso_cli.formats.results.draft import reverse_complement

_ADAPTERS = (
    b"TACTTCGTTCAGTTACGTATTGCT",  # ligation kits
    b"GTTTTCGCATTTATCGTGAAACGCTTTCGCGTTTTTCGTGCGCCGCTTCA",  # rapid kits
)
_NATIVE_BARCODE = re.compile(rb"AGGTTAA.{22,26}CAGCACCT")
_REACH = 150  # bases from the end: an adapter, a barcode and their flanks
_WORD = 14  # bases of an adapter that mark it; chance gives that at one end in 40,000
_STUB = 8  # the same, for an adapter's last bases at the very end of the contig


def without_adapters(bases: bytes) -> bytes:
    reach = min(_REACH, len(bases) // 3)
    head = _adapter_length(bases[:reach].upper())
    tail = _adapter_length(reverse_complement(bases[len(bases) - reach :].upper()))
    return bases[head : len(bases) - tail]


def _adapter_length(start: bytes) -> int:
    ends = [match.end() for match in _NATIVE_BARCODE.finditer(start)]
    for adapter in _ADAPTERS:
        ends += [size for size in range(_STUB, _WORD) if start.startswith(adapter[-size:])]
        # The word nearest to the insert says best where that begins.
        for rest in range(_WORD, len(adapter) + 1):
            if (found := start.rfind(adapter[-rest:][:_WORD])) >= 0:
                ends.append(min(found + rest, len(start)))
                break
    return max(ends, default=0)
