/* A wave holds, per diagonal, the furthest query base that so many edits reach. */
#pragma once
#include "lanes.h"

/* One read, seen from a point: `room` bases lie that way. */
typedef struct {
    const uint8_t *packed;
    int32_t at, room;
} Ray;

enum { UNREACHED = INT32_MIN / 4 };

/* The first cell that is furthest ahead, and its bases on both reads together; or -1. */
typedef struct {
    int32_t cell, lead;
} Leader;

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

/* Cell 0 of `new` lies on diagonal `first`, and cell 0 of `old` on the next. */
INLINED Leader next_wave(Ray query, Ray target, bool ahead, const int32_t *old, int32_t *new,
                         int32_t first, int32_t width) {
    Leader leader = {0, -1};
    for (int32_t cell = 0; cell < width; cell++) {
        int32_t i = GREATER(GREATER(old[cell - 2], old[cell - 1]) + 1, old[cell]);
        int32_t j = i - (first + cell);
        if ((uint32_t)i > (uint32_t)query.room || (uint32_t)j > (uint32_t)target.room) {
            new[cell] = UNREACHED;
            continue;
        }
        int32_t run = equal_run(query, i, target, j, ahead);
        new[cell] = i + run;
        if (i + j + 2 * run > leader.lead) leader = (Leader){cell, i + j + 2 * run};
    }
    return leader;
}
