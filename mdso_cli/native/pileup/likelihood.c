/* How likely does each spelling of a short stretch make each read?
 *
 * A vote counts one alignment of a read. The likelihood sums over all of them, and knows which
 * errors these reads tend to make, on which strand and at which quality. */
#include "pileup.h"

enum {
    VOICES = 8, /* reads scored at once */
    BAND = 6,   /* the most that an alignment may stray from the diagonal */
    MAX_ROWS = MAX_STRETCH + BAND,
};

/* Added to each cell. It keeps floats out of their slow, subnormal range. */
static const float FLOOR = 1e-30f;
/* That a base is wrong in one way or another: the worst is still no worse than a guess. */
static const float MAX_CHANCE = 0.7f;
/* The odds that one read may give: it could be a chimera, or of another copy of a repeat. */
static const double MAX_ODDS = 5000;

/* A number for each read. Sums and products alone are used, which every processor has vectors for.
 */
typedef float Each __attribute__((vector_size(VOICES * sizeof(float))));

/* About one base of each piece: 1 for the letter that it is, and the chances that go with it. */
typedef struct {
    Each is[OTHER + 1], right, substituted, inserted, next_lost;
} Base;

/* The pieces of some reads of one strand, side by side. Row i is about each piece's base i - 1. */
typedef struct {
    Base rows[MAX_ROWS + 1];
    Each noise;
    int sizes[VOICES], count;
    bool reverse;
} Batch;

static inline float at_most(float value, float limit) { return value < limit ? value : limit; }

static void add_piece(Batch *batch, const ErrorModel *errors, const Read *read, Text piece) {
    int lane = batch->count++, start = piece.bases - read->text.bases;
    float noise = batch->noise[lane] = read->noise, most = MAX_CHANCE / errors->edits;
    batch->sizes[lane] = piece.size;
    for (int row = 0; row <= piece.size; row++) {
        Base *base = batch->rows + row;
        int at = max(start + row - 1, 0), quality = read->qualities[at];
        int with_next = min(quality, read->qualities[min(at + 1, read->text.size - 1)]);
        base->is[letter_code(read->text.bases[at])][lane] = 1;
        base->right[lane] = 1 - at_most(noise * errors->of_base[quality], MAX_CHANCE);
        base->substituted[lane] = at_most(noise * errors->by_quality[SUBSTITUTED][quality], most);
        base->inserted[lane] = at_most(noise * errors->by_quality[INSERTED][quality], most);
        base->next_lost[lane] = at_most(noise * errors->by_quality[DELETED][with_next], most);
    }
}

/* The forward algorithm: for each piece, the chance that `text` is read as that. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
__attribute__((target_clones("avx2", "default")))
#endif
static void
likelihoods(const Batch *batch, const ErrorModel *errors, Text text, float *found) {
    Each columns[2][MAX_ROWS + 3], *before = columns[0] + 1, *now = columns[1] + 1, none = {0};
    float stray = errors->insertion / 3;
    before[-1] = now[-1] = none, before[0] = none + 1;
    for (int row = 1; row <= BAND; row++)
        before[row] = before[row - 1] * stray * batch->rows[row].inserted + FLOOR;

    for (int column = 1, run_end = 0, run = 0; column <= text.size; column++) {
        if (column > run_end) run = run_length(text, run_end), run_end += run;
        /* Qualities do not show what a homopolymer adds to the errors of a single base. */
        int kind = min(run, RUN_CLASSES), own = letter_code(text.bases[column - 1]);
        float loss = at_most(errors->deletion[1], errors->deletion[kind]);
        float gain = at_most(errors->doubling[1], errors->doubling[kind]);
        Each run_lost = (errors->deletion[kind] - loss) * batch->noise;
        Each run_doubled = (errors->doubling[kind] - gain) * batch->noise;
        Each goes_on = 1 / (1 + run_lost + run_doubled), above = before[column + BAND] = none;
        run_lost *= goes_on, run_doubled *= goes_on;

        const float *called = errors->substitution[context_of(text, column - 1, batch->reverse)];
        int one = (own + 1) & 3, two = (own + 2) & 3, three = (own + 3) & 3,
            turn = 2 * batch->reverse;
        float as_one = called[one ^ turn], as_two = called[two ^ turn],
              as_three = called[three ^ turn];
        for (int row = max(column - BAND, 0); row <= column + BAND; row++) {
            const Base *base = batch->rows + row;
            Each miscall = base->is[one] * as_one + base->is[two] * as_two +
                           base->is[three] * as_three + base->is[OTHER] * as_one;
            Each faced = base->is[own] * base->right * goes_on + miscall * base->substituted;
            Each lost = loss * base->next_lost + run_lost;
            Each extra = stray * base->inserted +
                         base->is[own] * ((gain - stray) * base->inserted + run_doubled);
            above = now[row] = before[row - 1] * faced + before[row] * lost + FLOOR + above * extra;
        }
        Each *spare = before;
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
    for (int strand = 0; strand < 2; strand++)
        for (Read *read = pile->reads, *end = read + pile->read_count; read < end;) {
            Voice *lanes[VOICES];
            memset(batch.rows, 0, (longest + BAND + 1) * sizeof *batch.rows);
            batch.noise = (Each){0}, batch.reverse = strand;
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
