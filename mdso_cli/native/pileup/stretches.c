/* Mends what votes on single columns cannot.
 *
 * Where the template is junk, or has lost or gained a longer piece, the reads' alignments to it
 * scatter. The reads are then compared over a whole stretch, between two columns that are sure. */

#include "pileup.h"

enum {
    SHIFT = 5,      /* bases by which most reads must be longer or shorter, to doubt a stretch */
    BLIND = 60,     /* a polished stretch this long without a sure column is doubted as well */
    CANDIDATES = 8, /* pieces that are compared with each other to find a typical one */
    JUDGES = 24,    /* pieces that decide the number of copies in a tandem repeat */
};

typedef struct {
    Text each[MAX_VOICES];
    int count;
} Pieces;

/* False if they are too few to go by. */
static bool gather_pieces(Pile *pile, int from, int to, Pieces *pieces) {
    pieces->count = 0;
    for (int read = 0; read < pile->read_count && pieces->count < MAX_VOICES; read++) {
        Text *piece = &pieces->each[pieces->count];
        pieces->count += piece_of(&pile->reads[read], from, to, piece) && piece->size <= MAX_GAP;
    }
    return pieces->count >= MIN_DEPTH && to - from <= MAX_GAP;
}

static int by_size(const void *a, const void *b) {
    const Text *x = a, *y = b;
    return x->size != y->size ? x->size - y->size : memcmp(x->bases, y->bases, x->size);
}

/* Keeps up to `count` pieces of middling length, by rising length. */
static void keep_middling(Pieces *pieces, int count) {
    qsort(pieces->each, pieces->count, sizeof(Text), by_size);
    count = min(count, pieces->count);
    memmove(pieces->each, pieces->each + (pieces->count - count) / 2, count * sizeof(Text));
    pieces->count = count;
}

static int total_distance(Pile *pile, Text text, const Pieces *pieces) {
    int sum = 0;
    for (const Text *piece = pieces->each; piece < pieces->each + pieces->count; piece++)
        if (piece->bases != text.bases) sum += edit_distance(&pile->aligner, text, *piece);
    return sum;
}

/* The piece that is closest to the others, if it is closer to them than `own` is. */
static bool closest_piece(Pile *pile, Text own, Pieces *pieces, Stretch *better) {
    keep_middling(pieces, CANDIDATES);
    int count = pieces->count, least = total_distance(pile, own, pieces) * (count - 1);
    const Text *best = NULL;
    for (const Text *piece = pieces->each; piece < pieces->each + count; piece++) {
        int distance = total_distance(pile, *piece, pieces) * count;
        if (distance < least) least = distance, best = piece;
    }
    if (best) memcpy(better->bases, best->bases, better->size = best->size);
    return best;
}

bool typical_piece(Pile *pile, int from, int to, Stretch *better) {
    Pieces pieces;
    Text own = {pile->template.bases + from, to - from};
    return gather_pieces(pile, from, to, &pieces) && closest_piece(pile, own, &pieces, better);
}

/* The longest part of `own` that repeats what stands one period before it. */
static Span cleanest_repeat(Text own, const uint16_t *periods, int *period) {
    Span best = {0, 0};
    for (int at = 0; at < own.size; at++) {
        int step = periods[at];
        if (step < 2 || step > at) continue; /* homopolymers are left to the likelihood */
        int size = common_prefix(own.bases + at, own.bases + at - step, own.size - at);
        if (size > best.end - best.start) best = (Span){at, at + size}, *period = step;
        at += size;
    }
    return best;
}

/* Adds or drops copies of a tandem repeat's unit, if that brings `own` closer to the pieces. */
static bool recount_copies(Pile *pile, Text own, int period, Span repeat, Pieces *pieces,
                           Stretch *better) {
    keep_middling(pieces, JUDGES);
    int lacking = pieces->each[pieces->count / 2].size - own.size;
    if (2 * abs(lacking) < period) return false;
    int least = total_distance(pile, own, pieces), step = lacking > 0 ? period : -period;
    bool found = false;
    for (int change = step; own.size + change <= MAX_GAP; change += step) {
        /* Up to the repeat's end, which the next copy continues; or a period short of that. */
        int kept = repeat.end + min(change, 0), size = own.size + change;
        if (kept < repeat.start - period) break;
        char bases[MAX_GAP];
        memcpy(bases, own.bases, kept);
        for (int at = kept; at < repeat.end + change; at++) bases[at] = bases[at - period];
        memcpy(bases + repeat.end + change, own.bases + repeat.end, own.size - repeat.end);
        int distance = total_distance(pile, (Text){bases, size}, pieces);
        if (distance >= least) break;
        least = distance, found = true;
        memcpy(better->bases, bases, better->size = size);
    }
    return found;
}

/* False if the columns `from` to `to` are best left to the votes. */
bool mend_stretch(Pile *pile, int from, int to, bool is_polished, Stretch *better) {
    Pieces pieces;
    if (!gather_pieces(pile, from, to, &pieces)) return false;
    Text own = {pile->template.bases + from, to - from};
    int longer = 0, shorter = 0, period = 0;
    for (int i = 0; i < pieces.count; i++) {
        longer += pieces.each[i].size >= own.size + SHIFT;
        shorter += pieces.each[i].size <= own.size - SHIFT;
    }
    bool is_off = 2 * max(longer, shorter) > pieces.count;
    Span repeat = cleanest_repeat(own, pile->periods + from, &period);
    if (is_polished && period && recount_copies(pile, own, period, repeat, &pieces, better))
        return true;
    return (is_off || (is_polished && !period && own.size > BLIND)) &&
           closest_piece(pile, own, &pieces, better);
}
