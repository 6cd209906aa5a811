/* Finds the stretches of a read on the target, best first, by chains of shared seeds.
 *
 * Seeds that the target holds once come first, and the waves then cross repeats from their flanks.
 * Repeated seeds place only what is left of the read. */
#include <math.h>

#include "aligner.h"

enum {
    MAX_COPIES = 32, /* of a seed that are looked at; more mean a satellite */
    MIN_PART = 40,   /* bases of a read; fewer cannot be told from a chance match */
    NONE = -1,
};

/* An anchor's `number` says how far its seed can be trusted. */
enum { UNIQUE, REPEATED };

/* In seeds. An indel costs more than the two or three that a shared error gives in a repeat. */
static const Chaining CHAINING = {
    .max_gap = 10000,
    .max_indel = 2500,
    .lookback = 64,
    .gap_cost = 0.0005f,
    .drift_cost = 0.06f,
    .indel_opening = 3,
    .indel_cost = 0.001f,
    .min_score = 1.9f,
};

void reverse_complement(const char *bases, size_t size, char *other) {
    /* By a letter's low five bits, so that its case is kept. */
    static const char PAIRS[] = "@TVGHEFCDIJMLKNOPQYSAABWXRZ[\\]^_";
    for (size_t at = 0; at < size; at++) {
        char base = bases[size - 1 - at];
        other[at] = (base & ~31) | (PAIRS[base & 31] & 31);
    }
}

static int seed(const Aligner *aligner, Text text, SeedRooms *rooms) {
    int count = find_seeds(text.bases, text.size, aligner->seeding, rooms);
    if (count < 0) out_of_memory();
    return count;
}

static inline int *bucket_of(const Aligner *aligner, Seed seed) {
    return ITEMS(aligner->rooms.buckets, int) + (seed >> (64 - aligner->bucket_bits));
}

void set_target(Aligner *aligner, Text target, int period) {
    aligner->target = target, aligner->period = period, aligner->rows = aligner->steps = 0;
    pack_into(&aligner->rooms.packed_target, target);
    if (period) target.size = min(target.size, period + aligner->seeding.k - 1);
    int count = seed(aligner, target, &aligner->rooms.of_target);
    aligner->bucket_bits = 34 - __builtin_clz(count + 1);
    size_t buckets = (size_t)1 << aligner->bucket_bits;
    memset(GROW(aligner->rooms.buckets, buckets, int), NONE, buckets * sizeof(int));
    int *earlier = GROW(aligner->rooms.earlier, count, int);
    for (int at = 0; at < count; at++) {
        int *latest = bucket_of(aligner, ITEMS(aligner->rooms.of_target.seeds, Seed)[at]);
        earlier[at] = *latest, *latest = at;
    }
}

/* Where the target has the seed, for that strand of the read. A guide's nearest copy comes first.
 */
static int look_up(const Aligner *aligner, Seed seed, int query, bool reverse, const Guide *guide,
                   int *places) {
    const Seed *seeds = aligner->rooms.of_target.seeds.items;
    const int *earlier = aligner->rooms.earlier.items;
    int count = 0, at = *bucket_of(aligner, seed);
    for (; at != NONE && count < MAX_COPIES; at = earlier[at]) {
        if (key_of(seeds[at]) != key_of(seed) || ((seeds[at] ^ seed) & 1) != reverse) continue;
        int place = position_of(seeds[at]);
        double expected = guide ? guide->origin + guide->scale * query : place;
        if (guide && fabs(place - expected) > guide->slack) continue;
        places[count++] = place;
        if (fabs(place - expected) < fabs(*places - expected))
            places[count - 1] = *places, *places = place;
    }
    return count;
}

/* The anchors of one strand, in its order. On a circle they recur at each turn that it can reach.
 */
static int find_hits(Aligner *aligner, int seeds, bool reverse, const Guide *guide) {
    int size = aligner->strands[0].size, period = aligner->period, count = 0, places[MAX_COPIES];
    int turns = period ? min(aligner->target.size / period - 1, (size + size / 4) / period + 2) : 1;
    for (int at = 0; at < seeds; at++) {
        Seed seed = ITEMS(aligner->rooms.of_read.seeds, Seed)[reverse ? seeds - 1 - at : at];
        int query = reverse ? size - 1 - position_of(seed) : position_of(seed);
        int copies = look_up(aligner, seed, query, reverse, guide, places);
        if (!copies) continue;
        int trust = copies > 1 ? REPEATED : UNIQUE, used = guide ? 1 : copies;
        Anchor *hits = GROW(aligner->rooms.hits[reverse], count + (size_t)used * turns, Anchor);
        /* The first turn is left free, as room to extend backwards into. */
        for (int turn = 1; turn <= turns; turn++)
            for (int copy = 0; copy < used; copy++)
                if (places[copy] + turn * period < aligner->target.size)
                    hits[count++] = (Anchor){query, places[copy] + turn * period, trust};
    }
    return count;
}

static Span on_strand(const Aligner *aligner, Span span, bool reverse) {
    int size = aligner->strands[0].size;
    return reverse ? (Span){size - span.end, size - span.start} : span;
}

typedef struct {
    const Anchor *anchors;
    int count;
    float score;
} Best;

static Best best_chain(Aligner *aligner, int hit_count, bool reverse, Span part, int trust) {
    const Anchor *hits = aligner->rooms.hits[reverse].items;
    Anchor *anchors = GROW(aligner->rooms.anchors, hit_count, Anchor);
    int count = 0;
    for (int at = 0; at < hit_count && hits[at].query < part.end; at++)
        if (hits[at].query >= part.start && hits[at].number <= trust) anchors[count++] = hits[at];
    if (!count) return (Best){0};
    Link *links = GROW(aligner->rooms.links, count, Link);
    Anchor *chain = GROW(aligner->rooms.chains[reverse], count, Anchor) + count;
    int last = link_anchors(anchors, count, links, aligner->seeding.k, &CHAINING), length = 0;
    for (int at = last; at != NONE; at = links[at].previous) *--chain = anchors[at], length++;
    return (Best){chain, length, links[last].score};
}

/* Adds the rows of the best chain in `part` of the read. False if there are none. */
static bool align_part(Aligner *aligner, const int hits[2], Span part, int trust) {
    Best best[2];
    for (int strand = 0; strand < 2; strand++)
        best[strand] =
            best_chain(aligner, hits[strand], strand, on_strand(aligner, part, strand), trust);
    int reverse = best[1].score > best[0].score, before = aligner->rows;
    if (best[reverse].score >= CHAINING.min_score)
        follow_chain(aligner, reverse, on_strand(aligner, part, reverse), best[reverse].anchors,
                     best[reverse].count);
    return aligner->rows > before;
}

/* Adds rows that do not overlap on the read. Without a `guide`, it may lie anywhere. */
void align_read(Aligner *aligner, Text read, const Guide *guide) {
    aligner->strands[0] = read;
    aligner->strands[1] = (Text){GROW(aligner->rooms.other_strand, read.size, char), read.size};
    int seeds = seed(aligner, read, &aligner->rooms.of_read), hits[2] = {0};
    for (int strand = 0; strand < 2; strand++) {
        if (guide && guide->reverse != strand) continue;
        if (strand) reverse_complement(read.bases, read.size, aligner->strands[1].bases);
        pack_into(aligner->rooms.packed + strand, aligner->strands[strand]);
        hits[strand] = find_hits(aligner, seeds, strand, guide);
    }

    int waiting = 1;
    *GROW(aligner->rooms.parts, 1, Span) = (Span){0, read.size};
    while (waiting) {
        Span part = ITEMS(aligner->rooms.parts, Span)[--waiting];
        int first = aligner->rows;
        if (part.end - part.start < MIN_PART) continue;
        if (!align_part(aligner, hits, part, UNIQUE) && !align_part(aligner, hits, part, REPEATED))
            continue;
        const Row *rows = aligner->rooms.rows.items;
        Span *parts = GROW(aligner->rooms.parts, waiting + aligner->rows - first + 1, Span);
        bool reverse = rows[first].reverse;
        part = on_strand(aligner, part, reverse);
        for (const Row *row = rows + first; row < rows + aligner->rows; row++) {
            parts[waiting++] = on_strand(aligner, (Span){part.start, row->on_read.start}, reverse);
            part.start = row->on_read.end;
        }
        parts[waiting++] = on_strand(aligner, part, reverse);
    }
}
