"""The thresholds of joining, each with its reason."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Thresholds:
    # A read at this multiple of its contig's depth lies largely in a repeat, whatever its edges
    # show.
    doubled_depth: float = 1.35
    # Reads that a merge may cut off the end of a piece. Dead ends are a read or two long; a longer
    # branch is real sequence.
    max_dead_end_reads: int = 4
    # A join is cut if an overlap leading elsewhere has this share of its length.
    rival_share: float = 0.7
    # Merges and cuts alternate this often: to find forks, to take the better branch, and one to
    # spare.
    merge_passes: int = 3
    # A linear piece that mostly repeats longer ones needs this share of new sequence to be a
    # contig; a circle, which its closing vouches for, needs less.
    min_new_share_linear: float = 0.25
    min_new_share_circular: float = 0.05
    # This much new sequence is always enough: a plasmid may share most of its length with others.
    ample_new_units: int = 5
    # An open chain over a circle is at most this many times its length: one turn, and a read each
    # side.
    max_open_turns: int = 3
    # A way through a fork takes more reads than a chimera finds, and this share of the depth.
    min_bridge_reads: int = 3
    min_bridge_share: float = 0.25
    # Nearly all plastids are shorter, and so are prophages. In a larger circle, the arms of an
    # inverted repeat seldom recombine, and only one way through them is real.
    max_plastid: int = 250_000
    # Beyond this many contig ends on one side of a repeat, listing every pairing helps nobody.
    max_links: int = 32


JOINING = Thresholds()
