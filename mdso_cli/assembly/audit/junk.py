"""Know the reads and the contigs that are no molecule: strings of adapters, and simple repeats."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from enum import Enum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mdso_cli.adapters.kits import is_adapters
from mdso_cli.assembly.audit.thresholds import AUDIT
from mdso_cli.assembly.joining.thresholds import JOINING
from mdso_cli.formats.results.draft import splice
from mdso_cli.progress import Caution
from mdso_cli.records.layout import Layout
from mdso_cli.records.reads import MAX_ADAPTER


class Junk(Enum):
    """Each with the code of its warning, and what its reads hold."""

    ADAPTERS = "adapter_reads", "adapters and barcodes"
    SIMPLE = "simple_repeat_reads", "a simple repeat"

    def refusal(self, share: float) -> str:
        return (
            f"{share:.0%} of the reads hold little but {self.value[1]}, and the rest make no "
            "contig. More of them will not help: check that the library had DNA in it."
        )


def junk_in(bases: bytes) -> Junk | None:
    """The kind of junk that a sequence is from end to end, if any."""
    width = AUDIT.simple_window
    windows = [
        bases[at : at + width] for at in range(0, max(len(bases) - width, 0) + 1, width // 2)
    ]
    middle = windows[len(windows) // 2]
    # A burst of errors hides the adapters in a window, while a molecule's own stand at its ends.
    if is_adapters(middle) and 3 * sum(map(is_adapters, windows)) > 2 * len(windows):
        return Junk.ADAPTERS
    is_simple = len(bases) >= AUDIT.min_simple_bases and all(map(_is_simple, [middle, *windows]))
    return Junk.SIMPLE if is_simple else None


def _is_simple(window: bytes) -> bool:
    if len(set(window)) <= 2:
        return True
    shifted = sliding_window_view(
        np.frombuffer(window, np.uint8), len(window) - AUDIT.max_simple_period
    )
    recurring = (shifted[1:] == shifted[0]).sum(axis=1).max()
    return bool(recurring >= AUDIT.min_recurring_share * shifted.shape[1])


def junk_contigs(layout: Layout, sequences: Sequence[bytes]) -> dict[int, Junk]:
    """Junk piles up and does not tile, so only the contigs of a few reads' length are looked at."""
    tiles, contigs, found = layout.tiles, layout.contigs, {}
    short = np.bincount(tiles.contig) <= JOINING.max_dead_end_reads
    drafts = splice(replace(layout, tiles=tiles.take(short[tiles.contig])), sequences)
    for contig in np.flatnonzero(short).tolist():
        # No replicon is this small. Such a circle is the unit of a tandem repeat.
        is_unit = contigs.circular[contig] and contigs.length[contig] < MAX_ADAPTER
        if kind := junk_in(drafts[contig]) or (Junk.SIMPLE if is_unit else None):
            found[contig] = kind
    return found


def junk_warnings(kinds: Iterable[Junk], dropped: Iterable[Junk], reads: int) -> Iterator[Caution]:
    """`kinds` has an entry for each junk read, and `dropped` for each contig that they made."""
    counts, piled = Counter(kinds), set(dropped)
    for kind in Junk:
        if kind in piled or counts[kind] >= max(AUDIT.many_reads, AUDIT.notable_junk_share * reads):
            code, content = kind.value
            yield Caution(
                code,
                f"{counts[kind]:,} of {reads:,} reads hold little but {content}. They are no "
                "molecule, and have no contig.",
            )
