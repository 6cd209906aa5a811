/* Finds the sites at which a second allele is too common, on both strands, to be error.
 *
 * The alignments only propose alleles. Each read is then weighed against both spellings. */
#include "pileup.h"

enum {
    MIN_READS = 3,   /* that show an allele */
    MAX_WEIGHED = 3, /* bases of an indel; a longer one shows by the length of a read's piece */
    MAX_SHIFT = 100, /* bases by which errors move the start of a long indel */
    MIN_UNITS = 3,   /* of a tandem repeat in which reads slip */
    FIT_ROUNDS = 8,
};

/* A rarer allele cannot be told from errors that depend on more context than was learned. */
static const double MIN_SHARE = 0.03;
/* In natural logs: the lead over errors that one strand makes, which are about as common as true
 * sites; and the lead by the votes alone below which weighing the reads is not worth its time. */
static const double MIN_STRAND_LEAD = 2, MIN_PROPOSED_LEAD = 4;
/* Errors that no quality gives away may add this much to their usual rate at a place. */
static const double HIDDEN_SUBSTITUTIONS = 0.2, HIDDEN_INDELS = 1.5;
/* Context that was not learned multiplies the errors at a place. This is the spread of the log. */
static const double CONTEXT_SPREAD = 0.6;
static const double PHRED_PER_LOG = 10 / M_LN10;
/* Elsewhere, each further base makes a false indel this much rarer. */
static const double LONGER_ERROR = 0.35;
/* A read counts for an allele from these odds on. */
static const double CLEAR_ODDS = 3;

/* `size` bases are inserted before the column; or if it is negative, deleted from there on. */
typedef struct {
    int column, size;
    const char *bases;
    int votes;
} Indel;

typedef struct {
    int column, removed;
    Text added;
    int votes;
    int end;          /* of the columns through which it could be moved */
    double errors[2]; /* the share of each strand's reads that show it by error */
} Allele;

static int by_indel(const void *one, const void *other) {
    const Indel *a = one, *b = other;
    if (a->column != b->column) return a->column - b->column;
    return a->size != b->size ? a->size - b->size : memcmp(a->bases, b->bases, max(a->size, 0));
}

/* The distinct ones, in order. A column with too few edits to hold a short allele is passed over.
 */
static int list_indels(Pile *pile) {
    int count = 0, kept = 0;
    for (Read *read = pile->reads; read < pile->reads + pile->read_count; read++) {
        for (rewind_read(read); read->step < read->step_count; next_step(read)) {
            Step step = read->steps[read->step];
            int column = read->column, size = bases_of(step) - columns_of(step);
            if (!size || column < 0 || column + columns_of(step) >= pile->template.size) continue;
            const Column *tally = pile->tallies + column;
            if (abs(size) > MAX_WEIGHED ||
                tally->edits >= fmax(MIN_READS, MIN_SHARE * tally->depth))
                *PUSH(pile->rooms.indels, count, Indel) =
                    (Indel){column, size, read->text.bases + read->offset, 1};
        }
        rewind_read(read);
    }
    Indel *indels = GROW(pile->rooms.indels, count, Indel);
    qsort(indels, count, sizeof *indels, by_indel);
    for (int at = 0; at < count; at++)
        if (kept && !by_indel(indels + kept - 1, indels + at))
            indels[kept - 1].votes++;
        else
            indels[kept++] = indels[at];
    return kept;
}

/* Reads spell a long indel in several ways. The commonest takes all their votes, the others none.
 */
static int pooled_votes(const Indel *indels, int count, const Indel *own) {
    if (abs(own->size) <= MAX_WEIGHED) return own->votes;
    int votes = 0, reach = min(2 * FLANK + abs(own->size), MAX_SHIFT);
    const Indel *other = own;
    while (other > indels && other[-1].column >= own->column - reach) other--;
    for (; other < indels + count && other->column <= own->column + reach; other++) {
        if (5 * abs(other->size - own->size) > max(abs(own->size), abs(other->size))) continue;
        if (other->votes > own->votes || (other->votes == own->votes && other < own)) return 0;
        votes += other->votes;
    }
    return votes;
}

/* Reads miscount the units of a tandem repeat about as they do a homopolymer's bases. */
static Allele as_allele(const Pile *pile, Indel indel) {
    Text template = pile->template;
    const char *here = template.bases + indel.column, *unit = indel.size > 0 ? indel.bases : here;
    int size = abs(indel.size), period = 1, tract = 0;
    while (size % period || memcmp(unit, unit + period, size - period)) period++;
    while (indel.column + tract < template.size && here[tract] == unit[tract % period]) tract++;
    const ErrorModel *model = &pile->errors;
    int units = tract / period, kind = min(units, RUN_CLASSES);
    double errors = !units ? model->insertion
                           : units * (indel.size > 0 ? model->doubling : model->deletion)[kind];
    if (units < MIN_UNITS) errors *= pow(LONGER_ERROR, min(size - 1, MAX_WEIGHED));
    return (Allele){indel.column, max(-indel.size, 0),  {(char *)indel.bases, max(indel.size, 0)},
                    indel.votes,  indel.column + tract, {errors, errors}};
}

static int hear_by_bases(Pile *pile, const Allele *allele, Voice **voices) {
    Span span = around_edit(pile->template, allele->column, allele->end);
    char *bases = pile->template.bases + span.start, spelling[MAX_STRETCH];
    int size = span.end - span.start, before = allele->column - span.start;
    if (size + allele->added.size > MAX_STRETCH) return 0;
    memcpy(spelling, bases, before);
    memcpy(spelling + before, allele->added.bases, allele->added.size);
    memcpy(spelling + before + allele->added.size, bases + before + allele->removed,
           size - before - allele->removed);
    Text choices[] = {{bases, size}, {spelling, size + allele->added.size - allele->removed}};
    return hear_reads(pile, span, choices, 2, voices);
}

/* Each base by which a read's piece is nearer to one length makes that some four times likelier. */
static int hear_by_length(Pile *pile, const Allele *allele, Voice **voices) {
    int change = allele->added.size - allele->removed, heard = 0;
    int reach = min(2 * FLANK + abs(change) / 2, MAX_SHIFT), last = pile->template.size;
    Span span = {max(allele->column - reach, 0), min(allele->end + reach, last)};
    while (span.start && pile->periods[span.start]) span.start--;
    while (span.end < last && pile->periods[span.end]) span.end++;
    double blur = MAX_WEIGHED + abs(change) / 5. + pile->errors.edits * (span.end - span.start) / 2;
    *voices = GROW(pile->rooms.voices, pile->read_count, Voice);
    for (Read *read = pile->reads; read < pile->reads + pile->read_count; read++) {
        Text piece;
        if (!piece_of(read, span.start, span.end, &piece)) continue;
        int gained = piece.size - (span.end - span.start), off = abs(gained - change);
        int lead = min(abs(gained), off) > blur ? 0 : max(min(abs(gained) - off, FLANK), -FLANK);
        (*voices)[heard++] = (Voice){read, {1, ldexpf(1, 2 * lead)}};
    }
    return heard;
}

/* The likeliest share of the second allele, among the reads of these strands. */
static double fit_share(const Voice *voices, int count, int first_strand, int last_strand) {
    double share = 0.3;
    for (int round = 0; round < FIT_ROUNDS; round++) {
        double holders = 0, reads = 1e-9;
        for (const Voice *voice = voices; voice < voices + count; voice++) {
            double odds = odds_of(voice, 0, 1);
            if (odds == 1 || voice->read->reverse < first_strand ||
                voice->read->reverse > last_strand)
                continue;
            holders += share * odds / (1 - share + share * odds), reads++;
        }
        share = holders / reads;
    }
    return share;
}

/* As `mixture`, if all reads have the usual allele, and that place only multiplies their errors. */
static double by_context(const Voice *voices, int count, bool reverse, int usual, double errors) {
    double reads = 0, wrong = 0, logs = 0;
    for (const Voice *voice = voices; voice < voices + count; voice++)
        if (voice->read->reverse == reverse) reads++, wrong += odds_of(voice, usual, !usual) > 1;
    /* The spread counts for a few errors at the usual rate. */
    double prior = 1 / (CONTEXT_SPREAD * CONTEXT_SPREAD);
    double factor = fmax((wrong + prior) / (reads * errors + prior), 1);
    for (const Voice *voice = voices; voice < voices + count; voice++)
        if (voice->read->reverse == reverse)
            logs += log(fmin(fmax(odds_of(voice, usual, !usual), 1), factor));
    logs -= reads * errors * (factor - 1) + prior * log(factor) * log(factor) / 2;
    return logs + mixture(voices, count, reverse, 0, 1, usual);
}

/* By how much two alleles explain the reads better than errors do; 0 if those of one strand do as
 * well. */
static double lead_over_errors(const Allele *allele, const Voice *voices, int count) {
    double share = fit_share(voices, count, 0, 1), mixed = 0, errors = 0, of_one_strand = 0;
    double hidden = allele->removed == allele->added.size ? HIDDEN_SUBSTITUTIONS : HIDDEN_INDELS;
    int shown[2] = {0};
    for (const Voice *voice = voices; voice < voices + count; voice++)
        shown[0] += odds_of(voice, 1, 0) >= CLEAR_ODDS,
            shown[1] += odds_of(voice, 0, 1) >= CLEAR_ODDS;
    /* The reads of a neighbouring allele may lean to this one, but their alignments lack it. And
     * where few reads show either allele, the template is wrong instead. */
    if (2 * allele->votes < shown[1] || 5 * (shown[0] + shown[1]) < 2 * count) return 0;
    if (fmin(share, 1 - share) < MIN_SHARE) return 0;
    for (int strand = 0; strand < 2; strand++) {
        double rare = hidden * allele->errors[strand];
        if (rare >= fmin(share, 1 - share)) return 0;
        double usual = mixture(voices, count, strand, 0, 1, share < 0.5 ? rare : 1 - rare);
        usual =
            fmax(usual, by_context(voices, count, strand, share >= 0.5, allele->errors[strand]));
        double own = mixture(voices, count, strand, 0, 1, fit_share(voices, count, strand, strand));
        mixed += mixture(voices, count, strand, 0, 1, share), errors += usual;
        of_one_strand = fmax(of_one_strand, own - usual);
    }
    double lead = mixed - errors;
    return lead >= of_one_strand + MIN_STRAND_LEAD ? lead : 0;
}

static void try_allele(Pile *pile, Allele allele) {
    int depth = pile->tallies[allele.column].depth, votes = allele.votes;
    double expected = depth * (allele.errors[0] + allele.errors[1]) / 2;
    if (min(votes, depth - votes) < fmax(MIN_READS, MIN_SHARE * depth) || votes < expected) return;
    if (votes * log(votes / expected) - votes + expected < MIN_PROPOSED_LEAD) return;
    Voice *voices;
    bool is_long = max(allele.removed, allele.added.size) > MAX_WEIGHED;
    int count = (is_long ? hear_by_length : hear_by_bases)(pile, &allele, &voices);
    double lead = count ? lead_over_errors(&allele, voices, count) : 0;
    if (lead * PHRED_PER_LOG < pile->min_quality) return;

    Site site = {allele.column, allele.removed, allele.added.size,
                 {{0}},         count,          lead * PHRED_PER_LOG};
    for (const Voice *voice = voices; voice < voices + count; voice++) {
        double odds = odds_of(voice, 0, 1);
        site.reads[voice->read->reverse][odds > 1] += fmax(odds, 1 / odds) >= CLEAR_ODDS;
        *PUSH(pile->rooms.calls, pile->calls, Call) =
            (Call){voice->read - pile->reads, pile->sites, log(odds)};
    }
    *PUSH(pile->rooms.sites, pile->sites, Site) = site;
    char *added = GROW(pile->rooms.added, pile->added + site.added, char) + pile->added;
    memcpy(added, allele.added.bases, site.added);
    pile->added += site.added;
}

/* Adds the sites that start in these columns, in order, and the reads' calls there. */
void find_sites(Pile *pile, Span columns) {
    tally_reads(pile);
    measure_errors(pile);
    int count = list_indels(pile);
    const Indel *indels = pile->rooms.indels.items, *next = indels;
    for (int column = columns.start; column < columns.end; column++) {
        for (; next < indels + count && next->column <= column; next++) {
            Indel indel = *next;
            if (indel.column == column &&
                (indel.votes = pooled_votes(indels, count, next)) >= MIN_READS)
                try_allele(pile, as_allele(pile, indel));
        }
        for (int code = 0; code < OTHER; code++) {
            Allele allele = {
                column,     1,  {(char *)LETTERS + code, 1}, pile->tallies[column].replaced[code],
                column + 1, {0}};
            if (allele.votes < MIN_READS) continue;
            for (int strand = 0; strand < 2; strand++)
                allele.errors[strand] = pile->errors.substitution[context_of(
                    pile->template, column, strand)][code ^ 2 * strand];
            try_allele(pile, allele);
        }
    }
}
