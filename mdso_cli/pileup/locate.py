"""Find, with mappy, where reads lie whose place on a whole genome is not known."""

from collections.abc import Iterable, Sequence
from tempfile import NamedTemporaryFile

import numpy as np

from mdso_cli.errors import MdsoError
from mdso_cli.records.columns import Mask
from mdso_cli.records.layout import Placements
from mdso_cli.threads import in_order


def locate(
    contigs: Sequence[bytes], reads: Iterable[bytes], threads: int
) -> tuple[Placements, Mask]:
    """All places of the reads, and which are the best for their part. The rest are nearly as good.

    Reads and contigs are numbered in their order here.
    """
    import mappy  # slow to load

    try:
        with NamedTemporaryFile() as file:  # mappy indexes several sequences only from a file
            file.writelines(b">%d\n%b\n" % numbered for numbered in enumerate(contigs))
            file.flush()
            aligner = mappy.Aligner(file.name, preset="map-ont", n_threads=threads)
    except OSError as error:
        raise MdsoError(
            f"the contigs cannot be copied to a temporary file ({error.strerror}). "
            "Set TMPDIR to a folder with more room."
        ) from None

    def places(numbered: tuple[int, bytes]) -> list[tuple[int, ...]]:
        return [
            (
                numbered[0],
                int(hit.ctg),
                hit.r_st,
                hit.r_en,
                hit.strand,
                hit.q_st,
                hit.q_en,
                hit.is_primary,
            )
            for hit in aligner.map(numbered[1])
        ]

    rows = [row for found in in_order(places, enumerate(reads), threads) for row in found]
    read, contig, start, end, strand, first, last, best = np.array(rows, np.int64).reshape(-1, 8).T
    return Placements(read, contig, start, end, strand < 0, first, last), best > 0
