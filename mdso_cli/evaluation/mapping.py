"""Maps reads to a reference with mappy, for a truth where there is no PAF yet."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import mappy
import numpy as np

from mdso_cli.errors import InputError, MdsoError
from mdso_cli.formats.paf.files import Mappings
from mdso_cli.formats.reads.files import iterate_reads
from mdso_cli.formats.streams.inputs import StrPath, source_name
from mdso_cli.progress import Progress
from mdso_cli.records.reads import Overlaps, Reads

# Bounds the bases in memory; a pool would take in every read at once.
READS_PER_BATCH = 256
MAX_REPLICON_LENGTH = 2**31 - 1  # minimap2 holds positions in 32 bits


def map_reads(
    reference: StrPath,
    reads: Sequence[StrPath],
    preset: str = "map-ont",
    threads: int = 1,
    progress: Progress = Progress(),
) -> Mappings:
    """Each read's primary and supplementary alignments."""
    replicons, aligner = _index(reference, preset, threads)

    def align(record: tuple[str, bytes]) -> list[tuple[int, ...]]:
        hits = aligner.map(record[1]) if record[1] else ()
        return [
            (hit.q_st, hit.q_en, int(hit.ctg), hit.r_st, hit.r_en, hit.strand, hit.mlen, hit.mapq)
            for hit in hits
            if hit.is_primary
        ]

    lengths, hits_of = {}, {}
    records = iterate_reads(reads, progress)
    with ThreadPoolExecutor(threads) as pool:
        while batch := list(islice(records, READS_PER_BATCH)):
            for (name, bases), hits in zip(batch, pool.map(align, batch), strict=True):
                lengths[name], hits_of[name] = len(bases), hits

    names = sorted(lengths)
    rows = [(read, *hit) for read, name in enumerate(names) for hit in hits_of[name]]
    if not rows:
        hint = "Check that it is the genome that was sequenced."
        raise InputError(source_name(reference), "no read maps to this reference", hint=hint)
    read, read_start, read_end, replicon, start, end, strand, matches, quality = np.array(rows).T
    return Mappings(
        Reads(names, np.array([lengths[name] for name in names])),
        replicons,
        Overlaps(read, read_start, read_end, replicon, start, end, strand < 0, matches),
        quality,
        np.zeros(len(rows), bool),
    )


def _index(reference: StrPath, preset: str, threads: int) -> tuple[Reads, mappy.Aligner]:
    """mappy indexes only a file, and a damaged one in silence, so it gets a checked copy."""
    sequences = iterate_reads([reference], max_bases=MAX_REPLICON_LENGTH)
    records = sorted(record for record in sequences if record[1])
    try:
        with TemporaryDirectory(prefix="mdso-") as folder:
            copy = Path(folder, "reference.fa")
            with copy.open("wb") as out:
                out.writelines(b">%d\n%s\n" % (i, bases) for i, (_, bases) in enumerate(records))
            aligner = mappy.Aligner(str(copy), preset=preset, n_threads=threads)
    except OSError as error:
        hint = "Set TMPDIR to a folder with room."
        raise MdsoError(f"cannot copy the reference ({error.strerror}). {hint}") from None
    if not aligner:
        raise InputError(source_name(reference), "it holds no sequence to map to")
    lengths = np.array([len(bases) for _, bases in records])
    return Reads([name for name, _ in records], lengths), aligner
