/* Writes the next template from the aligned reads, left to right. */

#include "polish.h"

enum {
    PIN_SPACING = 24,          /* the least length of a stretch that is checked as a whole */
    FLANK = 7,                 /* columns on each side of an edit that bear on its likelihood */
    MAX_EDITS = 1 + 2 * OTHER, /* of one column: its deletion, and each base before or instead */
};

/* Shares of the depth. Errors scatter the votes for a true edit, so it may have well under half. */
static const float DOUBTFUL = 0.2f, LIKELY = 0.4f, SURE = 0.75f;

typedef struct {
    const Window *window;
    const ErrorModel *model; /* NULL: go by the votes alone */
    Text *out;
    int *written_at; /* for each column that is done, where it starts in `out` */
    int start, changes;
} Reviser;

/* Whether `more` bases still leave room for the columns from `next` on. */
static bool has_room(const Reviser *reviser, int more, int next) {
    const Window *window = reviser->window;
    return reviser->out->size + more + window->template.size - next <= window->capacity;
}

static bool replace_stretch(Reviser *reviser, int from, int to, const Stretch *better) {
    Text *out = reviser->out;
    if (!has_room(reviser, better->size, to)) return false;
    reviser->written_at[from] = out->size;
    for (int column = from + 1; column < to; column++) reviser->written_at[column] = UNALIGNED;
    memcpy(out->bases + out->size, better->bases, better->size);
    out->size += better->size;
    reviser->changes += max(to - from, better->size);
    return true;
}

/* One way to write a column: a base to insert before it, and its own. Zero is none. */
typedef struct {
    char inserted, base;
    int votes;
} Edit;

static int spell(Edit edit, char *out) {
    int size = 0;
    if (edit.inserted) out[size++] = edit.inserted;
    if (edit.base) out[size++] = edit.base;
    return size;
}

/* The edits with at least `least` votes; the one with most comes first. */
static int proposed_edits(const Tally *tally, char own, int least, Edit *edits) {
    int count = 0;
    if (tally->deleted >= least) edits[count++] = (Edit){0, 0, tally->deleted};
    for (int code = 0; code < OTHER; code++) {
        if (tally->replaced[code] >= least)
            edits[count++] = (Edit){0, LETTERS[code], tally->replaced[code]};
        if (tally->inserted[code] >= least)
            edits[count++] = (Edit){LETTERS[code], own, tally->inserted[code]};
    }
    for (int i = 1; i < count; i++)
        if (edits[i].votes > edits[0].votes) {
            Edit first = edits[0];
            edits[0] = edits[i], edits[i] = first;
        }
    return count;
}

/* The likeliest of `edits`, each seen between what is written and the template still to come. */
static Edit weigh_edits(const Reviser *reviser, int column, const Edit *edits, int count) {
    Text template = reviser->window->template, *out = reviser->out;
    const char *bases = template.bases;
    int from = max(column - FLANK, reviser->start), to = min(column + FLANK, template.size);
    /* A homopolymer's length bears on its errors, so none is cut. */
    while (from > max(column - 3 * FLANK, reviser->start) && bases[from - 1] == bases[from]) from--;
    while (to < min(column + 2 * FLANK, template.size) && bases[to - 1] == bases[to]) to++;
    while (reviser->written_at[from] == UNALIGNED) from++;
    int before = out->size - reviser->written_at[from], after = to - column - 1;
    if (before + 2 + after > MAX_STRETCH) return edits[0];

    const char *written = out->bases + out->size - before;
    char spellings[1 + MAX_EDITS][MAX_STRETCH];
    Text choices[1 + MAX_EDITS];
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < before; j++) spellings[i][j] = written[j] & ~LOWER_CASE;
        int size = before + spell(edits[i], spellings[i] + before);
        memcpy(spellings[i] + size, bases + column + 1, after);
        choices[i] = (Text){spellings[i], size + after};
    }
    return edits[likeliest(reviser->window, reviser->model, from, to, choices, count)];
}

static Edit choose_edit(const Reviser *reviser, int column) {
    const Tally *tally = &reviser->window->tallies[column];
    char own = reviser->window->template.bases[column];
    Edit edits[1 + MAX_EDITS] = {{0, own, 0}};
    int least = max(2, DOUBTFUL * tally->depth + 0.99f);
    if (tally->edits < least) return edits[0];
    int count = proposed_edits(tally, own, least, edits + 1);
    if (!count) return edits[0];
    if (!reviser->model) return edits[edits[1].votes > LIKELY * tally->depth];
    if (edits[1].votes > SURE * tally->depth) return edits[1];
    return weigh_edits(reviser, column, edits, 1 + count);
}

static void revise_column(Reviser *reviser, int column) {
    const Window *window = reviser->window;
    const Tally *tally = &window->tallies[column];
    Text *out = reviser->out;
    Edit edit = {0, window->template.bases[column], 0};
    reviser->written_at[column] = out->size;
    if (tally->edits && tally->depth >= MIN_DEPTH && has_room(reviser, 2, column + 1)) {
        if (2 * tally->long_insertions > tally->depth) {
            Stretch better;
            if (typical_piece(window, column, column + 1, &better) &&
                replace_stretch(reviser, column, column + 1, &better))
                return;
        }
        edit = choose_edit(reviser, column);
    }
    reviser->changes += edit.votes > 0;
    if (tally->depth < MIN_DEPTH) edit.base |= LOWER_CASE;
    out->size += spell(edit, out->bases + out->size);
}

/* A column at which the reads' alignments can be trusted. */
static bool is_pin(const Window *window, int column) {
    const Tally *tally = &window->tallies[column];
    return !window->periods[column] && tally->anchored >= 2 && 8 * tally->anchored >= tally->depth;
}

/* Appends the columns from `start` to `end` to `out`, in lower case where too few reads cover them.
 * Gives the number of bases changed, or -1 if memory runs out. */
int revise(const Window *window, int start, int end, bool weigh, Text *out) {
    ErrorModel model;
    if (weigh) model = measure_errors(window);
    Reviser reviser = {window, weigh ? &model : NULL, out, malloc((end + 1) * sizeof(int)), start,
                       0};
    if (!reviser.written_at) return -1;
    const Tally *tallies = window->tallies;
    for (int from = start, to; from < end; from = to) {
        to = min(from + PIN_SPACING, end);
        while (to < end && !is_pin(window, to) && tallies[to].depth >= MIN_DEPTH) to++;
        Stretch better;
        if (mend_stretch(window, from, to, weigh, &better) &&
            replace_stretch(&reviser, from, to, &better))
            continue;
        for (int column = from; column < to; column++) revise_column(&reviser, column);
    }
    free(reviser.written_at);
    return reviser.changes;
}
