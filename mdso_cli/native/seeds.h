/* Seeds: the k-mers whose hash is below a limit, so that every read picks the same ones. */
#pragma once
#include "bases.h"

typedef struct {
    int k;        /* odd, so that no k-mer is its own reverse complement */
    int compress; /* whether a run of one base counts as one */
    double density;
} Seeding;

/* A key in the high half; then the position of the middle base, and the strand. */
typedef uint64_t Seed;

static inline uint32_t key_of(Seed seed) { return seed >> 32; }
static inline int32_t position_of(Seed seed) { return (uint32_t)seed >> 1; }

typedef struct {
    Room seeds, places, letters, starts;
} SeedRooms;

/* The offset keeps a run of A, which is 0, from always being picked. */
static const uint64_t FACTOR = 0x9E3779B97F4A7C15, OFFSET = 0xD1B54A32D192ED03;
static const uint64_t INVERSE = 0xF1DE83E19937733D; /* of the factor */

/* Whether a word repeats a unit of up to six bases, but for an error. Such words match anywhere. */
static inline bool is_simple(uint64_t word, int k) {
    bool simple = false;
    for (int period = 4; period <= 6; period++) {
        uint64_t differ = (word ^ word >> 2 * period) & ((1ULL << 2 * (k - period)) - 1);
        differ = (differ | differ >> 1) & 0x5555555555555555;
        differ = (differ + (differ >> 2)) & 0x3333333333333333;
        differ = ((differ + (differ >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56;
        simple |= 4 * (int)differ <= k - period;
    }
    return simple;
}

/* Leaves the seeds in `rooms->seeds`, in the read's order. Returns their number, or -1. */
static inline int32_t find_seeds(const char *text, int32_t length, Seeding seeding,
                                 SeedRooms *rooms) {
    Seed *seeds = reserve(&rooms->seeds, length, sizeof *seeds);
    uint32_t *places = reserve(&rooms->places, length, sizeof *places);
    int32_t *starts = NULL;
    if (!seeds || !places) return -1;
    if (seeding.compress) {
        char *letters = reserve(&rooms->letters, length, 1), previous = 0;
        starts = reserve(&rooms->starts, length, sizeof *starts);
        if (!letters || !starts) return -1;
        int32_t runs = 0;
        for (int32_t at = 0; at < length; at++) {
            char base = text[at];
            letters[runs] = base;
            starts[runs] = at;
            runs += base != previous;
            previous = base;
        }
        starts[runs] = length;
        text = letters;
        length = runs;
    }

    const int k = seeding.k;
    const uint64_t mask = (1ULL << 2 * k) - 1, limit = (uint64_t)(seeding.density * 0x1p32) << 32;
    uint64_t forward = 0, backward = 0, complement[4];
    for (uint64_t code = 0; code < 4; code++) complement[code] = (code ^ 2) << 2 * (k - 1);
    int32_t count = 0;
    for (int32_t at = 0; at < length; at++) {
        uint64_t code = code_of(text[at]);
        forward = (forward << 2 | code) & mask;
        backward = backward >> 2 | complement[code];
        uint64_t hash = LESSER(forward, backward) * FACTOR + OFFSET;
        seeds[count] = hash;
        places[count] = (uint32_t)at << 1 | (backward < forward);
        count += hash < limit;
    }

    int32_t kept = 0;
    for (int32_t at = 0; at < count; at++) {
        int32_t last = places[at] >> 1, middle = last - k / 2;
        if (last < k - 1 || is_simple((seeds[at] - OFFSET) * INVERSE, k)) continue;
        if (starts) middle = (starts[middle] + starts[middle + 1] - 1) / 2;
        uint64_t key = (seeds[at] ^ seeds[at] >> 29) * 0xBF58476D1CE4E5B9 >> 32;
        seeds[kept++] = key << 32 | (uint32_t)middle << 1 | (places[at] & 1);
    }
    return kept;
}

/* How often a key occurs in one read. */
typedef struct {
    uint32_t key;
    int32_t count;
} Tally;

typedef struct {
    Room tallies, slots;
} TallyRooms;

/* Returns, for each seed, the row of its key in `rooms->tallies`; or NULL. */
static inline uint32_t *tally_keys(const Seed *seeds, int32_t count, TallyRooms *rooms) {
    size_t size = 16;
    while (size < 3 * (size_t)count) size *= 2;
    Tally *tallies = reserve(&rooms->tallies, size, sizeof *tallies);
    uint32_t *slots = reserve(&rooms->slots, count, sizeof *slots);
    if (!tallies || !slots) return NULL;
    memset(tallies, 0, size * sizeof *tallies);
    for (int32_t at = 0; at < count; at++) {
        uint32_t key = key_of(seeds[at]);
        size_t slot = key & (size - 1);
        while (tallies[slot].count && tallies[slot].key != key) slot = (slot + 1) & (size - 1);
        tallies[slot] = (Tally){key, tallies[slot].count + 1};
        slots[at] = slot;
    }
    return slots;
}
