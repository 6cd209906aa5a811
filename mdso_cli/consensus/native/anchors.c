/* Finds a read on the template: the best chain of exact matches near its expected place. */

#include "polish.h"

enum {
    SLACK = 2000,      /* how far the layout's estimate may be off in the middle of a long read */
    STRAY = 32,        /* a chain loses a point per this much of that, so the nearest copy wins */
    MAX_PERIOD = 1024, /* a word that recurs within this is taken to be in a tandem repeat */
    MAX_BREAK = 32,    /* bases of it without such a word, as errors cause */
    SHORT_PERIOD = 32, /* in a repeat of this or less, words fix no place */
    MAX_COPIES = 64,   /* of a word; bounds the work in satellites */
    LOOK_BACK = 32,    /* anchors tried as predecessor, wherever they lie */
    DRIFT = 16,        /* diagonals to each side on which an earlier one is tried too */
    DIAGONALS = 8192,  /* that are told apart: more than twice the slack */
    MIN_SCORE = 3 * K, /* chance does not give three matches in line */
    MAX_ANCHORS = 1 << 16,
    BUCKET_BITS = 16,
    FILTER_BITS = 20,
    WORD_MASK = (1 << 2 * K) - 1,
    NONE = -1,
};

typedef struct {
    uint32_t word;
    int earlier; /* the last column before this one in the same bucket */
} Entry;

struct Index {
    /* Most words of a noisy read are not in the template. This says so from the fastest cache. */
    uint8_t filter[1 << (FILTER_BITS - 3)];
    int last[1 << BUCKET_BITS];
    /* The latest anchor on each. One left by an earlier read is merely a poor candidate. */
    uint16_t on_diagonal[DIAGONALS];
    Anchor anchors[MAX_ANCHORS], chain[MAX_ANCHORS];
    Entry entries[];
};

struct Index *new_index(int capacity) {
    return malloc(sizeof(struct Index) + capacity * sizeof(Entry));
}

/* Two bits that tell A, C, G and T apart. Other letters collide, so matches are checked. */
static inline uint32_t with_base(uint32_t word, char base) {
    return (word << 2 | (base >> 1 & 3)) & WORD_MASK;
}

static inline uint32_t hash(uint32_t word, int bits) { return word * 0x9E3779B1u >> (32 - bits); }

static inline uint32_t word_before(const char *bases) {
    uint32_t word = 0;
    for (int i = 0; i < K - 1; i++) word = with_base(word, bases[i]);
    return word;
}

/* Marks the word at `column` and its last copy, if that is near. */
static void mark_repeat(const struct Index *index, int column, uint16_t *periods) {
    const Entry *entries = index->entries;
    int copy = entries[column].earlier, limit = max(column - MAX_PERIOD, 0);
    while (copy >= limit && entries[copy].word != entries[column].word)
        copy = entries[copy].earlier;
    if (copy < limit) return;
    int period = column - copy, starts[] = {copy, column};
    for (int i = 0; i < 2; i++) {
        int from = starts[i], reach = max(from - MAX_BREAK, 0);
        while (from > reach && !periods[from - 1]) from--;
        if (from == reach) from = starts[i];
        for (; from < starts[i] + K; from++)
            if (!periods[from] || period < periods[from]) periods[from] = period;
    }
}

void index_template(Window *window) {
    struct Index *index = window->index;
    Text template = window->template;
    memset(window->periods, 0, (template.size + 1) * sizeof *window->periods);
    memset(index->filter, 0, sizeof index->filter);
    memset(index->on_diagonal, 0, sizeof index->on_diagonal);
    memset(index->last, NONE, sizeof index->last);
    if (template.size < K) return;
    uint32_t word = word_before(template.bases);
    for (int column = 0; column + K <= template.size; column++) {
        word = with_base(word, template.bases[column + K - 1]);
        int *last = &index->last[hash(word, BUCKET_BITS)];
        index->entries[column] = (Entry){word, *last};
        *last = column;
        mark_repeat(index, column, window->periods);
        uint32_t bit = hash(word, FILTER_BITS);
        index->filter[bit / 8] |= 1 << bit % 8;
    }
}

/* The columns within SLACK of `expected` where `word` stands, or none if it is too common. */
static int look_up(const Window *window, uint32_t word, int expected, int *columns) {
    const struct Index *index = window->index;
    int count = 0, column = index->last[hash(word, BUCKET_BITS)];
    for (; column >= max(expected - SLACK, 0); column = index->entries[column].earlier) {
        if (index->entries[column].word != word || column > expected + SLACK) continue;
        int period = window->periods[column + K / 2];
        if (count == MAX_COPIES || (period && period <= SHORT_PERIOD)) return 0;
        columns[count++] = column;
    }
    return count;
}

/* Whether the word at this column and offset is part of the anchor. */
static inline bool holds(const Anchor *anchor, int column, int offset) {
    int into = offset - anchor->offset;
    return column - anchor->column == into && into + K <= anchor->size;
}

static int find_matches(const Window *window, const Read *read, Span part) {
    struct Index *index = window->index;
    Text template = window->template;
    const char *bases = read->text.bases;
    int size = read->text.size, count = 0;
    double origin = read->from * template.size,
           step = (read->to - read->from) * template.size / size;
    uint32_t word = word_before(bases + part.start);
    for (int offset = part.start; offset + K <= part.end && count + MAX_COPIES <= MAX_ANCHORS;
         offset++) {
        word = with_base(word, bases[offset + K - 1]);
        uint32_t bit = hash(word, FILTER_BITS);
        if (!(index->filter[bit / 8] >> bit % 8 & 1)) continue;

        int columns[MAX_COPIES], before = count;
        int expected = origin + step * offset, copies = look_up(window, word, expected, columns);
        for (int copy = 0; copy < copies; copy++) {
            int column = columns[copy];
            uint16_t *latest = &index->on_diagonal[(column - offset) & (DIAGONALS - 1)];
            if (*latest < count && holds(&index->anchors[*latest], column, offset)) continue;
            int limit = min(size - offset, template.size - column);
            int same = common_prefix(bases + offset, template.bases + column, limit);
            if (same >= K) {
                int alone = same - abs(column - expected) / STRAY;
                *latest = count;
                index->anchors[count++] = (Anchor){column, offset, same, alone, 0, NONE};
            }
        }
        if (count > before && copies == 1 &&
            !window->periods[columns[0]]) { /* nothing else to find inside this match */
            offset += index->anchors[before].size - K;
            word = word_before(bases + offset + 1);
        }
    }
    return count;
}

/* In matching bases. Dear enough that a chain does not hop between a repeat's copies. */
static inline int gap_cost(int columns, int bases) {
    int shift = abs(columns - bases);
    return min(shift, 64 + shift / 8) + min(columns, bases) / 128;
}

static inline void try_link(Anchor *anchors, int from, Anchor *anchor) {
    const Anchor *earlier = &anchors[from];
    int columns = anchor->column + anchor->size - earlier->column - earlier->size;
    int bases = anchor->offset + anchor->size - earlier->offset - earlier->size;
    int gain = min(anchor->size, min(columns, bases));
    if (gain <= 0) return;
    int score = earlier->score + gain - gap_cost(columns, bases);
    if (score > anchor->score) anchor->score = score, anchor->previous = from;
}

/* `best` ends the best chain so far. */
static void link_back(struct Index *index, int last, int best) {
    Anchor *anchors = index->anchors, *anchor = &anchors[last];
    int diagonal = anchor->column - anchor->offset;
    for (int i = last - 1; i >= 0 && anchors[i].best_so_far + anchor->size > anchor->score; i--) {
        if (i >= last - LOOK_BACK) {
            try_link(anchors, i, anchor);
            continue;
        }
        /* In a tandem array, matches with its other copies crowd out the true predecessor. */
        for (int near = diagonal - DRIFT; near <= diagonal + DRIFT; near++) {
            int latest = index->on_diagonal[near & (DIAGONALS - 1)];
            if (latest <= i) try_link(anchors, latest, anchor);
        }
        try_link(anchors, best, anchor);
        break;
    }
    index->on_diagonal[diagonal & (DIAGONALS - 1)] = last;
    anchor->best_so_far = max(anchor->score, last ? anchors[last - 1].best_so_far : 0);
}

/* Gives the number of anchors that start in `part` of the read. Their ends rise on both sequences;
 * their starts may overlap. */
int chain_anchors(const Window *window, const Read *read, Span part, const Anchor **chain) {
    if (part.end - part.start < K) return 0;
    struct Index *index = window->index;
    Anchor *anchors = index->anchors;
    int count = find_matches(window, read, part), best = 0, first = MAX_ANCHORS;
    for (int i = 0; i < count; i++) {
        link_back(index, i, best);
        if (anchors[i].score > anchors[best].score) best = i;
    }
    if (!count || anchors[best].score < MIN_SCORE) return 0;
    for (int i = best; i != NONE; i = anchors[i].previous) index->chain[--first] = anchors[i];
    *chain = index->chain + first;
    return MAX_ANCHORS - first;
}
