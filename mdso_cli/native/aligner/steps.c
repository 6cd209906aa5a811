/* Turns a path into a row of steps, so that all reads spell one difference in the same way.
 *
 * The fewest edits may scatter one indel over several gaps, and put it anywhere in a repeat. So
 * gaps are gathered where that is likelier, and moved as far left as they go. */
#include <math.h>

#include "aligner.h"

enum {
    MAX_ISLAND = 24, /* bases between two gaps; chance matches no more inside an indel */
    MIN_SCORE = 30,  /* matching bases, less the edits' cost; chance does not reach it */
    LONG_GAP = 8,    /* beyond this length a gap is one event, which costs little more */
};

/* An end is cut off where it matches less than this many bases for each edit. Noisy reads get the
 * lower bound, which unrelated bases still miss. */
static const float MIN_EDIT_COST = 1.25f, MAX_EDIT_COST = 2.5f;

typedef struct {
    const char *query, *target;
} Pair;

/* In half mismatches, as in the usual affine scores of long reads. */
static inline int gap_cost(int size) { return size ? 2 + abs(size) : 0; }
static inline int query_after(Gap gap) { return gap.query + max(gap.size, 0); }
static inline int target_after(Gap gap) { return gap.target + max(-gap.size, 0); }

static void move_left(Pair pair, Gap *gap, int room) {
    const char *bases = gap->size > 0 ? pair.query + gap->query : pair.target + gap->target;
    int moved = 0;
    while (moved < room && bases[-moved - 1] == bases[abs(gap->size) - moved - 1]) moved++;
    gap->query -= moved, gap->target -= moved;
}

/* Makes `second` the one gap, or none, that does for both. False if the two are cheaper. */
static bool gather(Pair pair, Gap first, Gap *second) {
    int bases = query_after(*second) - first.query, columns = target_after(*second) - first.target;
    int faced = min(bases, columns), apart = gap_cost(first.size) + gap_cost(second->size);
    if (faced > MAX_ISLAND) return false;
    for (int at = 0; query_after(first) + at < second->query; at++)
        apart += 2 * (pair.query[query_after(first) + at] != pair.target[target_after(first) + at]);

    /* The bases that face each other lie before the one gap, or behind it. */
    Pair before = {pair.query + first.query, pair.target + first.target};
    Pair behind = {before.query + bases - faced, before.target + columns - faced};
    int mismatches = 0, best = 0;
    for (int at = 0; at < faced; at++) mismatches += behind.query[at] != behind.target[at];
    int least = mismatches;
    for (int at = 0; at < faced; at++) {
        mismatches +=
            (before.query[at] != before.target[at]) - (behind.query[at] != behind.target[at]);
        if (mismatches < least) least = mismatches, best = at + 1;
    }
    if (2 * least + gap_cost(bases - columns) >= apart) return false;
    *second = (Gap){first.query + best, first.target + best, bases - columns};
    return true;
}

static int tidy_gaps(Pair pair, Gap *gaps, int count, int query_start) {
    int kept = 0;
    for (int at = 0; at < count; at++) {
        Gap gap = gaps[at];
        for (; gap.size; kept--) {
            move_left(pair, &gap, gap.query - (kept ? query_after(gaps[kept - 1]) : query_start));
            if (!kept || !gather(pair, gaps[kept - 1], &gap)) break;
        }
        if (gap.size) gaps[kept++] = gap;
    }
    return kept;
}

static inline void add_step(Step *steps, int *count, int kind, int length) {
    if (!length) return;
    if (*count && kind_of(steps[*count - 1]) == kind)
        steps[*count - 1] += length << 4;
    else
        steps[(*count)++] = length << 4 | kind;
}

/* The waves know four bases only, so the letters decide. An N matches nothing. */
static void add_faced(Step *steps, int *count, Pair pair, int size, bool has_unknown) {
    for (int at = 0; at < size; at++) {
        int same = common_prefix(pair.query + at, pair.target + at, size - at);
        const char *unknown = has_unknown ? memchr(pair.query + at, 'N', same) : NULL;
        if (unknown) same = unknown - (pair.query + at);
        add_step(steps, count, MATCH, same);
        if ((at += same) < size) add_step(steps, count, MISMATCH, 1);
    }
}

static inline float edits_of(Step step) {
    int length = length_of(step);
    if (kind_of(step) == MATCH) return 0;
    return kind_of(step) == MISMATCH ? length : fminf(length, LONG_GAP + length / 32.f);
}

/* The steps that score best together. */
static Span best_steps(const Step *steps, int count, int32_t *best_score) {
    float edits = 1, matches = 0, score = 0, best = 0;
    for (int at = 0; at < count; at++)
        edits += edits_of(steps[at]),
            matches += kind_of(steps[at]) == MATCH ? length_of(steps[at]) : 0;
    float cost = fminf(fmaxf(matches / (2 * edits), MIN_EDIT_COST), MAX_EDIT_COST);
    Span kept = {0, 0};
    for (int at = 0, start = 0; at < count; at++) {
        score += kind_of(steps[at]) == MATCH ? length_of(steps[at]) : -cost * edits_of(steps[at]);
        if (score <= 0) score = 0, start = at + 1;
        if (score > best) best = score, kept = (Span){start, at + 1};
    }
    *best_score = best;
    return kept;
}

/* Adds the row that the aligner's gaps give, unless it matches too little. */
void add_row(Aligner *aligner, bool reverse, Span on_read, Span on_target) {
    Pair pair = {aligner->strands[reverse].bases, aligner->target.bases};
    Gap *gaps = GROW(aligner->rooms.gaps, aligner->gaps + 1, Gap);
    int count = 0, size = on_read.end - on_read.start;
    int gap_count = tidy_gaps(pair, gaps, aligner->gaps, on_read.start);
    Step *steps = GROW(aligner->rooms.steps, (size_t)aligner->steps + size + gap_count, Step);
    steps += aligner->steps;
    bool has_unknown = memchr(pair.query + on_read.start, 'N', size);
    gaps[gap_count] = (Gap){on_read.end, on_target.end, 0};
    Gap last = {on_read.start, on_target.start, 0};
    for (const Gap *gap = gaps; gap <= gaps + gap_count; last = *gap++) {
        Pair faced = {pair.query + query_after(last), pair.target + target_after(last)};
        add_faced(steps, &count, faced, gap->query - query_after(last), has_unknown);
        add_step(steps, &count, gap->size > 0 ? INSERTION : DELETION, abs(gap->size));
    }

    Row row = {.on_read = on_read, .on_target = on_target, .reverse = reverse};
    Span kept = best_steps(steps, count, &row.score);
    if (row.score < MIN_SCORE) return;
    for (int at = 0; at < count; at++) {
        if (at < kept.start)
            row.on_read.start += bases_of(steps[at]), row.on_target.start += columns_of(steps[at]);
        else if (at >= kept.end)
            row.on_read.end -= bases_of(steps[at]), row.on_target.end -= columns_of(steps[at]);
        else if (kind_of(steps[at]) != MATCH)
            row.edits += length_of(steps[at]);
    }
    row.first_step = aligner->steps, row.steps = kept.end - kept.start;
    memmove(steps, steps + kept.start, row.steps * sizeof *steps);
    aligner->steps += row.steps;
    *PUSH(aligner->rooms.rows, aligner->rows, Row) = row;
}
