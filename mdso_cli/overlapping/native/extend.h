/* Carry a match on from its outermost seed, base by base, for as long as it stays good. */
#pragma once
#include "bases.h"

typedef struct {
    float edit_cost; /* in matching bases */
    int max_drop; /* of the score below its best */
    int max_lag; /* of a diagonal behind the one that is furthest ahead */
} Extending;

/* One read, seen from a point: `room` bases lie that way. */
typedef struct {
    const uint8_t *packed;
    int64_t at;
    int32_t room;
} Ray;

typedef struct {
    int32_t query, target, edits;
} Reach;

enum { MAX_BAND = 128, UNREACHED = INT32_MIN / 4 };

static inline int32_t equal_run(Ray query, int32_t i, Ray target, int32_t j, bool ahead) {
    int32_t most = LESSER(query.room - i, target.room - j), run = 0, equal;
    do {
        if (ahead) {
            uint64_t differ = word_from(query.packed, query.at + i + run) ^
                              word_from(target.packed, target.at + j + run);
            equal = __builtin_ctzll(differ | 1ULL << 2 * WORD_BASES) / 2;
        } else {
            uint64_t differ = word_before(query.packed, query.at - i - run) ^
                              word_before(target.packed, target.at - j - run);
            equal = __builtin_clzll(differ | 1ULL << (63 - 2 * WORD_BASES)) / 2;
        }
        run += equal;
    } while (equal == WORD_BASES && run < most);
    return LESSER(run, most);
}

/* Each wave holds, per diagonal, the furthest query base that so many edits reach. */
static inline __attribute__((always_inline)) Reach extend(Ray query, Ray target, bool ahead,
                                                          Extending rules) {
    int32_t waves[2][MAX_BAND + 8], *old = waves[0] + 2, *new = waves[1] + 2;
    int32_t first = 0, width = 1, run = equal_run(query, 0, target, 0, ahead);
    Reach best = {run, run, 0};
    float best_score = run;
    if (run == LESSER(query.room, target.room)) return best;
    old[0] = run;
    for (int32_t edits = 1; width <= MAX_BAND; edits++) {
        old[-2] = old[-1] = old[width] = old[width + 1] = UNREACHED;
        first--, width += 2;
        int32_t lead = -1, leader = 0;
        for (int32_t cell = 0; cell < width; cell++) {
            int32_t i = GREATER(GREATER(old[cell - 2], old[cell - 1]) + 1, old[cell]);
            int32_t j = i - (first + cell);
            if ((uint32_t)i > (uint32_t)query.room || (uint32_t)j > (uint32_t)target.room) {
                new[cell] = UNREACHED;
                continue;
            }
            run = equal_run(query, i, target, j, ahead);
            new[cell] = i + run;
            if (i + j + 2 * run > lead) lead = i + j + 2 * run, leader = cell;
        }
        float score = lead * 0.5f - edits * rules.edit_cost;
        if (lead < 0 || score < best_score - rules.max_drop) break;
        Reach reach = {new[leader], lead - new[leader], edits};
        if (score > best_score) best = reach, best_score = score;
        if (reach.query == query.room || reach.target == target.room) break;

        int32_t low = 0, least = lead - 2 * rules.max_lag;
        while (2 * new[low] - (first + low) < least) low++;
        while (2 * new[width - 1] - (first + width - 1) < least) width--;
        first += low, width -= low;
        old = new + low, new = waves[(edits + 1) % 2] + 2;
    }
    return best;
}
