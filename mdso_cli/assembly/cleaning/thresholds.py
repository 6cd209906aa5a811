"""The thresholds of cleaning, each with its reason."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Thresholds:
    # The unit of length is a quarter of the read N50, so that short amplicons work, and at most the
    # length below which overlaps of noisy reads are unreliable.
    units_per_read: int = 4
    max_unit: int = 1000
    min_unit: int = 32
    # Overlappers report no shorter match, so this much adapter may always hide at a read's end.
    unseen_adapter: int = 100
    # True overlaps have a long tail of unmatched ends and of indels; this many upper quartiles of
    # either take in nearly all of it.
    tail_quartiles: int = 4
    # Overlaps examined to measure those quartiles, and the usual error rate.
    sample_size: int = 50_000
    # Reads too short for the usual overlap, as on a tiny plasmid, may share a third of their
    # length.
    read_per_short_overlap: int = 3
    # A long overlap is strong evidence, and may leave a tenth of its length unmatched at an end.
    overlap_per_unmatched: int = 10
    # The longest stretch without matches across which two hits in line are one overlap: room for
    # the longest common repeats.
    max_split_units: int = 10
    # A chimeric junction is crossed only by the few chimeras that happen to resemble it, while
    # depth seldom dips this far below the read's own.
    min_depth_share: float = 0.07
    # Evenly spaced points at which a read's depth is probed, to tell a deep replicon from a repeat.
    depth_probes: int = 8
    # Where this share of the partners end on each side of a dip, and more than shearing leaves by
    # chance at low depth, the read is two molecules.
    ligation_share: float = 0.5
    min_ligation_witnesses: int = 10
    # A place that one read covers alone is kept if at most so many partners end on each side of it,
    # and one on each side is this deep. In a shallower genome, nothing need contradict a chimera.
    max_thin_place_stops: int = 3
    min_thin_place_depth: float = 3.5
    # A read counts as going round a circle from this many turns. Below it, it could be a linear
    # molecule with terminal repeats, and the ordinary closing of circles copes with it.
    min_turns: float = 1.5
    # Partners that must show the same period before a read is cut to one turn.
    min_period_witnesses: int = 2
    # A missed turn doubles a step, so the period is among the shorter steps.
    period_quantile: float = 0.25
    # Overlaps that must stop at one place to mark a repeat's edge: poor reads stop one or two by
    # chance, and more at greater depth.
    min_edge_witnesses: int = 3
    min_edge_share: float = 0.15
    # To take a repeat further than its overlaps show, it must add this much to the depth.
    min_open_edge_share: float = 0.3
    # It then ends where the depth has fallen by more than chance explains, to within this share of
    # what it added, and stays there for longer than a deletion in one copy commonly is.
    depth_fall_sigmas: int = 3
    single_copy_rest: float = 0.25
    single_copy_units: int = 3
    # A read with less than this share of the usual matches per base has overlaps that are patchy or
    # missing, so the reads inside it are still needed.
    poor_identity_share: float = 0.65
    # A read's error rate is fitted to about this many of its overlaps, first at a quantile below
    # those from other copies. Both reads of an overlap move at once, so the steps are short.
    overlaps_per_error_fit: int = 48
    best_overlaps_quantile: float = 0.15
    error_fit_steps: tuple[float, ...] = (0.6, 0.6)
    # Those overlaps have this share of the strongest one's matches: short ones measure badly.
    strong_overlap_share: float = 0.5
    # Reads are of different copies if they differ by this many upper quartiles more than their
    # errors explain, which one true overlap in a hundred does. The quartile takes some overlaps to
    # measure. Less than `min_divergence` may be two haplotypes, and is left to the bases.
    diverged_spreads: float = 6
    min_spread_overlaps: int = 100
    min_divergence: float = 0.01
    # Copies up to this many times as diverged still mark a repeat: some of their overlaps pass.
    close_divergence: float = 1.5
    # A blind spot is crossed by so many end-to-end overlaps that match poorly, while good ones fall
    # to this share of their depth. Not to none: a read that lies mostly in it is taken for noisy.
    min_blind_witnesses: int = 3
    blind_depth_share: float = 0.35
    # Nine true overlaps in ten match this well.
    good_divergence: float = 0.35
    # With less of its expected matches, an overlap is two ends with nothing in common between them.
    min_seen_share: float = 0.25
    # A repeat's middle is followed this many reads from its edge. Each overlaps the last by more
    # than a read that only grazes the repeat, and is nearer to the depth of two copies than of one.
    max_repeat_reads: int = 4
    inside_units: int = 2
    inside_depth: float = 1.5
    # Two reads of one copy differ at one site by a single error, and hardly ever at two.
    min_differing_sites: int = 2
    # More sites than this add time and no certainty.
    max_sites_per_overlap: int = 64
    # Indels move a site this far from where the ends of an overlap put it.
    site_slack: int = 150
    # Bins of depth widen beyond this many per overlap, so that memory follows the size of the input
    # and not the read lengths that it claims.
    max_bins_per_overlap: int = 8
    min_bins: int = 2**22


CLEANING = Thresholds()
