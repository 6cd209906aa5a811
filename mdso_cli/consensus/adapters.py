"""Take adapters and barcodes off the ends of the linear contigs.

Most adapters are gone by now, as only one strand has them. These are the rest: a ligated adapter or
barcode that reads have at both their ends, and one at an end that few reads reach.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence, Set

from mdso_cli.records.reads import reverse_complement

_ADAPTERS = (  # Oxford Nanopore's
    b"TACTTCGTTCAGTTACGTATTGCT",  # ligation kits
    b"GTTTTCGCATTTATCGTGAAACGCTTTCGCGTTTTTCGTGCGCCGCTTCA",  # rapid kits
)
_PRIMER_TAILS = (b"TTTCTGTTGGTGCTGATATTGC", b"ACTTGCCTGTCGCTCTATCTTC")  # behind a PCR barcode
_NATIVE_BARCODE = re.compile(rb"AGGTTAA.{22,26}CAGCACCT")
_REACH = 150  # bases from the end: an adapter, a barcode and their flanks
_WORD = 14  # bases of an adapter that mark it; chance gives that at one end in 30,000
_STUB = 8  # the same, for an adapter's last bases at the very end of the contig: one in 25,000
_MAX_FLANK = 110  # bases of an unknown adapter; the terminal repeats of AAV have 130 or more
_MIN_FLANK_WORDS = 20  # different ones; a telomere's short unit gives fewer


def without_adapters(lines: Sequence[bytes]) -> list[bytes]:
    """`lines` are all the linear contigs of a sample."""
    ends = [_ends(bases) for bases in lines]
    flanks = _flank_words(ends)
    return [
        bases[_adapter_length(head, flanks) : len(bases) - _adapter_length(tail, flanks)]
        for bases, (head, tail) in zip(lines, ends, strict=True)
    ]


def _ends(bases: bytes) -> tuple[bytes, bytes]:
    """Each as a read that starts there has it."""
    reach = min(_REACH, len(bases) // 3)
    return bases[:reach].upper(), reverse_complement(bases[len(bases) - reach :].upper())


def _words(bases: bytes) -> list[bytes]:
    return [bases[at : at + _WORD] for at in range(len(bases) - _WORD + 1)]


def _after_last(words: Set[bytes], start: bytes) -> int:
    return max((at + _WORD for at, word in enumerate(_words(start)) if word in words), default=0)


def _flank_words(ends: Iterable[tuple[bytes, bytes]]) -> set[bytes]:
    """Those of an unknown adapter: it stands at both ends of different molecules.

    On one molecule alone it could be an inverted terminal repeat, and stays.
    """
    inserts = defaultdict(set)
    for pair in ends:
        mirrored = set(_words(pair[0])).intersection(_words(pair[1]))
        if len(mirrored) < _MIN_FLANK_WORDS:
            continue
        head, tail = (start[_after_last(mirrored, start) : _MAX_FLANK + _WORD] for start in pair)
        if min(len(head), len(tail)) >= _WORD:
            for word in mirrored:
                inserts[word].add(frozenset((head[:_WORD], tail[:_WORD])))
    return {word for word, following in inserts.items() if len(following) > 1}


def _adapter_length(start: bytes, flanks: Set[bytes]) -> int:
    ends = [match.end() for match in _NATIVE_BARCODE.finditer(start)]
    if flanks:
        ends.append(_after_last(flanks, start))
    for adapter in _ADAPTERS:
        ends += [size for size in range(_STUB, _WORD) if start.startswith(adapter[-size:])]
    for adapter in _ADAPTERS + _PRIMER_TAILS:
        # The word nearest to the insert says best where that begins.
        for rest in range(_WORD, len(adapter) + 1):
            if (found := start.rfind(adapter[-rest:][:_WORD])) >= 0:
                ends.append(min(found + rest, len(start)))
                break
    return max(ends, default=0)
