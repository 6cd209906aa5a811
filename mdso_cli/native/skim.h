/* Find roughly how far a match of two noisy reads goes, so that waves need do only its last bases.
 *
 * A column of edit distances fits two words, as its steps up and its steps down (Myers 1999). So a
 * base costs a dozen instructions however many edits there are, while a wave costs hundreds. */
#pragma once
#include "extend.h"

/* The words hold COLUMN_ROWS bases of the query. They move on after every STRIDE of the target,
   to keep the best row HALF_BAND from their edges. */
enum { COLUMN_ROWS = 64, STRIDE = 32, HALF_BAND = (COLUMN_ROWS - STRIDE) / 2 };
/* Scores are whole numbers of this share of a matching base. */
enum { SCORE_UNITS = 16 };

typedef struct {
    uint64_t up, down;
    int32_t top, top_edits; /* the query bases above the words, and the distance there */
} Column;

/* The 32 bases that come next after `offset`, the first in the lowest bits. */
static inline uint64_t next_bases(Ray ray, int32_t offset, bool ahead) {
    if (ahead)
        return (uint32_t)word_from(ray.packed, ray.at + offset) |
               word_from(ray.packed, ray.at + offset + 16) << 32;
    uint64_t word = __builtin_bswap64(word_before(ray.packed, ray.at - offset) >> 32 << 32 |
                                      word_before(ray.packed, ray.at - offset - 16) >> 32);
    word = (word & 0x0F0F0F0F0F0F0F0F) << 4 | (word >> 4 & 0x0F0F0F0F0F0F0F0F);
    return (word & 0x3333333333333333) << 2 | (word >> 2 & 0x3333333333333333);
}

static inline uint64_t even_bits(uint64_t word) {
    word &= 0x5555555555555555;
    word = (word | word >> 1) & 0x3333333333333333;
    word = (word | word >> 2) & 0x0F0F0F0F0F0F0F0F;
    word = (word | word >> 4) & 0x00FF00FF00FF00FF;
    word = (word | word >> 8) & 0x0000FFFF0000FFFF;
    return (uint32_t)(word | word >> 16);
}

/* Move the column on by one stride, whose target bases are `bases`. */
static inline void take_stride(Column *column, Ray query, uint64_t bases, bool ahead) {
    uint64_t near = next_bases(query, column->top, ahead);
    uint64_t far = next_bases(query, column->top + 32, ahead);
    uint64_t low = even_bits(near) | even_bits(far) << 32;
    uint64_t high = even_bits(near >> 1) | even_bits(far >> 1) << 32;
    const uint64_t rows_of[4] = {~low & ~high, low & ~high, ~low & high, low & high};
    uint64_t up = column->up, down = column->down;
    for (int base = 0; base < STRIDE; base++, bases >>= 2) {
        uint64_t equal = rows_of[bases & 3] | down;
        uint64_t level = (((equal & up) + up) ^ up) | equal; /* with the cell on the diagonal */
        uint64_t gains = (down | ~(level | up)) << 1 | 1, loses = (up & level) << 1;
        up = loses | ~(level | gains);
        down = level & gains;
    }
    *column = (Column){up, down, column->top, column->top_edits + STRIDE};
}

static inline int32_t edits_at(Column column, int32_t row) {
    uint64_t above = (1ULL << (row - column.top)) - 1;
    return column.top_edits + __builtin_popcountll(column.up & above) -
           __builtin_popcountll(column.down & above);
}

/* The best of the rows in the band about `middle`. */
static inline int32_t best_row(Column column, int32_t middle, int32_t edit_cost) {
    int32_t first = middle - HALF_BAND, score = 0, best = 0;
    uint64_t up = column.up >> (first - column.top), down = column.down >> (first - column.top);
    for (int32_t row = 1; row < 2 * HALF_BAND; row++, up >>= 1, down >>= 1) {
        score += SCORE_UNITS / 2 - edit_cost * ((int32_t)(up & 1) - (int32_t)(down & 1));
        best = GREATER(best, score * COLUMN_ROWS + row);
    }
    return first + best % COLUMN_ROWS;
}

static inline void lower_to(Column *column, int32_t top) {
    int32_t rows = top - column->top;
    *column = (Column){~(~column->up >> rows), column->down >> rows, top, edits_at(*column, top)};
}

static inline Ray ray_from(Ray ray, int32_t passed, int32_t end, bool ahead) {
    return (Ray){ray.packed, ahead ? ray.at + passed : ray.at - passed, end - passed};
}

/* As `extend`, but for the rare path that leaves one of the two bands. */
INLINED Reach skim_and_extend(Ray query, Ray target, bool ahead, Extending rules) {
    const int32_t edit_cost = rules.edit_cost * SCORE_UNITS + 0.5f;
    Column column = {.up = UINT64_MAX};
    Reach reach = {0}, best = reach, sure = reach; /* `sure` is the stride before the best */
    int32_t best_score = 0, query_end = query.room, target_end = target.room;
    while (reach.target + STRIDE <= target.room && reach.query + STRIDE + HALF_BAND <= query.room) {
        take_stride(&column, query, next_bases(target, reach.target, ahead), ahead);
        int32_t row = best_row(column, reach.query + STRIDE, edit_cost);
        Reach last = reach;
        reach = (Reach){row, last.target + STRIDE, edits_at(column, row)};
        int32_t score = (reach.query + reach.target) * (SCORE_UNITS / 2) - reach.edits * edit_cost;
        if (score > best_score) best_score = score, best = reach, sure = last;
        if (score < best_score - rules.max_drop * SCORE_UNITS) {
            query_end = best.query + STRIDE, target_end = best.target + STRIDE;
            break;
        }
        lower_to(&column, row - HALF_BAND);
    }
    Reach rest = extend(ray_from(query, sure.query, query_end, ahead),
                        ray_from(target, sure.target, target_end, ahead), ahead, rules);
    return (Reach){sure.query + rest.query, sure.target + rest.target, sure.edits + rest.edits};
}
