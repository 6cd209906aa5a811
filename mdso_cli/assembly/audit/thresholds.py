"""The thresholds of the audit, each with its reason."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Thresholds:
    # So many reads do not share a stretch, or stop at one base, by accident.
    many_reads: int = 5
    # What reads share beyond the contigs may be an adapter and a barcode, up to this length.
    min_leftover: int = 150
    # Beside a stack of reads, under this share of its depth is what chimeras make.
    stray_share: float = 0.25
    # Every run has a few junk reads. From this share on they are worth a warning.
    notable_junk_share: float = 0.01
    # The bases of a simple repeat recur at a short period in every window. At 10% errors two thirds
    # of them do, and by chance a third, or nearly half where most are A and T.
    simple_window: int = 200
    max_simple_period: int = 12
    min_recurring_share: float = 0.55
    # The shortest overlap, and so the shortest contig. In fewer bases, chance reaches that share.
    min_simple_bases: int = 100
    # A tile's last bases are its primer's, and may differ from what its neighbour has there.
    primer: int = 30
    # Reads lack their last bases, so of 40 that tiles share, both show only some 30.
    min_shared: int = 20
    # The consensus of a shallow tile of noisy reads is still this like its neighbour's.
    min_tile_identity: float = 0.93
    # A repeat is collapsed from this many copies too few. A lost unit seldom seems less by chance,
    # and where it is in doubt, a break is better than a wrong join.
    missing_copies: float = 0.3


AUDIT = Thresholds()
