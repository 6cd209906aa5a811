/* Aligns reads to one target: seeds find the place (place.c), waves the path (path.c), and the
 * path becomes steps as in a CIGAR (steps.c). */
#pragma once
#include "../chains.h"
#include "../extend.h"
#include "../seeds.h"

typedef struct {
    char *bases;
    int size;
} Text;

typedef struct {
    int start, end;
} Span;

static inline int min(int a, int b) { return LESSER(a, b); }
static inline int max(int a, int b) { return GREATER(a, b); }

/* A step is its length * 16 + its kind, as in BAM. */
typedef uint32_t Step;
enum { INSERTION = 1, DELETION = 2, MATCH = 7, MISMATCH = 8 };

static inline int kind_of(Step step) { return step & 15; }
static inline int length_of(Step step) { return step >> 4; }
static inline int bases_of(Step step) { return kind_of(step) == DELETION ? 0 : length_of(step); }
static inline int columns_of(Step step) { return kind_of(step) == INSERTION ? 0 : length_of(step); }

/* One aligned stretch. `on_read` is on the strand that matches. */
typedef struct {
    Span on_read, on_target;
    int32_t reverse, edits, score, first_step, steps;
} Row;

/* Where a read is expected: base i of the matching strand near `origin + i * scale`. */
typedef struct {
    bool reverse;
    double origin, scale;
    int slack;
} Guide;

/* Before these two positions, bases are inserted (`size` > 0) or deleted (`size` < 0). */
typedef struct {
    int query, target, size;
} Gap;

typedef struct {
    Text target;
    int period; /* of a circle, which `target` then spells for several turns; else 0 */
    Seeding seeding;
    int max_unrelated; /* bases of both that an alignment may cross without a match */
    bool vectors;
    Text strands[2]; /* of the read in hand */
    int bucket_bits, gaps, rows, steps;
    struct {
        SeedRooms of_target, of_read;
        Trace trace;
        Room buckets, earlier, packed_target, packed[2], other_strand, pair;
        Room hits[2], anchors, links, chains[2], parts, gaps, rows, steps;
    } rooms;
} Aligner;

/* memory.c: `grow` is `reserve`, but where memory runs out it ends the `guarded` work. */
bool guarded(void (*work)(void *), void *state);
_Noreturn void out_of_memory(void);

static inline void *grow(Room *room, size_t count, size_t size) {
    void *items = reserve(room, count, size);
    if (!items) out_of_memory();
    return items;
}

#define GROW(room, count, type) ((type *)grow(&(room), count, sizeof(type)))
#define PUSH(room, count, type) (GROW(room, (count) + 1, type), ITEMS(room, type) + (count)++)
#define ITEMS(room, type) ((type *)(room).items)

static inline uint8_t *packed_in(Room room) { return (uint8_t *)room.items + PACKED_MARGIN; }

static inline void pack_into(Room *room, Text text) {
    grow(room, text.size / 4 + 2 * PACKED_MARGIN, 1);
    pack_forward(text.bases, text.size, packed_in(*room));
}

/* How many bases are the same, up to `limit`. */
static inline int common_prefix(const char *a, const char *b, int limit) {
    int size = 0;
    for (uint64_t x, y; size + 8 <= limit; size += 8) {
        memcpy(&x, a + size, 8), memcpy(&y, b + size, 8);
        if (x != y) return size + __builtin_ctzll(x ^ y) / 8;
    }
    while (size < limit && a[size] == b[size]) size++;
    return size;
}

/* place.c */
void reverse_complement(const char *bases, size_t size, char *other);
void set_target(Aligner *aligner, Text target, int period);
void align_read(Aligner *aligner, Text read, const Guide *guide);

/* path.c */
void follow_chain(Aligner *aligner, bool reverse, Span part, const Anchor *chain, int count);
int edit_distance(Aligner *aligner, Text one, Text other);

/* steps.c */
void add_row(Aligner *aligner, bool reverse, Span on_read, Span on_target);
