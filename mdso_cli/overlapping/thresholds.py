"""The thresholds of overlapping, each with its reason."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Thresholds:
    # The error rate is measured on the overlaps of this many reads with a sample of the others.
    # The median of a hundred is good to a few per cent.
    probe_overlaps: int = 100
    probe_bases: int = 1_000_000
    probe_reads: int = 200
    # The sample is tried at these multiples of that size, until it overlaps some read.
    probe_growth: tuple[int, ...] = (1, 8, 64)
    # Per read. The noisiest long reads in use; assumed until the sample says otherwise.
    max_error: float = 0.15
    # From here on, PacBio's extra and missing bases in runs can make compressed seeds the better.
    noisy_error: float = 0.06

    # Shorter seeds match by chance, and longer ones tell no more repeats apart.
    min_k: int = 15
    max_k: int = 27
    # Compression leaves about three letters in four, each with one choice less.
    min_compressed_k: int = 19
    # Within those bounds, seeds are as long as lets two reads share this much of them.
    min_survival: float = 0.35
    # Short reads must still share this many that do not overlap each other.
    min_apart_seeds: int = 25
    # Seeds grow longer in a large genome, so that each has at most this many hits by chance.
    max_chance_hits: float = 1.0
    # Two overlapping reads should share a seed every so many bases, and short reads more often.
    shared_seed_spacing: int = 50
    shared_seeds_per_read: int = 40
    # Denser seeds overlap each other so far that one error takes them all.
    max_density: float = 1 / 3

    # The depth of the core: the longest reads, which all others are compared with. Thinner places
    # keep all their reads, and the reads that span a repeat are among so many of the longest.
    core_depth: int = 12
    # Up to this many bases a deeper core costs under a second. It also holds the reads of a
    # minority of the molecules, such as those across a site from which a prophage was cut.
    small_sample_bases: int = 30_000_000
    small_core_depth: int = 20
    # A read joins the core if, over this many bases, under a quarter of its seeds are that deep.
    novelty_window: int = 1000
    known_share: float = 0.25
    # Of the census of seeds, in bytes for each seed of the input: few then share a byte.
    census_bytes_per_seed: int = 2
    # Reads that fit no core read may still fit each other: variants, and junctions.
    # Each further round looks for them among the reads that the last one left.
    core_rounds: int = 3
    # Adapters and barcodes leave this much of a read's end unmatched.
    loose_end: int = 200

    # Sorted by their hits in the index, a read's seeds begin with those that hold an error, and end
    # with those in repeats. The seed that has this share of the error-free ones above it shows how
    # many hits the read's depth alone brings.
    usual_correct_share: float = 0.6
    # A seed with this many times those hits is skipped: it lies in a repeat of many copies, which
    # base-by-base extension crosses more cheaply.
    load_factor: int = 8
    # Copies of a repeat that are always seeded, and that never are, at the core's depth.
    min_copies: int = 16
    max_copies: int = 256
    # All against all, a plasmid may be this deep.
    max_depth: int = 50_000

    # Shorter matches are adapters or chance.
    min_length: int = 100
    # A match that stops inside both reads marks a repeat, and short repeats mislead nothing.
    min_inner_length: int = 500
    # Nor does a match with fewer seeds than a repeat of that length nearly always has.
    faint_seeds: int = 8
    # Enough for the turns of a concatemer, while a tandem array would give one for each unit.
    max_per_pair: int = 16
    # Two chains nearer than this to one diagonal are one overlap.
    same_diagonal: int = 100

    # A chain crosses a stretch without seeds as long as an rRNA operon, and such an indel as
    # two haplotypes often differ by.
    max_gap: int = 10_000
    max_indel: int = 2000
    # Seeds looked back at for one in line. A repeat's stray seeds come in smaller groups.
    lookback: int = 32
    # Chains are scored in seeds. A gap costs one for every so many that it should have held:
    # little, since real reads have long poor stretches.
    missed_seeds_per_point: int = 120
    # Per base of indel: sequencing errors shift the diagonal little, and a long indel is one event.
    drift_cost: float = 0.015
    indel_opening: float = 2.0
    indel_cost: float = 0.005
    # Where this many of the seeds that two reads should share are missing in a row, the bases
    # do not count as matching. Two products with the same barcodes are all such a hole.
    max_missed_seeds: int = 12
    # It is no hole if this share of its error-free seeds was skipped: in a common repeat, the only
    # seeds left are those with an error, and they are missing from every partner.
    blind_share: float = 0.5
    # Two seeds fall in line by chance.
    min_score: float = 2.5

    # Extension goes on while the bases differ less than this many times the usual, plus a margin.
    # Unrelated bases align with nearly one edit in two, so that rate must stay well below.
    extension_factor: int = 4
    extension_margin: float = 0.06
    min_edit_cost: float = 2.8
    max_edit_cost: float = 8.0
    # In matching bases: a burst of errors that extension gets over, and the band that it keeps.
    max_drop: int = 40
    max_lag: int = 14
    # Extension pays by the edit, and skimming by the base. From this error rate on, it skims first.
    skimmed_error: float = 0.04

    # Small enough to stay in a processor's cache, and to keep all threads busy to the end.
    batch_bases: int = 1_000_000


OVERLAPPING = Thresholds()
