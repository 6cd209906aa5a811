/* Vectors of 32-bit integers, and the few operations on them that C has no operator for.
 *
 * VECTORS is defined if the processor family has them, and marks the functions that use them. */
#pragma once
#include "bases.h"

#define INLINED static inline __attribute__((always_inline))

#ifdef __aarch64__
enum { LANES = 4 };
#else
enum { LANES = 8 };
#endif

typedef int32_t Lanes __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef uint32_t Words __attribute__((vector_size(4 * LANES)));

/* A `Table` is this many words that stay in registers. `pick` takes its indexes modulo that. */
enum { TABLE_WORDS = 8 };

#if defined(__x86_64__)
#include <immintrin.h>
#define VECTORS __attribute__((target("avx2")))
typedef __m256i Table;

static inline bool has_vectors(void) { return __builtin_cpu_supports("avx2"); }

VECTORS INLINED Table load_table(const uint8_t *bytes) {
    return _mm256_loadu_si256((const __m256i *)bytes);
}
VECTORS INLINED Words pick(Table table, Lanes at) {
    return (Words)_mm256_permutevar8x32_epi32(table, (__m256i)at);
}
VECTORS INLINED Lanes greater(Lanes a, Lanes b) {
    return (Lanes)_mm256_max_epi32((__m256i)a, (__m256i)b);
}
VECTORS INLINED Lanes lesser(Lanes a, Lanes b) {
    return (Lanes)_mm256_min_epi32((__m256i)a, (__m256i)b);
}

VECTORS INLINED int32_t greatest(Lanes all) {
    all = greater(all, (Lanes)_mm256_permute4x64_epi64((__m256i)all, 0x4E));
    all = greater(all, (Lanes)_mm256_shuffle_epi32((__m256i)all, 0x4E));
    return greater(all, (Lanes)_mm256_shuffle_epi32((__m256i)all, 0xB1))[0];
}

/* A bit for each negative lane. */
VECTORS INLINED int signs(Lanes all) { return _mm256_movemask_ps((__m256)all); }

#elif defined(__aarch64__)
#include <arm_neon.h>
#define VECTORS
typedef uint8x16x2_t Table;

static inline bool has_vectors(void) { return true; }

INLINED Table load_table(const uint8_t *bytes) {
    return (Table){{vld1q_u8(bytes), vld1q_u8(bytes + 16)}};
}

INLINED Words pick(Table table, Lanes at) {
    return (Words)vqtbl2q_u8(table,
                             (uint8x16_t)((at & (TABLE_WORDS - 1)) * 0x04040404 + 0x03020100));
}

INLINED Lanes greater(Lanes a, Lanes b) { return vmaxq_s32(a, b); }
INLINED Lanes lesser(Lanes a, Lanes b) { return vminq_s32(a, b); }
INLINED int32_t greatest(Lanes all) { return vmaxvq_s32(all); }
INLINED int signs(Lanes all) { return vaddvq_s32((all < 0) & (Lanes){1, 2, 4, 8}); }
#endif
