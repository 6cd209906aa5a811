/* How likely does each spelling of a short stretch make each read?
 *
 * A vote counts one alignment of a read. The likelihood sums over all of them, and knows which
 * errors these reads tend to make, on which strand and at which quality. */
#include "pileup.h"

enum {
    VOICES = 8, /* reads scored at once, in loops that the compiler vectorises */
    BAND = 6,   /* the most that an alignment may stray from the diagonal */
    MAX_ROWS = MAX_STRETCH + BAND,
};

/* Added to each cell. It keeps floats out of their slow, subnormal range. */
static const float FLOOR = 1e-30f;
/* No error is taken for the rule. */
static const float MAX_CHANCE = 0.3f;
/* The odds that one read may give: it could be a chimera, or of another copy of a repeat. */
static const double MAX_ODDS = 5000;

/* The pieces of some reads of one strand, side by side. Row i is about each piece's base i - 1. */
typedef struct {
    struct {
        int32_t base[VOICES];
        float right[VOICES], substituted[VOICES], inserted[VOICES], next_lost[VOICES];
    } rows[MAX_ROWS + 1];
    float noise[VOICES];
    int sizes[VOICES], count;
    bool reverse;
} Batch;

static inline float capped(float chance) { return chance < MAX_CHANCE ? chance : MAX_CHANCE; }

static void add_piece(Batch *batch, const ErrorModel *errors, const Read *read, Text piece) {
    int lane = batch->count++, start = piece.bases - read->text.bases;
    batch->sizes[lane] = piece.size, batch->noise[lane] = read->noise;
    for (int row = 0; row <= piece.size; row++) {
        int at = max(start + row - 1, 0), quality = read->qualities[at];
        int with_next = min(quality, read->qualities[min(at + 1, read->text.size - 1)]);
        batch->rows[row].base[lane] = letter_code(read->text.bases[at]);
        batch->rows[row].right[lane] =
            1 - 2 * capped(read->noise * error_of_base(errors, quality) / 2);
        batch->rows[row].substituted[lane] = read->noise * errors->by_quality[SUBSTITUTED][quality];
        batch->rows[row].inserted[lane] = read->noise * errors->by_quality[INSERTED][quality];
        batch->rows[row].next_lost[lane] = read->noise * errors->by_quality[DELETED][with_next];
    }
}

/* The forward algorithm: for each piece, the chance that `text` is read as that. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
__attribute__((target_clones("avx2", "default")))
#endif
static void
likelihoods(const Batch *batch, const ErrorModel *errors, Text text, float *found) {
    float columns[2][MAX_ROWS + 3][VOICES];
    float(*before)[VOICES] = columns[0] + 1, (*now)[VOICES] = columns[1] + 1; /* row -1 is zero */
    float stray = errors->insertion / 3;
    memset(before[-1], 0, sizeof *before), memset(now[-1], 0, sizeof *now);
    for (int lane = 0; lane < VOICES; lane++) before[0][lane] = 1;
    for (int row = 1; row <= BAND; row++)
        for (int lane = 0; lane < VOICES; lane++)
            before[row][lane] =
                before[row - 1][lane] * capped(stray * batch->rows[row].inserted[lane]) + FLOOR;

    for (int column = 1, run_end = 0, run = 0; column <= text.size; column++) {
        if (column > run_end) run = run_length(text, run_end), run_end += run;
        /* Qualities do not show what a homopolymer adds to the errors of a single base. */
        int kind = min(run, RUN_CLASSES), own = letter_code(text.bases[column - 1]);
        float loss = fminf(errors->deletion[1], errors->deletion[kind]);
        float gain = fminf(errors->doubling[1], errors->doubling[kind]);
        float run_lost[VOICES], run_doubled[VOICES], above[VOICES];
        for (int lane = 0; lane < VOICES; lane++) {
            run_lost[lane] = capped((errors->deletion[kind] - loss) * batch->noise[lane]);
            run_doubled[lane] = capped((errors->doubling[kind] - gain) * batch->noise[lane]);
            above[lane] = before[column + BAND][lane] = 0;
        }
        const float *called = errors->substitution[context_of(text, column - 1, batch->reverse)];
        int turn = 2 * batch->reverse;
        float as_a = called[turn], as_c = called[1 ^ turn], as_t = called[2 ^ turn],
              as_g = called[3 ^ turn];
        for (int row = max(column - BAND, 0); row <= column + BAND; row++)
            for (int lane = 0; lane < VOICES; lane++) {
                int32_t base = batch->rows[row].base[lane];
                float inserted = batch->rows[row].inserted[lane];
                float miscall = base & 2 ? (base & 1 ? as_g : as_t) : (base & 1 ? as_c : as_a);
                float hit = batch->rows[row].right[lane] * (1 - run_lost[lane] - run_doubled[lane]);
                float miss = capped(miscall * batch->rows[row].substituted[lane]);
                float lost = capped(loss * batch->rows[row].next_lost[lane] + run_lost[lane]);
                float twice = gain * inserted + run_doubled[lane], other = stray * inserted;
                float entering = before[row - 1][lane] * (base == own ? hit : miss) +
                                 before[row][lane] * lost + FLOOR;
                now[row][lane] = above[lane] =
                    entering + above[lane] * capped(base == own ? twice : other);
            }
        float(*spare)[VOICES] = before;
        before = now, now = spare;
    }
    for (int lane = 0; lane < batch->count; lane++) found[lane] = before[batch->sizes[lane]][lane];
}

/* The columns that bear on an edit of those from `start` to `end`. No homopolymer is cut. */
Span around_edit(Text template, int start, int end) {
    const char *bases = template.bases;
    Span span = {max(start - FLANK, 0), min(end + FLANK, template.size)};
    while (span.start > max(start - 2 * FLANK, 0) && bases[span.start - 1] == bases[span.start])
        span.start--;
    while (span.end < min(end + 3 * FLANK, template.size) && bases[span.end - 1] == bases[span.end])
        span.end++;
    return span;
}

/* The voices of the reads that span the columns, on `choices` of up to MAX_STRETCH bases.
 * A read whose piece is far from them in length finds all alike. */
int hear_reads(Pile *pile, Span columns, const Text *choices, int count, Voice **voices) {
    int shortest = MAX_STRETCH, longest = 0, heard = 0;
    for (int at = 0; at < count; at++)
        shortest = min(shortest, choices[at].size), longest = max(longest, choices[at].size);
    *voices = GROW(pile->rooms.voices, pile->read_count, Voice);
    Batch batch;
    memset(batch.rows, 0, (longest + BAND + 1) * sizeof *batch.rows);
    memset(batch.noise, 0, sizeof batch.noise);
    for (int strand = 0; strand < 2; strand++)
        for (Read *read = pile->reads, *end = read + pile->read_count; read < end;) {
            Voice *lanes[VOICES];
            batch.reverse = strand;
            for (batch.count = 0; read < end && batch.count < VOICES; read++) {
                Text piece;
                if (read->reverse != strand || !piece_of(read, columns.start, columns.end, &piece))
                    continue;
                Voice *voice = lanes[batch.count] = *voices + heard++;
                voice->read = read;
                for (int at = 0; at < count; at++) voice->likelihoods[at] = 1;
                if (piece.size >= longest - BAND && piece.size <= shortest + BAND)
                    add_piece(&batch, &pile->errors, read, piece);
            }
            for (int at = 0; at < count && batch.count; at++) {
                float found[VOICES];
                likelihoods(&batch, &pile->errors, choices[at], found);
                for (int lane = 0; lane < batch.count; lane++)
                    lanes[lane]->likelihoods[at] = found[lane];
            }
        }
    return heard;
}

double odds_of(const Voice *voice, int usual, int other) {
    double odds = (double)voice->likelihoods[other] / voice->likelihoods[usual];
    return fmin(fmax(odds, 1 / MAX_ODDS), MAX_ODDS);
}

/* The log of how much likelier one strand's reads are if that share has the `other` spelling. */
double mixture(const Voice *voices, int count, bool reverse, int usual, int other, double share) {
    double product = 1, logs = 0;
    for (const Voice *voice = voices; voice < voices + count; voice++) {
        if (voice->read->reverse != reverse) continue;
        product *= 1 - share + share * odds_of(voice, usual, other);
        if (product > 1e100 || product < 1e-100) logs += log(product), product = 1;
    }
    return logs + log(product);
}
