/* Find the overlaps of one read with the reads of an index. */
#pragma once
#include <math.h>

#include "chains.h"
#include "index.h"
#include "skim.h"

typedef struct {
    /* A seed's load is its hits, times its copies in the query. It is used up to `load_factor`
       times the load at `usual_quantile` of the query's seeds, within these bounds. */
    float usual_quantile, load_factor, min_load, max_load;
    int min_length, min_inner_length, max_per_pair, same_diagonal;
    /* A chain of fewer seeds is faint, if the query shares `faint_factor` times as many with some
       target. It counts only if it comes within `faint_reach` bases of a read's end on both sides.
     */
    int faint_seeds, faint_factor, faint_reach;
    int skim; /* whether the reads are so noisy that skimming saves time */
} Searching;

typedef struct {
    Seeding seeding;
    Searching searching;
    Chaining chaining;
    Extending extending;
} Rules;

typedef struct {
    int32_t query, query_start, query_end, target, target_start, target_end, reverse;
    int32_t holes;     /* bases */
    float differences; /* per base outside them, estimated */
} Overlap;

typedef struct {
    uint32_t group; /* twice the target, plus the strand */
    Anchor anchor;
} Found;

typedef struct {
    SeedRooms seed;
    TallyRooms tally;
    Room hits, skipped_before, found, anchors, links, ends, groups, sizes, packed[2], overlaps;
} SearchRooms;

typedef struct {
    const Index *index;
    const Rules *rules;
    SearchRooms rooms;
    size_t overlaps;
    int32_t query, length;
    uint32_t most_anchors; /* that the query shares with one target */
} Search;

/* The limit follows the read's own seeds, so that a deep plasmid is not taken for a repeat. */
static float load_limit(const Hits *hits, int32_t count, const Searching *rules) {
    int32_t by_bits[65] = {0}, below = 0, bits = 0;
    for (int32_t at = 0; at < count; at++)
        by_bits[63 - __builtin_clzll(2 * (uint64_t)hits[at].load + 1)]++;
    while ((below += by_bits[bits]) < rules->usual_quantile * count) bits++;
    return fminf(fmaxf(ldexpf(rules->load_factor, bits), rules->min_load), rules->max_load);
}

/* Whether a chain only retraces one of the pair's overlaps. */
static bool is_known(const Overlap *known, size_t count, const Chain *chain, int same_diagonal) {
    int32_t diagonal = chain->first.query - chain->first.target;
    for (const Overlap *one = known; one < known + count; one++) {
        int32_t at_start = one->query_start - one->target_start;
        int32_t at_end = one->query_end - one->target_end;
        if (chain->last.query >= one->query_start && chain->first.query < one->query_end &&
            diagonal >= LESSER(at_start, at_end) - same_diagonal &&
            diagonal <= GREATER(at_start, at_end) + same_diagonal)
            return true;
    }
    return false;
}

/* Whether a chain is one with a far-diverged copy of a repeat. Those say nothing about a read's
   place, and in a large genome they outnumber all others. */
static bool is_faint(const Search *search, const Chain *chain, int32_t target_length) {
    const Searching *rules = &search->rules->searching;
    int32_t before = LESSER(chain->first.query, chain->first.target);
    int32_t after = LESSER(search->length - chain->last.query, target_length - chain->last.target);
    /* The few seeds that a very noisy read shares are spread over all of its overlap. */
    int64_t reach = rules->faint_reach + 2LL * (chain->last.query - chain->first.query);
    return chain->matched + 1 < rules->faint_seeds && GREATER(before, after) > reach &&
           search->most_anchors >= (uint32_t)(rules->faint_factor * rules->faint_seeds);
}

INLINED Reach carry_on(Ray query, Ray target, bool ahead, const Rules *rules) {
    return rules->searching.skim ? skim_and_extend(query, target, ahead, rules->extending)
                                 : extend(query, target, ahead, rules->extending);
}

/* The query's coordinates are those of the strand that matches. False if too little does. */
static bool complete(const Search *search, uint32_t group, const Chain *chain, Overlap *overlap) {
    const Index *index = search->index;
    const Rules *rules = search->rules;
    const uint8_t *packed = (uint8_t *)search->rooms.packed[group & 1].items + PACKED_MARGIN;
    int32_t target = group / 2, length = index->lengths[target];
    const uint8_t *other = index->packed + index->origins[target];
    if (is_faint(search, chain, length)) return false;
    Anchor first = chain->first, last = chain->last;
    Reach before = carry_on((Ray){packed, first.query, first.query},
                            (Ray){other, first.target, first.target}, false, rules);
    Reach after = carry_on((Ray){packed, last.query, search->length - last.query},
                           (Ray){other, last.target, length - last.target}, true, rules);
    *overlap = (Overlap){search->query,
                         first.query - before.query,
                         last.query + after.query,
                         target,
                         first.target - before.target,
                         last.target + after.target,
                         group & 1,
                         chain->holes,
                         0};

    int32_t span = overlap->query_end - overlap->query_start;
    float shared = (chain->matched + 1.0f) / (chain->matched + chain->missed + 1);
    float seeded =
        (1 - powf(shared, 1.0f / rules->seeding.k)) * (last.query - first.query - chain->holes);
    overlap->differences = (seeded + before.edits + after.edits) / GREATER(span - chain->holes, 1);
    int32_t unmatched = LESSER(overlap->query_start, overlap->target_start) +
                        LESSER(search->length - overlap->query_end, length - overlap->target_end);
    int32_t least =
        unmatched > span ? rules->searching.min_inner_length : rules->searching.min_length;
    return span >= least && 2 * chain->holes < span;
}

static int by_falling_value(const void *one, const void *other) {
    uint64_t a = *(const uint64_t *)one, b = *(const uint64_t *)other;
    return (a < b) - (a > b);
}

/* The overlaps with one strand of one target, best first. */
static bool search_group(Search *search, uint32_t group, Anchor *anchors, int32_t count) {
    const Rules *rules = search->rules;
    SearchRooms *rooms = &search->rooms;
    size_t most = rules->searching.max_per_pair, found = 0;
    Link *links = reserve(&rooms->links, count, sizeof *links);
    uint64_t *ends = reserve(&rooms->ends, count, sizeof *ends);
    Overlap *overlaps = reserve(&rooms->overlaps, search->overlaps + most, sizeof *overlaps);
    if (!links || !ends || !overlaps) return false;
    overlaps += search->overlaps;

    Chain chain;
    const int32_t *skipped = rooms->skipped_before.items;
    int32_t best = link_anchors(anchors, count, links, rules->seeding.k, &rules->chaining);
    if (!take_chain(anchors, links, best, skipped, &rules->chaining, &chain)) return true;
    found += complete(search, group, &chain, overlaps);

    size_t candidates = 0;
    for (int32_t at = 0; at < count && count - chain.matched > rules->chaining.min_score; at++) {
        uint32_t score; /* positive floats sort like their bits */
        memcpy(&score, &links[at].score, sizeof score);
        if (!links[at].taken && links[at].score >= rules->chaining.min_score)
            ends[candidates++] = (uint64_t)score << 32 | at;
    }
    qsort(ends, candidates, sizeof *ends, by_falling_value);
    for (size_t at = 0; at < candidates && found < most; at++)
        if (take_chain(anchors, links, (uint32_t)ends[at], skipped, &rules->chaining, &chain) &&
            !is_known(overlaps, found, &chain, rules->searching.same_diagonal))
            found += complete(search, group, &chain, overlaps + found);

    for (Overlap *one = overlaps; group & 1 && one < overlaps + found; one++) {
        int32_t start = one->query_start;
        one->query_start = search->length - one->query_end;
        one->query_end = search->length - start;
    }
    search->overlaps += found;
    return true;
}

/* Sort the anchors by target and strand, keeping their order, and search each such group. */
static bool search_groups(Search *search, const Found *found, size_t count) {
    SearchRooms *rooms = &search->rooms;
    uint32_t *sizes = rooms->sizes.items, groups = 0, filled = 0;
    uint32_t *group = reserve(&rooms->groups, 2 * search->index->reads, sizeof *group);
    Anchor *anchors = reserve(&rooms->anchors, count, sizeof *anchors);
    if (!group || !anchors) return false;
    search->most_anchors = 0;
    for (size_t at = 0; at < count; at++) {
        group[groups] = found[at].group;
        groups += !sizes[found[at].group]++;
    }
    for (uint32_t at = 0; at < groups; at++) {
        uint32_t size = sizes[group[at]];
        search->most_anchors = GREATER(search->most_anchors, size);
        sizes[group[at]] = filled;
        filled += size;
    }
    for (size_t at = 0; at < count; at++) anchors[sizes[found[at].group]++] = found[at].anchor;

    for (uint32_t at = 0, start = 0; at < groups; at++) {
        uint32_t size = sizes[group[at]] - start;
        Anchor *own = anchors + start;
        start += size;
        sizes[group[at]] = 0;
        if (size < search->rules->chaining.min_score) continue;
        for (Anchor *a = own, *b = own + size - 1; group[at] & 1 && a < b; a++, b--) {
            Anchor swapped = *a;
            *a = *b, *b = swapped;
        }
        if (!search_group(search, group[at], own, size)) return false;
    }
    return true;
}

/* Add the overlaps with the targets from `first_target` on. False if memory has run out. */
static bool search_read(Search *search, const char *text, int32_t first_target) {
    const Index *index = search->index;
    SearchRooms *rooms = &search->rooms;
    int32_t length = search->length;
    if (first_target >= index->reads) return true;
    int32_t count = find_seeds(text, length, search->rules->seeding, &rooms->seed);
    if (count < 0) return false;
    const Seed *seeds = rooms->seed.seeds.items;
    const uint32_t *slots = tally_keys(seeds, count, &rooms->tally);
    Hits *hits = reserve(&rooms->hits, count, sizeof *hits);
    uint8_t *forward = reserve(rooms->packed, length / 4 + 2 * PACKED_MARGIN, 1);
    uint8_t *reversed = reserve(rooms->packed + 1, length / 4 + 2 * PACKED_MARGIN, 1);
    if (!slots || !hits || !forward || !reversed) return false;
    pack_forward(text, length, forward + PACKED_MARGIN);
    pack_reversed(text, length, reversed + PACKED_MARGIN);

    look_up(index, seeds, count, hits);
    const Tally *tallies = rooms->tally.tallies.items;
    for (int32_t at = 0; at < count; at++)
        hits[at].load = (float)hits[at].count * tallies[slots[at]].count;
    float limit = load_limit(hits, count, &search->rules->searching);
    size_t total = 0;
    for (int32_t at = 0; at < count; at++) total += hits[at].load <= limit ? hits[at].count : 0;
    Found *found = total < UINT32_MAX ? reserve(&rooms->found, total, sizeof *found) : NULL;
    int32_t *skipped_before = reserve(&rooms->skipped_before, count, sizeof *skipped_before);
    if (!found || !skipped_before) return false;

    total = 0;
    const Shape shape = index->shape;
    for (int32_t at = 0, number = 0; at < count; at++) {
        if (hits[at].load > limit) continue;
        int32_t on_strand[2] = {position_of(seeds[at]), length - 1 - position_of(seeds[at])};
        for (const Entry *hit = hits[at].first + hits[at].count; hit-- > hits[at].first;) {
            uint32_t target = target_of(*hit, shape), reverse = (*hit ^ seeds[at]) & 1;
            if (target < (uint32_t)first_target) break;
            Anchor anchor = {on_strand[reverse], low_bits(*hit, shape.target_shift) >> 1, number};
            found[total++] = (Found){2 * target + reverse, anchor};
        }
        skipped_before[number] = at - number;
        number++;
    }
    return search_groups(search, found, total);
}
