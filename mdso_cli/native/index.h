/* The seeds of the target reads, sorted by key.
 *
 * The table is cut into parts by the keys' highest bits, which an entry therefore need not hold.
 * That leaves room for any number of targets, and a seed is still looked up in one part only. */
#pragma once
#include "seeds.h"

/* From its high bits down, an entry has the rest of a key, a target, a position and a strand. */
typedef uint64_t Entry;

typedef struct {
    int part_shift, bucket_shift; /* a key, shifted by these, gives its part and its bucket */
    int key_shift, target_shift;  /* where those begin in an entry */
    int64_t part_room;            /* entries from the start of one part to the next */
} Shape;

typedef struct {
    Shape shape;
    const Entry *table;
    const uint32_t
        *directory;         /* for each part, where each bucket starts, and where the last ends */
    const int64_t *origins; /* of each target in `packed`, in bytes */
    const int32_t *lengths;
    int32_t reads;
    const uint8_t *packed;
} Index;

typedef struct {
    const Entry *first;
    uint32_t count;
    float load;
} Hits;

static inline uint64_t low_bits(uint64_t value, int bits) { return value & ((1ULL << bits) - 1); }
static inline int64_t part_of(Seed seed, Shape shape) { return key_of(seed) >> shape.part_shift; }

static inline Entry first_entry(Seed seed, Shape shape) {
    return low_bits(key_of(seed), shape.part_shift) << shape.key_shift;
}

static inline uint32_t target_of(Entry entry, Shape shape) {
    return low_bits(entry, shape.key_shift) >> shape.target_shift;
}

static inline const uint32_t *bucket_of(const Index *index, Seed seed) {
    Shape shape = index->shape;
    return index->directory + (key_of(seed) >> shape.bucket_shift) + part_of(seed, shape);
}

static inline const Entry *entries_of(const Index *index, Seed seed) {
    return index->table + part_of(seed, index->shape) * index->shape.part_room;
}

static inline const Entry *first_from(const Entry *entries, uint32_t count, Entry least) {
    for (; count > 1; count -= count / 2) entries += entries[count / 2 - 1] < least ? count / 2 : 0;
    return entries + (count && *entries < least);
}

static inline void look_up(const Index *index, const Seed *seeds, int32_t count, Hits *hits) {
    enum { AHEAD = 12 }; /* seeds: time for memory to answer */
    const uint64_t any_place = low_bits(UINT64_MAX, index->shape.key_shift);
    for (int32_t at = 0; at < count; at++) {
        if (at + 2 * AHEAD < count) __builtin_prefetch(bucket_of(index, seeds[at + 2 * AHEAD]));
        if (at + AHEAD < count) {
            const uint32_t *soon = bucket_of(index, seeds[at + AHEAD]);
            const Entry *part = entries_of(index, seeds[at + AHEAD]);
            __builtin_prefetch(part + soon[0]);
            __builtin_prefetch(part + soon[0] + (soon[1] - soon[0]) / 2);
            __builtin_prefetch(part + soon[1]);
        }
        const uint32_t *bucket = bucket_of(index, seeds[at]);
        const Entry *part = entries_of(index, seeds[at]),
                    key = first_entry(seeds[at], index->shape);
        const Entry *first = first_from(part + bucket[0], bucket[1] - bucket[0], key);
        const Entry *end = first_from(first, part + bucket[1] - first, key | any_place);
        hits[at] = (Hits){first, end - first, 0};
    }
}
