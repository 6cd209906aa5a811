/* `next_wave`, eight cells at a time. The result is the same. */
#pragma once
#include <immintrin.h>

#include "wave.h"

#define AVX2 __attribute__((target("avx2")))

typedef int32_t Lanes __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef uint32_t Words __attribute__((vector_size(4 * LANES)));

/* A float holds the bits of LANE_BASES exactly. A window is a vector of packed bases. */
enum { LANE_BASES = 12, WINDOW_BASES = 16 * LANES };

/* The bases around a wave, in a register: that is faster than gathering them from memory. */
typedef struct {
    __m256i bases;
    int32_t at; /* of the ray's point, counted from the first of those */
} Window;

AVX2 INLINED Lanes greater(Lanes a, Lanes b) {
    return (Lanes)_mm256_max_epi32((__m256i)a, (__m256i)b);
}

AVX2 INLINED Lanes lesser(Lanes a, Lanes b) {
    return (Lanes)_mm256_min_epi32((__m256i)a, (__m256i)b);
}

AVX2 INLINED int32_t greatest(Lanes all) {
    all = greater(all, (Lanes)_mm256_permute4x64_epi64((__m256i)all, 0x4E));
    all = greater(all, (Lanes)_mm256_shuffle_epi32((__m256i)all, 0x4E));
    return greater(all, (Lanes)_mm256_shuffle_epi32((__m256i)all, 0xB1))[0];
}

AVX2 INLINED Window window_at(Ray ray, int32_t offset, bool ahead) {
    offset = LESSER(GREATER(offset, 0), ray.room);
    int32_t byte = (ahead ? ray.at + offset : ray.at - offset) / 4 - WINDOW_BASES / 8;
    return (Window){_mm256_loadu_si256((const __m256i *)(ray.packed + byte)), ray.at - 4 * byte};
}

/* The 16 bases that come next after each offset. Adds the lanes that lack them to `missing`. */
AVX2 INLINED Words words_of(Window window, Lanes offsets, bool ahead, Lanes *missing) {
    Lanes at = ahead ? window.at + offsets : window.at - 16 - offsets;
    *missing |= at | (WINDOW_BASES - 16 - at);
    __m256i word = (__m256i)(at >> 4), bits = (__m256i)((at & 15) * 2);
    __m256i low = _mm256_permutevar8x32_epi32(window.bases, word);
    __m256i high = _mm256_permutevar8x32_epi32(window.bases, (__m256i)((Lanes)word + 1));
    return (Words)(_mm256_srlv_epi32(low, bits) |
                   _mm256_sllv_epi32(high, (__m256i)(32 - (Lanes)bits)));
}

/* AVX2 cannot count zeros, but the exponent of a float is its highest bit. */
AVX2 INLINED Lanes highest_bit(Words words) {
    return ((Lanes)_mm256_cvtepi32_ps((__m256i)words) >> 23) - 127;
}

/* Up to LANE_BASES, or more where all are equal. */
AVX2 INLINED Lanes equal_runs(Words differ, bool ahead) {
    if (!ahead) return (2 * LANE_BASES - 1 - highest_bit(differ >> (32 - 2 * LANE_BASES))) >> 1;
    differ |= 1 << 2 * LANE_BASES;
    return highest_bit(differ & -differ) >> 1;
}

/* Reads and writes up to LANES cells past `width`. */
AVX2 INLINED Leader next_wave_avx2(Ray query, Ray target, bool ahead, const int32_t *old,
                                   int32_t *new, int32_t first, int32_t width) {
    Lanes cells = {0, 1, 2, 3, 4, 5, 6, 7}, leads = (Lanes){0} - 1, leaders = {0};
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
        int longer = _mm256_movemask_ps((__m256)(((runs >= LANE_BASES) | missing) & inside));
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
