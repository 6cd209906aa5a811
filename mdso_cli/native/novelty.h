/* Whether a read adds to those that were chosen before it. */
#pragma once
#include "seeds.h"

typedef struct {
    int enough;        /* chosen reads that hold a seed */
    int window;        /* bases */
    float known_share; /* of a window's seeds, that must have enough */
} Novelty;

/* One byte for each group of keys: how many chosen reads hold one of them. */
typedef struct {
    uint8_t *counts;
    uint64_t size;
} Census;

static inline uint8_t *count_of(Census census, Seed seed) {
    return census.counts + (key_of(seed) * census.size >> 32);
}

/* `known` has room for a running count of the seeds. */
static bool is_novel(const Seed *seeds, int32_t count, int32_t length, Census census, Novelty rules,
                     int32_t *known) {
    known[0] = 0;
    for (int32_t at = 0; at < count; at++) {
        if (at + 16 < count) __builtin_prefetch(count_of(census, seeds[at + 16]));
        known[at + 1] = known[at] + (*count_of(census, seeds[at]) >= rules.enough);
    }
    int32_t window = LESSER(count, (int64_t)count * rules.window / GREATER(length, 1) + 1);
    for (int32_t at = 0; count && at + window <= count; at++)
        if (known[at + window] - known[at] < rules.known_share * window) return true;
    return false;
}

/* A read counts once for a key, however often it goes round a circle or folds back. */
static bool add_to_census(const Seed *seeds, int32_t count, Census census, TallyRooms *rooms) {
    const uint32_t *slots = tally_keys(seeds, count, rooms);
    if (!slots) return false;
    Tally *tallies = rooms->tallies.items;
    for (int32_t at = 0; at < count; at++) {
        uint8_t *holders = count_of(census, seeds[at]);
        *holders += !--tallies[slots[at]].count && *holders < UINT8_MAX;
    }
    return true;
}
