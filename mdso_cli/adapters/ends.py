"""Find the adapters and barcodes at the ends of linear sequences, which must be accurate."""

from collections import defaultdict
from collections.abc import Iterable, Sequence, Set

from mdso_cli.adapters.kits import ADAPTERS, FLANKED_BARCODE, LANDMARKS
from mdso_cli.records.reads import reverse_complement

_REACH = 150  # bases from the end: an adapter, a barcode and their flanks
_K = 14  # bases of an adapter that mark it; chance gives that at one end in 20,000
_STUB = 8  # the same, for an adapter's last bases at the very end of the contig: one in 25,000
_MAX_FLANK = 110  # bases of an unknown adapter; the terminal repeats of AAV have 130 or more
_MIN_FLANK_KMERS = 20  # different ones; a telomere's short unit gives fewer


def adapter_lengths(molecules: Sequence[bytes]) -> list[tuple[int, int]]:
    """The bases of adapter at the start and at the end of each linear molecule.

    Give all of a sample at once: an adapter of no known kit shows only by being on several.
    """
    ends = [_ends(bases) for bases in molecules]
    flanks = _flank_kmers(ends)
    return [(_adapter_length(head, flanks), _adapter_length(tail, flanks)) for head, tail in ends]


def without_adapters(molecules: Sequence[bytes]) -> list[bytes]:
    """The inserts, by `adapter_lengths`."""
    lengths = zip(molecules, adapter_lengths(molecules), strict=True)
    return [bases[head : len(bases) - tail] for bases, (head, tail) in lengths]


def _ends(bases: bytes) -> tuple[bytes, bytes]:
    """Each as a read that starts there has it."""
    reach = min(_REACH, len(bases) // 3)
    return bases[:reach].upper(), reverse_complement(bases[len(bases) - reach :].upper())


def _kmers(bases: bytes) -> list[bytes]:
    return [bases[at : at + _K] for at in range(len(bases) - _K + 1)]


def _after_last(kmers: Set[bytes], start: bytes) -> int:
    return max((at + _K for at, kmer in enumerate(_kmers(start)) if kmer in kmers), default=0)


def _flank_kmers(ends: Iterable[tuple[bytes, bytes]]) -> set[bytes]:
    """Those of an unknown adapter: it stands at both ends of different molecules.

    On one molecule alone it could be an inverted terminal repeat, and stays.
    """
    inserts = defaultdict(set)
    for pair in ends:
        mirrored = set(_kmers(pair[0])).intersection(_kmers(pair[1]))
        if len(mirrored) < _MIN_FLANK_KMERS:
            continue
        head, tail = (start[_after_last(mirrored, start) : _MAX_FLANK + _K] for start in pair)
        if min(len(head), len(tail)) >= _K:
            for kmer in mirrored:
                inserts[kmer].add(frozenset((head[:_K], tail[:_K])))
    return {kmer for kmer, following in inserts.items() if len(following) > 1}


def _adapter_length(start: bytes, flanks: Set[bytes]) -> int:
    ends = [match.end() for match in FLANKED_BARCODE.finditer(start)]
    if flanks:
        ends.append(_after_last(flanks, start))
    for adapter in ADAPTERS:
        ends += [size for size in range(_STUB, _K) if start.startswith(adapter[-size:])]
    for landmark, following in LANDMARKS.items():
        # The k-mer nearest to the insert says best where that begins.
        for rest in range(_K, len(landmark) + 1):
            if (found := start.rfind(landmark[-rest:][:_K])) >= 0:
                ends.append(min(found + rest + following, len(start)))
                break
    return max(ends, default=0)
