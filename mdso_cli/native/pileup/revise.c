/* Writes the next template from the aligned reads, left to right. */

#include "pileup.h"

enum {
    PIN_SPACING = 24, /* the least length of a stretch that is checked as a whole */
    THIN = 6, /* up to this depth, one read of good quality may be right against the others */
    MAX_EDITS = 1 + 2 * OTHER, /* of one column: its deletion, and each base before or instead */
};

/* Shares of the depth. Errors scatter the votes for a true edit, so it may have well under half. */
static const float DOUBTFUL = 0.17f, LIKELY = 0.4f, CLEAR = 0.7f, SURE = 0.9f;
/* At about one place in a thousand, some of these shares of one strand's reads make the same error,
 * as at a methylated motif; or both strands hold a second allele. Elsewhere hardly any read does.
 */
static const double ODD_SHARES[] = {0.3, 0.6, 0.85}, ODD_PLACES = 1e-3, STRAY_SHARE = 0.002;
/* A base that a whole strand speaks against is wrong at least this often. */
static const double ONE_STRAND_DOUBT = 0.02;

typedef struct {
    Pile *pile;
    bool weigh; /* or else go by the votes alone */
    Called *out;
    int *written_at; /* for each column that is done, where it starts in `out` */
    int start, changes;
    double doubt; /* about the next base */
} Reviser;

/* Whether `more` bases still leave room for the columns from `next` on. */
static bool has_room(const Reviser *reviser, int more, int next) {
    Pile *pile = reviser->pile;
    return reviser->out->size + more + pile->template.size - next <= pile->capacity;
}

static bool replace_stretch(Reviser *reviser, int from, int to, const Stretch *better) {
    Called *out = reviser->out;
    if (!has_room(reviser, better->size, to)) return false;
    reviser->written_at[from] = out->size;
    for (int column = from + 1; column < to; column++) reviser->written_at[column] = UNALIGNED;
    uint8_t quality = phred(reviser->pile->errors.edits); /* it is one read's */
    for (int at = 0; at < better->size; at++) add_base(out, better->bases[at], quality);
    reviser->changes += max(to - from, better->size);
    return true;
}

/* One way to write a column: a base to insert before it, and its own. Zero is none. */
typedef struct {
    char inserted, base;
    int votes;
    double doubt; /* the chance that another is right, once they have been weighed */
} Edit;

static int spell(Edit edit, char *out) {
    int size = 0;
    if (edit.inserted) out[size++] = edit.inserted;
    if (edit.base) out[size++] = edit.base;
    return size;
}

/* The edits with at least `least` votes; the one with most comes first. */
static int proposed_edits(const Column *tally, char own, int least, Edit *edits) {
    int count = 0;
    if (tally->deleted >= least) edits[count++] = (Edit){0, 0, tally->deleted, 0};
    for (int code = 0; code < OTHER; code++) {
        if (tally->replaced[code] >= least)
            edits[count++] = (Edit){0, LETTERS[code], tally->replaced[code], 0};
        if (tally->inserted[code] >= least)
            edits[count++] = (Edit){LETTERS[code], own, tally->inserted[code], 0};
    }
    for (int i = 1; i < count; i++)
        if (edits[i].votes > edits[0].votes) {
            Edit first = edits[0];
            edits[0] = edits[i], edits[i] = first;
        }
    return count;
}

/* The log of how likely the reads are if `own` is the true spelling, and `other` its only rival. */
static double support(const Voice *voices, int count, int own, int other) {
    double clean[2], odd[2] = {-INFINITY, -INFINITY}, mixed = 0;
    for (int strand = 0; strand < 2; strand++) {
        clean[strand] = mixture(voices, count, strand, own, other, STRAY_SHARE);
        for (size_t at = 0; at < sizeof ODD_SHARES / sizeof *ODD_SHARES; at++) {
            double found = mixture(voices, count, strand, own, other, ODD_SHARES[at]);
            odd[strand] = fmax(odd[strand], found), mixed += at ? 0 : found;
        }
    }
    double unusual = fmax(fmax(odd[0] + clean[1], clean[0] + odd[1]), mixed) + log(ODD_PLACES);
    return fmax(clean[0] + clean[1], unusual);
}

/* The log of the odds of one spelling over another. */
static double lead_of(const Voice *voices, int count, int own, int other) {
    double all_other =
        mixture(voices, count, 0, own, other, 1) + mixture(voices, count, 1, own, other, 1);
    return support(voices, count, own, other) - support(voices, count, other, own) - all_other;
}

/* The same by each strand alone, if its reads make only the errors that were learned. */
static double strand_lead(const Voice *voices, int count, bool reverse, int own, int other) {
    return mixture(voices, count, reverse, own, other, STRAY_SHARE) -
           mixture(voices, count, reverse, own, other, 1 - STRAY_SHARE);
}

/* Strands that agree are simply added up, which makes the most of noisy reads. */
static bool beats(const Voice *voices, int count, int own, int other) {
    double forward = strand_lead(voices, count, false, own, other);
    double reverse = strand_lead(voices, count, true, own, other);
    bool at_odds = fmin(forward, reverse) < log(ODD_PLACES) && fmax(forward, reverse) > 0;
    at_odds |= fmax(forward, reverse) > -log(ODD_PLACES) && fmin(forward, reverse) < 0;
    return (at_odds ? lead_of(voices, count, own, other) : forward + reverse) > 0;
}

/* Spells what is written of `span`, and then the template with one edit of column `at`. */
static Text spell_stretch(const Reviser *reviser, Span span, int column, int at, Edit edit,
                          char *bases) {
    const char *template = reviser->pile->template.bases;
    int size = 0;
    for (int written = reviser->written_at[span.start]; written < reviser->out->size; written++)
        bases[size++] = reviser->out->bases[written] & ~LOWER_CASE;
    for (; column < span.end; column++)
        size += spell(column == at ? edit : (Edit){.base = template[column]}, bases + size);
    return (Text){bases, size};
}

/* The edit of a later column that has most votes, if those are more than `best` has. */
static int stronger_edit(const Pile *pile, int column, int end, Edit *best) {
    int found = UNALIGNED;
    for (Edit edits[MAX_EDITS]; ++column < end;)
        if (proposed_edits(pile->tallies + column, pile->template.bases[column], best->votes + 1,
                           edits))
            *best = *edits, found = column;
    return found;
}

/* The likeliest of `edits`, of which the first changes nothing.
 *
 * One error of the template also draws some votes to the columns beside it. An edit there may help
 * a little and then block the true one, so the strongest edit ahead is weighed as a rival. */
static Edit weigh_edits(const Reviser *reviser, int column, const Edit *edits, int count) {
    Pile *pile = reviser->pile;
    Span span = around_edit(pile->template, column, column + run_length(pile->template, column));
    span.start = max(span.start, reviser->start);
    while (reviser->written_at[span.start] == UNALIGNED) span.start++;
    if (reviser->out->size - reviser->written_at[span.start] + span.end - column >= MAX_STRETCH)
        return (Edit){0, edits->base, 0, (double)edits[1].votes / pile->tallies[column].depth};

    char spellings[MAX_CHOICES][MAX_STRETCH];
    Text choices[MAX_CHOICES];
    for (int i = 0; i < count; i++)
        choices[i] = spell_stretch(reviser, span, column, column, edits[i], spellings[i]);
    Edit rival = edits[1];
    int ahead = stronger_edit(pile, column, span.end - FLANK / 2, &rival), all = count;
    if (ahead != UNALIGNED)
        choices[all++] = spell_stretch(reviser, span, column, ahead, rival, spellings[count]);

    Voice *voices;
    int heard = hear_reads(pile, span, choices, all, &voices), best = 0;
    for (int i = 1; i < all && heard; i++)
        if (beats(voices, heard, i, best)) best = i;
    if (best == count) return edits[0];
    Edit chosen = edits[best];
    for (int i = 0; i < count; i++) {
        if (i == best) continue;
        chosen.doubt += 1 / (1 + exp(lead_of(voices, heard, best, i)));
        for (int strand = 0; strand < 2; strand++)
            if (strand_lead(voices, heard, strand, best, i) < 2 * log(ODD_PLACES))
                chosen.doubt = fmax(chosen.doubt, ONE_STRAND_DOUBT);
    }
    return chosen;
}

static Edit choose_edit(const Reviser *reviser, int column) {
    const Column *tally = &reviser->pile->tallies[column];
    Edit edits[1 + MAX_EDITS] = {{0, reviser->pile->template.bases[column], 0, 0}};
    bool by_quality = reviser->weigh && reviser->pile->has_qualities && tally->depth <= THIN;
    int least = by_quality ? 1 : max(2, DOUBTFUL * tally->depth + 0.99f);
    if (tally->edits < least || (tally->depth < MIN_DEPTH && !by_quality)) return edits[0];
    int count = proposed_edits(tally, edits->base, least, edits + 1);
    if (!count) return edits[0];
    if (!reviser->weigh) return edits[edits[1].votes > LIKELY * tally->depth];
    if (edits[1].votes > SURE * tally->depth && !by_quality) return edits[1];
    return weigh_edits(reviser, column, edits, 1 + count);
}

/* The chance that all reads have one error here, so that nothing speaks against it. */
static double shared_error(Pile *pile, int column) {
    const ErrorModel *errors = &pile->errors;
    int depth = pile->tallies[column].depth, run = run_length(pile->template, column);
    if (!depth) return errors->edits;
    if (column && pile->template.bases[column - 1] == pile->template.bases[column]) run = 0;
    /* A run that is one base longer is a quarter as common, and has more ways to lose a base. */
    double lost = (run + 1) * errors->deletion[min(run + 1, RUN_CLASSES)];
    double shortened = run > 1 ? pow(fmin(lost, 0.5), depth) / 4 : 0, wrong = 1;
    if (depth >= THIN) return shortened;
    /* An error has about five spellings, and the reads must all make the same. */
    for (Read *read = pile->reads; read < pile->reads + pile->read_count; read++) {
        int offset = column < read->last ? offset_at(read, column) : UNALIGNED;
        if (offset != UNALIGNED)
            wrong *= fmin(read->noise * errors->of_base[read->qualities[offset]], 0.6) / 5;
    }
    return 5 * wrong + shortened;
}

static void revise_column(Reviser *reviser, int column) {
    Pile *pile = reviser->pile;
    const Column *tally = &pile->tallies[column];
    Called *out = reviser->out;
    Edit edit = {0, pile->template.bases[column], 0, 0};
    reviser->written_at[column] = out->size;
    if (tally->edits && has_room(reviser, 2, column + 1)) {
        Stretch better;
        if (2 * tally->long_insertions > tally->depth &&
            typical_piece(pile, column, column + 1, &better) &&
            replace_stretch(reviser, column, column + 1, &better))
            return;
        edit = choose_edit(reviser, column);
    }
    reviser->changes += edit.votes && edit.votes <= CLEAR * tally->depth;
    /* The doubt about a base that was dropped goes to the next one. */
    reviser->doubt += edit.doubt + (reviser->weigh ? shared_error(pile, column) : 0);
    if (letter_code(edit.base) == OTHER && edit.base) reviser->doubt = 1;
    char spelling[2];
    for (int at = 0, size = spell(edit, spelling); at < size; at++, reviser->doubt = 0)
        add_base(out, spelling[at] | (tally->depth < MIN_DEPTH) * LOWER_CASE,
                 phred(reviser->doubt));
}

/* A column at which the reads' alignments can be trusted. */
static bool is_pin(Pile *pile, int column) {
    const Column *tally = &pile->tallies[column];
    return !pile->periods[column] && tally->anchored >= 2 && 8 * tally->anchored >= tally->depth;
}

/* Appends the columns from `start` to `end` to `out`, in lower case where too few reads cover them.
 * Gives the number of changes that may have left an error beside them. */
int revise(Pile *pile, int start, int end, bool weigh, Called *out) {
    Reviser reviser = {pile, weigh, out, GROW(pile->rooms.written_at, end + 1, int), start, 0, 0};
    const Column *tallies = pile->tallies;
    for (int from = start, to; from < end; from = to) {
        to = min(from + PIN_SPACING, end);
        while (to < end && !is_pin(pile, to) && tallies[to].depth >= MIN_DEPTH) to++;
        Stretch better;
        if (mend_stretch(pile, from, to, weigh, &better) &&
            replace_stretch(&reviser, from, to, &better))
            continue;
        for (int column = from; column < to; column++) revise_column(&reviser, column);
    }
    return reviser.changes;
}
