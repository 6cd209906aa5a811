/* Carry a match on from its outermost seed, base by base, for as long as it stays good. */
#pragma once
#include "wave.h"
#ifdef __x86_64__
#include "wave_avx2.h"
#endif

typedef struct {
    float edit_cost; /* in matching bases */
    int max_drop;    /* of the score below its best */
    int max_lag;     /* of a diagonal behind the one that is furthest ahead */
    int vectors;     /* whether to use them, if the processor has them */
} Extending;

typedef struct {
    int32_t query, target, edits;
} Reach;

enum { MAX_BAND = 128 };

typedef Leader NextWave(Ray, Ray, bool, const int32_t *, int32_t *, int32_t, int32_t);

INLINED Reach extend_by(NextWave *advance, Ray query, Ray target, bool ahead, Extending rules) {
    int32_t waves[2][MAX_BAND + 8 + LANES], *old = waves[0] + 2, *new = waves[1] + 2;
    int32_t first = 0, width = 1, run = equal_run(query, 0, target, 0, ahead);
    Reach best = {run, run, 0};
    float best_score = run;
    if (run == LESSER(query.room, target.room)) return best;
    old[0] = run;
    for (int32_t edits = 1; width <= MAX_BAND; edits++) {
        old[-2] = old[-1] = old[width] = old[width + 1] = UNREACHED;
        first--, width += 2;
        Leader leader = advance(query, target, ahead, old, new, first, width);
        int32_t lead = leader.lead;
        float score = lead * 0.5f - edits * rules.edit_cost;
        if (lead < 0 || score < best_score - rules.max_drop) break;
        Reach reach = {new[leader.cell], lead - new[leader.cell], edits};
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

#ifdef __x86_64__
AVX2 static Reach extend_avx2(Ray query, Ray target, bool ahead, Extending rules) {
    return ahead ? extend_by(next_wave_avx2, query, target, true, rules)
                 : extend_by(next_wave_avx2, query, target, false, rules);
}
#endif

INLINED Reach extend(Ray query, Ray target, bool ahead, Extending rules) {
#ifdef __x86_64__
    if (rules.vectors && __builtin_cpu_supports("avx2"))
        return extend_avx2(query, target, ahead, rules);
#endif
    return extend_by(next_wave, query, target, ahead, rules);
}
