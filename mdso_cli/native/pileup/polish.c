/* The rounds that turn one window of the draft into its consensus. */
#include "pileup.h"

enum {
    FIRST_DEPTH = 12, /* enough to take most errors out of the draft, which makes the rest cheap */
    MAX_ROUNDS = 6,
    SETTLED = 2000, /* bases for each change that a round may leave unchecked */
    BIN = 64,       /* columns; the grain at which a depth limit is kept */
    BLUR = 256,     /* bases by which a read's expected place is commonly off */
};

/* The draft has a read's errors too. Two reads with 15% each share one of these per 70 bases. */
static const Seeding FIRST_SEEDING = {.k = 11, .density = 0.5};

/* The part of the read that is expected where there are fewer than `max_depth` reads so far. */
static Span needed_part(const Read *read, Text template, const int *depths, int max_depth) {
    double from = read->from * template.size, to = read->to * template.size;
    int first = max(from, 0) / BIN, last = min(to, template.size) / BIN;
    while (first <= last && depths[first] >= max_depth) first++;
    while (first <= last && depths[last] >= max_depth) last--;
    if (first > last || to < from + 1) return (Span){0, 0};
    double size = read->text.size, step = size / (to - from);
    return (Span){fmin(fmax((first * BIN - from) * step - BLUR, 0), size),
                  fmax(fmin(((last + 1) * BIN - from) * step + BLUR, size), 0)};
}

/* Takes the reads in their order, until the depth is `max_depth`. */
static void align_reads(Pile *pile, int max_depth, int slack) {
    Aligner *aligner = &pile->aligner;
    int size = pile->template.size, bins = size / BIN + 1;
    int *depths = memset(GROW(pile->rooms.depths, bins, int), 0, bins * sizeof(int));
    set_target(aligner, pile->template, 0);
    for (Read *read = pile->reads; read < pile->reads + pile->read_count; read++) {
        read->first = 0, read->last = -1, read->first_step = read->step_count = aligner->rows = 0;
        Span part = needed_part(read, pile->template, depths, max_depth);
        if (part.end <= part.start) continue;
        double scale = (read->to - read->from) * size / read->text.size;
        Guide guide = {false, read->from * size + scale * part.start, scale, slack};
        align_read(aligner, (Text){read->text.bases + part.start, part.end - part.start}, &guide);
        if (!aligner->rows) continue;
        const Row *rows = aligner->rooms.rows.items, *best = rows;
        for (const Row *row = rows; row < rows + aligner->rows; row++)
            if (row->score > best->score) best = row;
        read->first = best->on_target.start, read->last = best->on_target.end;
        read->first_offset = part.start + best->on_read.start;
        read->first_step = best->first_step, read->step_count = best->steps;
        for (int bin = read->first / BIN; bin <= read->last / BIN; bin++) depths[bin]++;
    }
    tally_reads(pile);
}

/* Writes the last round again, between the ends that the reads show. */
static void revise_with_ends(Pile *pile, End starts, End ends, Called *out) {
    char bases[MAX_GROWN];
    uint8_t qualities[MAX_GROWN];
    Called grown = {bases, qualities, 0};
    int from = 0, to = pile->template.size;
    out->size = 0;
    if (starts) settle_end(pile, -1, starts, &from, &grown);
    for (; grown.size; grown.size--)
        add_base(out, bases[grown.size - 1], qualities[grown.size - 1]);
    if (ends) settle_end(pile, 1, ends, &to, &grown);
    revise(pile, from, to, true, out);
    for (int at = 0; at < grown.size; at++) add_base(out, bases[at], qualities[at]);
}

/* `slack` is how far the reads' expected places may be off. */
Called polish_window(Pile *pile, int max_depth, int slack, End starts, End ends) {
    Text *template = &pile->template;
    pile->capacity = 2 * template->size + MAX_GAP;
    int room = pile->capacity + 2 * MAX_GROWN;
    template->bases =
        memcpy(GROW(pile->rooms.template, room, char), template->bases, template->size);
    Called out = {GROW(pile->rooms.called, room, char),
                  GROW(pile->rooms.called_qualities, room, uint8_t), 0};
    Seeding seeding = pile->aligner.seeding;
    pile->aligner.max_unrelated = MAX_GAP;
    for (int round = 1;; round++) {
        bool is_first = round == 1;
        pile->aligner.seeding = is_first ? FIRST_SEEDING : seeding;
        align_reads(pile, is_first ? FIRST_DEPTH : max_depth, slack);
        if (!is_first) measure_errors(pile);
        out.size = 0;
        int changes = revise(pile, 0, template->size, !is_first, &out);
        /* A change leaves an error beside it about one time in twenty. Where they take many rounds
         * to grow fewer, the reads are so noisy that this adds little. */
        if (round == MAX_ROUNDS ||
            (!is_first && changes <= max(round - 3, 0) * template->size / SETTLED))
            break;
        template->size = out.size;
        for (int at = 0; at < out.size; at++) template->bases[at] = out.bases[at] & ~LOWER_CASE;
    }
    if (starts || ends) revise_with_ends(pile, starts, ends, &out);
    return out;
}
