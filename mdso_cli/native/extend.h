/* The aligner's kernel: carry a match on, base by base, for as long as it stays good.
 *
 * It finds the furthest point that each number of edits reaches (Myers 1986), so its work grows
 * with the differences and not with the bases. */
#pragma once
#include "wave.h"
#ifdef VECTORS
#include "wave_vectors.h"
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

/* All waves of one extension, kept so that its path can be followed back. */
typedef struct {
    size_t cell;          /* the first of its cells in the trace */
    int32_t first, width; /* diagonals: query bases less target bases */
} Wave;

typedef struct {
    Room waves, cells;
} Trace;

/* As `max_drop`: go on to the ends of both sequences, whatever that costs. It needs a trace. */
enum { NO_DROP = INT32_MAX / 8 };

/* Without a trace, an extension ends where more diagonals than this keep up: in a simple repeat. */
enum { MAX_BAND = 128, WAVE_MARGIN = 2 };

typedef Leader NextWave(Ray, Ray, bool, const int32_t *, int32_t *, int32_t, int32_t);

/* Notes the wave of so many `edits`, and makes room behind it. Gives its cells, or NULL. */
static inline int32_t *keep_wave(Trace *trace, int32_t edits, Wave wave) {
    size_t needed = wave.cell + 2 * wave.width + 4 * WAVE_MARGIN + LANES;
    Wave *waves = reserve(&trace->waves, edits + 1, sizeof *waves);
    int32_t *cells = reserve(&trace->cells, needed, sizeof *cells);
    if (!waves || !cells) return NULL;
    waves[edits] = wave;
    return cells + wave.cell;
}

/* The edits are -1 if memory runs out. */
INLINED Reach extend_by(NextWave *advance, Ray query, Ray target, bool ahead, Extending rules,
                        Trace *trace) {
    int32_t waves[2][MAX_BAND + 4 * WAVE_MARGIN + LANES], *old = waves[0] + WAVE_MARGIN;
    int32_t first = 0, width = 1, run = equal_run(query, 0, target, 0, ahead);
    bool to_both_ends = trace && rules.max_drop == NO_DROP;
    Reach best = {run, run, 0}, reach = best, failed = {0, 0, -1};
    float best_score = run;
    if (trace && !(old = keep_wave(trace, 0, (Wave){WAVE_MARGIN, 0, 1}))) return failed;
    old[0] = run;
    for (int32_t edits = 1; trace || width <= MAX_BAND; edits++) {
        int ends = (reach.query == query.room) + (reach.target == target.room);
        if (ends > to_both_ends) break;
        int32_t *new = trace ? old + width + 2 * WAVE_MARGIN : waves[edits % 2] + WAVE_MARGIN;
        old[-2] = old[-1] = old[width] = old[width + 1] = UNREACHED;
        first--, width += 2;
        Leader leader = advance(query, target, ahead, old, new, first, width);
        int32_t lead = leader.lead;
        float score = lead * 0.5f - edits * rules.edit_cost;
        if (lead < 0 || score < best_score - rules.max_drop) break;
        reach = (Reach){new[leader.cell], lead - new[leader.cell], edits};
        if (score > best_score || to_both_ends) best = reach, best_score = score;

        int32_t low = 0, least = lead - 2 * rules.max_lag;
        while (2 * new[low] - (first + low) < least) low++;
        while (2 * new[width - 1] - (first + width - 1) < least) width--;
        first += low, width -= low, old = new + low;
        if (trace) {
            Wave wave = {old - (int32_t *)trace->cells.items, first, width};
            if (!(old = keep_wave(trace, edits, wave))) return failed;
        }
    }
    return best;
}

#ifdef VECTORS
VECTORS static inline Reach extend_vectors(Ray query, Ray target, bool ahead, Extending rules,
                                           Trace *trace) {
    return ahead ? extend_by(next_wave_vectors, query, target, true, rules, trace)
                 : extend_by(next_wave_vectors, query, target, false, rules, trace);
}
#endif

/* `trace` may be NULL. */
INLINED Reach extend_traced(Ray query, Ray target, bool ahead, Extending rules, Trace *trace) {
#ifdef VECTORS
    if (rules.vectors && has_vectors()) return extend_vectors(query, target, ahead, rules, trace);
#endif
    return extend_by(next_wave, query, target, ahead, rules, trace);
}

INLINED Reach extend(Ray query, Ray target, bool ahead, Extending rules) {
    return extend_traced(query, target, ahead, rules, NULL);
}
