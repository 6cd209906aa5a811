/* Learns the reads' errors from their alignments: by context and strand, by quality, and by read.
 *
 * Qualities count only for what they turn out to mean, so no basecaller is assumed. */
#include "pileup.h"

enum {
    MAX_ERROR = 8,  /* bases of an indel; a longer one is more often true, or a broken read */
    LONG_RUN = 4,   /* from this length on, most reads may get a homopolymer wrong */
    MIN_SHARED = 4, /* fewer reads share an error by chance */
    STRIDE = 3,     /* qualities are counted at every so many bases */
};

/* A rare class starts out with this many errors, at the rate of the wider class. */
static const double PRIOR_ERRORS = 6;
/* Beyond three times the error rate, no context explains this share of the reads. */
static const double MIN_SHARED_SHARE = 0.15;
/* No error is ruled out, however clean the window. */
static const double MIN_CHANCE = 2e-5;

typedef struct {
    double substituted[CONTEXTS][OTHER], in_context[CONTEXTS];
    double deleted[RUN_CLASSES + 1], doubled[RUN_CLASSES + 1], in_run[RUN_CLASSES + 1], inserted;
    double wrong[ERROR_KINDS][QUALITY_CLASSES], of_quality[ERROR_KINDS][QUALITY_CLASSES];
    double shared; /* the share of the depth from which on a difference is a true one */
} Counts;

/* The base with its two neighbours, as a read of that strand has them. */
int context_of(Text text, int at, bool reverse) {
    int before = code_of(text.bases[max(at - 1, 0)]), own = code_of(text.bases[at]);
    int after = code_of(text.bases[min(at + 1, text.size - 1)]);
    return reverse ? (after << 4 | own << 2 | before) ^ 0x2A : before << 4 | own << 2 | after;
}

/* Too many reads have this difference for it to be counted as an error of each. */
static bool is_shared(const Counts *counts, int votes, const Column *tally, int run) {
    return run < LONG_RUN && votes >= MIN_SHARED && votes >= counts->shared * tally->depth;
}

/* Counts the error that the read's current step is, and gives its bases; 0 if it is none. */
static int count_error(const Pile *pile, const Read *read, Counts *counts) {
    Step step = read->steps[read->step];
    const Column *tally = pile->tallies + read->column;
    const uint8_t *quality = read->qualities + read->offset;
    int length = length_of(step), code = letter_code(read->text.bases[read->offset]);
    if (kind_of(step) == MATCH || length > MAX_ERROR) return 0;
    if (kind_of(step) == MISMATCH) {
        int errors = 0, room = pile->template.size - read->column;
        for (int at = 0; at < min(length, room); at++) {
            code = letter_code(read->text.bases[read->offset + at]);
            if (code == OTHER || is_shared(counts, tally[at].replaced[code], tally + at, 1))
                continue;
            int context = context_of(pile->template, read->column + at, read->reverse);
            counts->substituted[context][code ^ 2 * read->reverse]++;
            counts->wrong[SUBSTITUTED][quality[at]]++, errors++;
        }
        return errors;
    }
    int run = min(run_length(pile->template, read->column), RUN_CLASSES);
    if (kind_of(step) == DELETION) {
        if (is_shared(counts, tally->deleted, tally, run)) return 0;
        for (int at = 0, room = pile->template.size - read->column; at < min(length, room); at++) {
            int start = read->column + at;
            while (start && pile->template.bases[start - 1] == pile->template.bases[start]) start--;
            counts->deleted[min(run_length(pile->template, start), RUN_CLASSES)]++;
        }
        if (run < LONG_RUN) counts->wrong[DELETED][min(quality[-1], quality[0])]++;
        return length;
    }
    bool doubles = read->text.bases[read->offset] == pile->template.bases[read->column];
    if (is_shared(counts, tally->inserted[code], tally, doubles ? run : 1)) return 0;
    counts->doubled[run] += doubles, counts->inserted += length - doubles;
    if (!doubles || run < LONG_RUN) counts->wrong[INSERTED][*quality]++;
    return length;
}

/* The read's bases that lie in the window. */
static Span part_inside(const Pile *pile, Read *read) {
    int first = max(read->first, 0), last = min(read->last, pile->template.size);
    return first < last ? (Span){offset_at(read, first), offset_at(read, last)} : (Span){0, 0};
}

/* Leaves each read's number of errors in its `noise`. */
static void count_errors(Pile *pile, Counts *counts) {
    Text template = pile->template;
    double edits = 0, bases = 1;
    for (const Column *tally = pile->tallies; tally < pile->tallies + template.size; tally++)
        edits += tally->edits, bases += tally->depth;
    counts->shared = MIN_SHARED_SHARE + 3 * edits / bases;
    for (Read *read = pile->reads; read < pile->reads + pile->read_count; read++) {
        Span part = part_inside(pile, read);
        for (const uint8_t *at = read->qualities + part.start + 1; at < read->qualities + part.end;
             at += STRIDE) {
            counts->of_quality[SUBSTITUTED][*at]++;
            counts->of_quality[DELETED][min(at[-1], *at)]++;
        }
        read->noise = 0;
        for (rewind_read(read); read->step < read->step_count && read->column < template.size;
             next_step(read))
            if (read->column >= 0) read->noise += count_error(pile, read, counts);
        rewind_read(read);
    }
    memcpy(counts->of_quality[INSERTED], counts->of_quality[SUBSTITUTED],
           sizeof *counts->of_quality);
    for (int column = 0, run_end = 0, run = 0; column < template.size; column++) {
        const Column *tally = pile->tallies + column;
        if (column == run_end) run = run_length(template, column), run_end += run;
        counts->in_run[min(run, RUN_CLASSES)] += tally->depth;
        counts->in_context[context_of(template, column, true)] += tally->reverse_depth;
        counts->in_context[context_of(template, column, false)] +=
            tally->depth - tally->reverse_depth;
    }
}

static double sum(const double *values, int count) {
    double total = 0;
    while (count--) total += values[count];
    return total;
}

static double rate(double errors, double bases, double prior) {
    return fmax((errors + PRIOR_ERRORS) / (bases + PRIOR_ERRORS / prior), MIN_CHANCE);
}

static void fit_substitutions(const Counts *counts, ErrorModel *errors) {
    double called[OTHER][OTHER] = {{0}}, bases[OTHER] = {0};
    for (int context = 0; context < CONTEXTS; context++) {
        bases[context >> 2 & 3] += counts->in_context[context];
        for (int code = 0; code < OTHER; code++)
            called[context >> 2 & 3][code] += counts->substituted[context][code];
    }
    for (int context = 0; context < CONTEXTS; context++)
        for (int code = 0, own = context >> 2 & 3; code < OTHER; code++)
            errors->substitution[context][code] =
                rate(counts->substituted[context][code], counts->in_context[context],
                     rate(called[own][code], bases[own], errors->substitutions / 3));
}

static float error_of_base(const ErrorModel *errors, int quality) {
    return errors->substitutions * errors->by_quality[SUBSTITUTED][quality] +
           (errors->insertion + errors->doubling[0]) * errors->by_quality[INSERTED][quality] +
           errors->deletion[0] * errors->by_quality[DELETED][quality];
}

void measure_errors(Pile *pile) {
    Counts counts = {0};
    ErrorModel *errors = &pile->errors;
    count_errors(pile, &counts);
    double bases = sum(counts.in_run, RUN_CLASSES + 1), guess = 0.01;
    errors->substitutions = rate(sum(counts.wrong[SUBSTITUTED], QUALITY_CLASSES), bases, guess);
    errors->insertion = rate(counts.inserted, bases, guess);
    errors->deletion[0] = rate(sum(counts.deleted, RUN_CLASSES + 1), bases, guess);
    errors->doubling[0] = rate(sum(counts.doubled, RUN_CLASSES + 1), bases, guess);
    errors->edits =
        errors->substitutions + errors->insertion + *errors->deletion + *errors->doubling;
    for (int run = 1; run <= RUN_CLASSES; run++) {
        errors->deletion[run] =
            rate(counts.deleted[run], counts.in_run[run], errors->deletion[run - 1]);
        errors->doubling[run] =
            rate(counts.doubled[run], counts.in_run[run], errors->doubling[run - 1]);
    }
    fit_substitutions(&counts, errors);
    for (int kind = 0; kind < ERROR_KINDS; kind++) {
        const double *wrong = counts.wrong[kind], *all = counts.of_quality[kind];
        double mean = sum(wrong, QUALITY_CLASSES) / (sum(all, QUALITY_CLASSES) + 1);
        for (int quality = 0; quality < QUALITY_CLASSES; quality++)
            errors->by_quality[kind][quality] = (wrong[quality] + 1) / (mean * all[quality] + 1);
    }

    for (int quality = 0; quality < QUALITY_CLASSES; quality++)
        errors->of_base[quality] = error_of_base(errors, quality);
    for (Read *read = pile->reads; read < pile->reads + pile->read_count; read++) {
        Span part = part_inside(pile, read);
        float promised = 0;
        for (int at = part.start; at < part.end; at += STRIDE * STRIDE)
            promised += STRIDE * STRIDE * errors->of_base[read->qualities[at]];
        read->noise = rate(read->noise, promised, 1);
    }
}
