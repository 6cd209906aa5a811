/* `next_wave`, a vector of cells at a time. The result is the same. */
#pragma once
#include "wave.h"

typedef float Floats __attribute__((vector_size(4 * LANES)));

/* A float holds the bits of LANE_BASES exactly. */
enum { LANE_BASES = 12, WINDOW_BASES = 16 * TABLE_WORDS };

/* The bases around a wave, in registers: that is faster than gathering them from memory. */
typedef struct {
    Table bases;
    int32_t at; /* of the ray's point, counted from the first of those */
} Window;

VECTORS INLINED Window window_at(Ray ray, int32_t offset, bool ahead) {
    offset = LESSER(GREATER(offset, 0), ray.room);
    int32_t byte = (ahead ? ray.at + offset : ray.at - offset) / 4 - WINDOW_BASES / 8;
    return (Window){load_table(ray.packed + byte), ray.at - 4 * byte};
}

/* The 16 bases that come next after each offset. Adds the lanes that lack them to `missing`. */
VECTORS INLINED Words words_of(Window window, Lanes offsets, bool ahead, Lanes *missing) {
    Lanes at = ahead ? window.at + offsets : window.at - 16 - offsets;
    *missing |= at | (WINDOW_BASES - 16 - at);
    Lanes word = at >> 4, bits = (at & 15) * 2;
    return pick(window.bases, word) >> bits | pick(window.bases, word + 1) << 1 << (bits ^ 31);
}

/* Not every vector unit can count zeros, but the exponent of a float is its highest bit. */
VECTORS INLINED Lanes highest_bit(Words words) {
    return ((Lanes) __builtin_convertvector((Lanes)words, Floats) >> 23) - 127;
}

/* Up to LANE_BASES, or more where all are equal. */
VECTORS INLINED Lanes equal_runs(Words differ, bool ahead) {
    if (!ahead) return (2 * LANE_BASES - 1 - highest_bit(differ >> (32 - 2 * LANE_BASES))) >> 1;
    differ |= 1 << 2 * LANE_BASES;
    return highest_bit(differ & -differ) >> 1;
}

/* Reads and writes up to LANES cells past `width`. */
VECTORS INLINED Leader next_wave_vectors(Ray query, Ray target, bool ahead, const int32_t *old,
                                         int32_t *new, int32_t first, int32_t width) {
    Lanes cells = *(const Lanes *)(const int32_t[]){0, 1, 2, 3, 4, 5, 6, 7}, leads = (Lanes){0} - 1,
          leaders = {0};
    int32_t middle = (old[0] + old[width - 3]) / 2;
    Window on_query = window_at(query, middle, ahead);
    Window on_target = window_at(target, middle - (first + width / 2), ahead);
    for (int32_t cell = 0; cell < width; cell += LANES, cells += LANES) {
        Lanes i = greater(*(const Lanes *)(old + cell - 2), *(const Lanes *)(old + cell - 1));
        i = greater(i + 1, *(const Lanes *)(old + cell));
        i |= cells >= width;
        Lanes j = i - (first + cells), most = lesser(query.room - i, target.room - j);
        Lanes inside = (i | j | most) >= 0, missing = {0};
        Words bases = words_of(on_query, i, ahead, &missing);
        Lanes runs = equal_runs(bases ^ words_of(on_target, j, ahead, &missing), ahead);
        int longer = signs(((runs >= LANE_BASES) | missing) & inside);
        for (; longer; longer &= longer - 1) {
            int lane = __builtin_ctz(longer);
            runs[lane] = equal_run(query, i[lane], target, j[lane], ahead);
        }
        runs = lesser(runs, most);
        *(Lanes *)(new + cell) = ((i + runs) & inside) | (UNREACHED & ~inside);
        Lanes sums = (i + j + 2 * runs) | ~inside;
        leaders = greater(leaders, cells & (sums > leads));
        leads = greater(leads, sums);
    }
    int32_t lead = greatest(leads);
    return (Leader){-greatest(-(leaders | ((leads != lead) & INT32_MAX))), lead};
}
