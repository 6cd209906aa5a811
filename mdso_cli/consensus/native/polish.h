/* What the steps of polishing one window share. docs/consensus.md describes the method.
 *
 * The template is the window's sequence so far, and a column is one of its bases. A round anchors
 * (anchors.c) and aligns (align.c) the reads to it, and then writes a better one (revise.c). */

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    K = 11, /* an anchor's least length: two reads with 15% errors share one per 100 bases */
    MAX_GAP = 4096,   /* bases between anchors that are still aligned; the cost is their square */
    MIN_DEPTH = 3,    /* fewer reads cannot outvote the one that the draft came from */
    MAX_VOICES = 128, /* reads heard on one stretch; more than a window is given as a rule */
    OTHER = 4,        /* the code of any letter but A, C, G and T */
    UNALIGNED = -1,
    LOWER_CASE = 'a' ^ 'A',
    PADDING = 8, /* bytes after a sequence that may be loaded */
};

typedef struct {
    char *bases;
    int size;
} Text;

typedef struct {
    int start, end;
} Span;

typedef struct {
    Text text;       /* on the template's strand */
    bool reverse;    /* it was sequenced from the other one */
    double from, to; /* where its two ends are expected, in template lengths */
    /* Its alignment: column c, and what is inserted before it, are bases at[c] to at[c + 1]. */
    int first, last, *at; /* at[0] belongs to column `first`; see offset_at() */
    int edits, aligned;   /* differences from the template, and the columns that they are among */
} Read;

/* What the reads say about one column. */
typedef struct {
    uint16_t depth;
    uint16_t anchored; /* reads with an anchor that reaches well past both sides of its start */
    uint16_t deleted, replaced[OTHER + 1];
    uint16_t inserted[OTHER + 1]; /* reads whose insertion before the column holds this base */
    uint16_t long_insertions;     /* of two bases or more */
    uint16_t edits;
} Tally;

/* An exact match, and the best chain of them that ends in it. */
typedef struct {
    int column, offset, size;
    int score, best_so_far, previous;
} Anchor;

typedef struct {
    Text template;
    int capacity; /* no template grows longer */
    Read *reads;
    int read_count;
    Tally *tallies;
    uint16_t *periods; /* of the tandem repeat that each column is in; 0 if none */
    struct Index *index;
    struct Matrix *matrix;
} Window;

static inline int min(int a, int b) { return a < b ? a : b; }
static inline int max(int a, int b) { return a > b ? a : b; }

static const char LETTERS[] = "ACGT";

static inline int code_of(char letter) {
    static const uint8_t codes[256] = {
        ['A'] = 0 ^ OTHER, ['C'] = 1 ^ OTHER, ['G'] = 2 ^ OTHER, ['T'] = 3 ^ OTHER};
    return codes[(uint8_t)letter] ^ OTHER;
}

static inline int offset_at(const Read *read, int column) {
    return column < read->first || column > read->last ? UNALIGNED : read->at[column - read->first];
}

/* The read's bases from one column up to another. False if it is not aligned at both. */
static inline bool piece_of(const Read *read, int from, int to, Text *piece) {
    int start = offset_at(read, from), end = offset_at(read, to);
    if (start == UNALIGNED || end == UNALIGNED) return false;
    *piece = (Text){read->text.bases + start, end - start};
    return true;
}

/* How many bases are the same, up to `limit`. */
static inline int common_prefix(const char *a, const char *b, int limit) {
    for (int size = 0; size < limit; size += 8) {
        uint64_t x, y;
        memcpy(&x, a + size, 8);
        memcpy(&y, b + size, 8);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
        if (x != y) return min(size + __builtin_clzll(x ^ y) / 8, limit);
#else
        if (x != y) return min(size + __builtin_ctzll(x ^ y) / 8, limit);
#endif
    }
    return limit;
}

/* anchors.c */
struct Index *new_index(int capacity);
void index_template(Window *window);
int chain_anchors(const Window *window, const Read *read, Span part, const Anchor **chain);

/* align.c */
struct Matrix *new_matrix(void);
int edit_distance(struct Matrix *matrix, Text a, Text b);
bool align_reads(Window *window, int max_depth);

/* likelihood.c */
enum { RUN_CLASSES = 7, MAX_STRETCH = 48 };
typedef struct {
    /* Chances per base; the arrays go by the length of its homopolymer. */
    float deletion[RUN_CLASSES + 1], doubling[RUN_CLASSES + 1], insertion, substitution;
    float edits; /* per column, in the mean read */
} ErrorModel;
ErrorModel measure_errors(const Window *window);
int likeliest(const Window *window, const ErrorModel *model, int from, int to, const Text *choices,
              int count);

/* revise.c */
int revise(const Window *window, int start, int end, bool weigh, Text *out);

/* stretches.c */
typedef struct {
    char bases[MAX_GAP];
    int size;
} Stretch;
bool typical_piece(const Window *window, int from, int to, Stretch *better);
bool mend_stretch(const Window *window, int from, int to, bool is_polished, Stretch *better);

/* ends.c */
enum { MAX_GROWN = 300 }; /* room that `grown` must have */
typedef enum { NO_END, OUTWARD_STRAND, BOTH_STRANDS } End; /* as in windows.py */
void settle_end(const Window *window, int direction, End end, int *column, Text *grown);
