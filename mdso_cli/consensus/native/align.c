/* Aligns each read between its anchors, and tallies how it differs from the template.
 *
 * The gaps are aligned by edit distance, 64 cells at a time (Myers 1999). An insertion or deletion
 * stands as far right as it can, so that all reads report the same one in the same column. */

#include <math.h>

#include "polish.h"

enum { WORD = 64, MAX_WORDS = MAX_GAP / WORD };

/* Bit i: the distance in row i + 1 is one more than in the cell above, or than in that before. */
typedef struct {
    uint64_t from_above, from_left;
} Steps;

struct Matrix {
    int words; /* per column */
    Steps steps[MAX_GAP * MAX_WORDS];
};

struct Matrix *new_matrix(void) { return malloc(sizeof(struct Matrix)); }

/* One word of rows through all columns. `carries` holds each column's step along its top edge. */
static inline void fill_word(Steps *steps, int stride, const char *rows, int row_count,
                             Text columns, int8_t *carries) {
    uint64_t matches[OTHER + 1] = {0}, up = ~0ull, down = 0;
    for (int row = 0; row < row_count; row++) matches[code_of(rows[row])] |= 1ull << row;
    for (int column = 0; column < columns.size; column++, steps += stride) {
        uint64_t rises = carries ? carries[column] > 0 : 1, falls = carries && carries[column] < 0;
        uint64_t equal = matches[code_of(columns.bases[column])];
        uint64_t vertical = equal | down, seeds = equal | falls;
        uint64_t horizontal = (((seeds & up) + up) ^ up) | seeds;
        uint64_t more = down | ~(horizontal | up), less = up & horizontal;
        if (carries)
            carries[column] = (more >> (row_count - 1) & 1) - (less >> (row_count - 1) & 1);
        steps->from_left = more;
        more = more << 1 | rises, less = less << 1 | falls;
        up = less | ~(vertical | more), down = more & vertical;
        steps->from_above = up;
    }
}

/* Neither may be longer than MAX_GAP. */
int edit_distance(struct Matrix *matrix, Text rows, Text columns) {
    int8_t carries[MAX_GAP];
    memset(carries, 1, columns.size);
    matrix->words = (rows.size + WORD - 1) / WORD;
    for (int word = 0; word < matrix->words; word++)
        fill_word(matrix->steps + word, matrix->words, rows.bases + word * WORD,
                  min(WORD, rows.size - word * WORD), columns, carries);
    int distance = rows.size;
    for (int column = 0; column < columns.size; column++) distance += carries[column];
    return distance;
}

static void tally_insertion(Tally *tally, const char *bases, int size) {
    unsigned seen = 0;
    for (int i = 0; i < size; i++) {
        int code = code_of(bases[i]);
        tally->inserted[code] += !(seen >> code & 1);
        seen |= 1 << code;
    }
    tally->long_insertions += size > 1;
    tally->edits++;
}

/* Aligns the read's bases from `offset` with the columns from `start`, up to the given ends. */
static void align_gap(Window *window, Read *read, int start, int end, int offset, int end_offset) {
    Text rows = {read->text.bases + offset, end_offset - offset};
    Text columns = {window->template.bases + start, end - start};
    struct Matrix *matrix = window->matrix;
    if (rows.size <= WORD) { /* most gaps, and faster without carries */
        matrix->words = 1;
        fill_word(matrix->steps, 1, rows.bases, rows.size, columns, NULL);
    } else {
        edit_distance(matrix, rows, columns);
    }

    Tally *tallies = window->tallies + start;
    int *at = read->at + (start - read->first), words = matrix->words, edits = 0;
    unsigned row = rows.size;
    for (int column = columns.size - 1; column >= 0; column--) {
        const Steps *steps = matrix->steps + column * words;
        unsigned below = row;
        while (row && steps[(row - 1) / WORD].from_above >> (row - 1) % WORD & 1) row--;
        if (row < below) {
            tally_insertion(&tallies[column + 1], rows.bases + row, below - row);
            edits++;
        }
        at[column + 1] = offset + row;
        if (!row || steps[(row - 1) / WORD].from_left >> (row - 1) % WORD & 1) {
            tallies[column].deleted++, tallies[column].edits++, edits++;
        } else if (rows.bases[--row] != columns.bases[column]) {
            tallies[column].replaced[code_of(rows.bases[row])]++, tallies[column].edits++, edits++;
        }
    }
    if (row) tally_insertion(tallies, rows.bases, row), edits++;
    read->edits += edits;
}

/* Depths are tallied as steps up and down, which sum_steps() adds up. */
static void cover(Window *window, Read *read, int start, int end) {
    window->tallies[start].depth++, window->tallies[end].depth--;
    read->aligned += end - start;
}

static void sum_steps(Window *window) {
    for (Tally *tally = window->tallies; tally < window->tallies + window->template.size; tally++)
        tally[1].depth += tally->depth, tally[1].anchored += tally->anchored;
}

static void follow_chain(Window *window, Read *read, const Anchor *chain, int count) {
    int column = chain->column, offset = chain->offset, covered_from = column;
    int *at = read->at, first = read->first;
    at[0] = offset;
    for (const Anchor *anchor = chain; anchor < chain + count; anchor++) {
        int end = anchor->column + anchor->size, end_offset = anchor->offset + anchor->size;
        window->tallies[anchor->column + K / 2].anchored++;
        window->tallies[end - K / 2 + 1].anchored--;
        if (anchor > chain) {
            /* The gap takes in a repeat that opens the anchor, for an indel to move through. */
            const char *bases = window->template.bases + anchor->column;
            int inside = max(2, 1 + max(column - anchor->column, offset - anchor->offset));
            while (inside < anchor->size &&
                   (bases[inside] == bases[inside - 1] || bases[inside] == bases[inside - 2]))
                inside++;
            int to = anchor->column + inside, to_offset = anchor->offset + inside;
            if (max(to - column, to_offset - offset) <= MAX_GAP) {
                align_gap(window, read, column, to, offset, to_offset);
            } else {
                cover(window, read, covered_from, column);
                while (++column < to) at[column - first] = UNALIGNED;
                at[to - first] = to_offset;
                covered_from = to;
            }
            column = to;
        }
        for (int next = column + 1; next <= end; next++) at[next - first] = next - end + end_offset;
        column = end, offset = end_offset;
    }
    cover(window, read, covered_from, column);
}

enum {
    BIN = 64,   /* columns; the grain at which a depth limit is kept */
    BLUR = 256, /* bases by which a read's expected place is commonly off */
};

/* The part of the read that is expected where there are fewer than `max_depth` reads so far. */
static Span needed_part(const Read *read, Text template, const uint16_t *depths, int max_depth) {
    double from = read->from * template.size, to = read->to * template.size;
    int first = max(from, 0) / BIN, last = min(to, template.size) / BIN;
    while (first <= last && depths[first] >= max_depth) first++;
    while (first <= last && depths[last] >= max_depth) last--;
    if (first > last || to < from + 1) return (Span){0, 0};
    double size = read->text.size, step = size / (to - from);
    return (Span){fmin(fmax((first * BIN - from) * step - BLUR, 0), size),
                  fmax(fmin(((last + 1) * BIN - from) * step + BLUR, size), 0)};
}

/* Takes the reads in their order, until the depth is `max_depth`. False if memory runs out. */
bool align_reads(Window *window, int max_depth) {
    int bins = window->template.size / BIN + 1;
    uint16_t *depths = calloc(bins, sizeof *depths);
    if (!depths) return false;
    memset(window->tallies, 0, (window->template.size + 1) * sizeof(Tally));
    index_template(window);
    Read *read = window->reads, *end = read + window->read_count;
    for (; read < end; read++) {
        const Anchor *chain;
        read->first = 0, read->last = -1, read->edits = read->aligned = 0;
        Span part = needed_part(read, window->template, depths, max_depth);
        int count = chain_anchors(window, read, part, &chain);
        if (!count) continue;
        read->first = chain->column, read->last = chain[count - 1].column + chain[count - 1].size;
        free(read->at);
        if (!(read->at = malloc((read->last - read->first + 1) * sizeof(int)))) break;
        follow_chain(window, read, chain, count);
        /* A read's outermost anchors lie a little inside it. */
        for (int bin = max(read->first / BIN - 1, 0); bin < min(read->last / BIN + 2, bins); bin++)
            depths[bin]++;
    }
    sum_steps(window);
    free(depths);
    return read == end;
}
