/* Decides close votes: which spelling of a short stretch makes the reads most likely?
 *
 * A vote counts one alignment of each read. The likelihood sums over all of them, and knows which
 * errors these reads tend to make, above all in homopolymers. */

#include <math.h>

#include "polish.h"

enum {
    LANES = 16, /* reads scored at once, in loops that the compiler vectorises */
    BAND = 6,   /* the most that an alignment may stray from the diagonal */
    MAX_ROWS = MAX_STRETCH + BAND,
    MAX_CHOICES = 12,
    PRIOR_BASES = 200, /* a rare kind of homopolymer starts out with this many ordinary bases */
};

/* Added to each cell. It keeps floats out of their slow, subnormal range. */
static const float FLOOR = 1e-25f;
/* No error is ruled out, however clean the window; and none is taken for the rule. */
static const float MIN_CHANCE = 1e-4f, MAX_CHANCE = 0.4f;

static int run_length(Text text, int start) {
    int end = start + 1;
    while (end < text.size && text.bases[end] == text.bases[start]) end++;
    return end - start;
}

static float share(double count, double total, double prior) {
    return fmaxf((count + prior * PRIOR_BASES) / (total + PRIOR_BASES), MIN_CHANCE);
}

ErrorModel measure_errors(const Window *window) {
    double bases[RUN_CLASSES + 1] = {0}, deleted[RUN_CLASSES + 1] = {0};
    double doubled[RUN_CLASSES + 1] = {0}, inserted = 0, replaced = 0, edits = 0;
    Text template = window->template;
    for (int start = 0, run; start < template.size; start += run) {
        run = run_length(template, start);
        int kind = min(run, RUN_CLASSES), own = code_of(template.bases[start]);
        for (const Tally *tally = window->tallies + start; tally < window->tallies + start + run;
             tally++) {
            bases[kind] += tally->depth, deleted[kind] += tally->deleted, edits += tally->edits;
            doubled[kind] += tally[1].inserted[own], inserted -= tally[1].inserted[own];
            for (int code = 0; code < OTHER; code++)
                inserted += tally[1].inserted[code], replaced += tally->replaced[code];
        }
    }
    for (int kind = 1; kind <= RUN_CLASSES; kind++)
        bases[0] += bases[kind], deleted[0] += deleted[kind], doubled[0] += doubled[kind];
    ErrorModel model = {
        .deletion = {share(deleted[0], bases[0], 0)},
        .doubling = {share(doubled[0], bases[0], 0)},
        .insertion = share(inserted, bases[0], 0),
        .substitution = share(replaced, bases[0], 0),
        .edits = share(edits, bases[0], 0),
    };
    for (int kind = 1; kind <= RUN_CLASSES; kind++) {
        model.deletion[kind] = share(deleted[kind], bases[kind], model.deletion[kind - 1]);
        model.doubling[kind] = share(doubled[kind], bases[kind], model.doubling[kind - 1]);
    }
    return model;
}

/* The pieces of LANES reads, side by side. */
typedef struct {
    int32_t bases[MAX_ROWS + 1][LANES]; /* row i holds each piece's base i - 1 */
    int sizes[LANES], count;
    float noise[LANES]; /* each read's error rate over the mean */
} Batch;

static inline float capped(float chance) { return chance < MAX_CHANCE ? chance : MAX_CHANCE; }

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
__attribute__((target_clones("avx2", "default")))
#endif
/* The forward algorithm. Gives the log of the chance that `text` is read as these pieces. */
static double log_likelihood(const Batch *batch, const ErrorModel *model, Text text) {
    float columns[2][MAX_ROWS + 3][LANES];
    float (*before)[LANES] = columns[0] + 1, (*now)[LANES] = columns[1] + 1; /* row -1 is zero */
    memset(before[-1], 0, sizeof *before), memset(now[-1], 0, sizeof *now);
    for (int lane = 0; lane < LANES; lane++) before[0][lane] = 1;
    for (int row = 1; row <= BAND; row++)
        for (int lane = 0; lane < LANES; lane++)
            before[row][lane] = before[row - 1][lane] * model->insertion / 3 + FLOOR;

    for (int column = 1, run_end = 0, kind = 0; column <= text.size; column++) {
        if (column > run_end) {
            int run = run_length(text, run_end);
            run_end += run, kind = min(run, RUN_CLASSES);
        }
        float same[LANES], changed[LANES], lost[LANES], doubled[LANES], extra[LANES], above[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            float noise = batch->noise[lane], deletion = capped(model->deletion[kind] * noise);
            float insertion = capped(model->insertion * noise);
            float substitution = capped(model->substitution * noise);
            doubled[lane] = capped(model->doubling[kind] * noise);
            extra[lane] = insertion * (1.f / 3);
            float goes_on = 1 - insertion - doubled[lane];
            lost[lane] = goes_on * deletion;
            same[lane] = goes_on * (1 - deletion) * (1 - substitution);
            changed[lane] = goes_on * (1 - deletion) * substitution * (1.f / 3);
            above[lane] = before[column + BAND][lane] = 0;
        }
        int32_t base = text.bases[column - 1];
        for (int row = max(column - BAND, 0); row <= column + BAND; row++)
            for (int lane = 0; lane < LANES; lane++) {
                bool equal = batch->bases[row][lane] == base;
                float hit = same[lane], miss = changed[lane], twice = doubled[lane],
                      other = extra[lane];
                float entering = before[row - 1][lane] * (equal ? hit : miss) +
                                 before[row][lane] * lost[lane] + FLOOR;
                now[row][lane] = above[lane] = entering + above[lane] * (equal ? twice : other);
            }
        float (*spare)[LANES] = before;
        before = now, now = spare;
    }
    double halves[2] = {1, 1}; /* all LANES in one product could underflow */
    for (int lane = 0; lane < batch->count; lane++)
        halves[lane % 2] *= before[batch->sizes[lane]][lane];
    return log(halves[0]) + log(halves[1]);
}

/* Which of `choices` to write for the columns `from` to `to`. The first wins a tie. */
int likeliest(const Window *window, const ErrorModel *model, int from, int to, const Text *choices,
              int count) {
    int shortest = MAX_STRETCH, longest = 0, best = 0;
    for (int i = 0; i < count; i++)
        shortest = min(shortest, choices[i].size), longest = max(longest, choices[i].size);
    double scores[MAX_CHOICES] = {0};
    const Read *read = window->reads, *end = read + window->read_count;
    while (read < end) {
        Batch batch;
        memset(batch.bases, 0, (longest + BAND + 1) * sizeof *batch.bases);
        memset(batch.noise, 0, sizeof batch.noise);
        for (batch.count = 0; read < end && batch.count < LANES; read++) {
            Text piece;
            if (!piece_of(read, from, to, &piece)) continue;
            if (piece.size < longest - BAND || piece.size > shortest + BAND) continue;
            for (int i = 0; i < piece.size; i++) batch.bases[i + 1][batch.count] = piece.bases[i];
            batch.noise[batch.count] =
                share(read->edits, read->aligned, model->edits) / model->edits;
            batch.sizes[batch.count++] = piece.size;
        }
        for (int i = 0; i < count && batch.count; i++)
            scores[i] += log_likelihood(&batch, model, choices[i]);
    }
    for (int i = 1; i < count; i++)
        if (scores[i] > scores[best]) best = i;
    return best;
}
