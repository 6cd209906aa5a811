/* The reads of one window of a sequence, piled up on it.
 *
 * The template is the window's sequence, and a column is one of its bases. The aligned reads are
 * tallied (tally.c) and show their errors (errors.c). What they then make likely (likelihood.c)
 * gives a better template (polish.c, revise.c) or the sites at which they disagree (sites.c). */
#pragma once
#include <math.h>

#include "../aligner/aligner.h"

enum {
    MAX_GAP = 4096,   /* bases of a faulty stretch that can still be mended */
    MIN_DEPTH = 3,    /* fewer reads cannot outvote the one that the draft came from */
    MAX_VOICES = 128, /* reads heard on one stretch; more than a window is given as a rule */
    FLANK = 7,        /* columns on each side of an edit that bear on its likelihood */
    OTHER = 4,        /* the code of any letter but A, C, T and G */
    UNALIGNED = -1,
    LOWER_CASE = 'a' ^ 'A',
};

static const char LETTERS[] = "ACTG";

/* As `code_of`, but other letters are told apart from the four bases. */
static inline int letter_code(char letter) {
    return LETTERS[code_of(letter)] == letter ? (int)code_of(letter) : OTHER;
}

/* Qualities are told apart in steps of three. Reads that have none get a class of their own. */
enum { NO_QUALITY = 32, QUALITY_CLASSES };

static inline uint8_t class_of(uint8_t letter) {
    uint8_t steps = (uint8_t)(letter - '!') / 3;
    return steps < NO_QUALITY ? steps : NO_QUALITY;
}

typedef struct {
    Text text;          /* on the template's strand */
    uint8_t *qualities; /* the class of each base */
    bool reverse;       /* it was sequenced from the other strand */
    double from, to;    /* where its two ends are expected, in template lengths */
    int first, last;    /* the columns between which it is aligned */
    const Step *steps;
    int first_step, step_count, first_offset;
    int step, column, offset; /* the start of the step that was last looked at */
    float noise;              /* its errors, over those that its qualities promise */
} Read;

/* What the reads say about one column. */
typedef struct {
    int depth, reverse_depth;
    int anchored; /* reads that match well past both sides of its start */
    int deleted, replaced[OTHER + 1];
    int inserted[OTHER + 1]; /* reads whose insertion before the column holds this base */
    int long_insertions;     /* of two bases or more */
    int edits;
} Column;

enum { RUN_CLASSES = 9, CONTEXTS = 64 };
enum { SUBSTITUTED, INSERTED, DELETED, ERROR_KINDS };

/* Chances per base, in the mean read and at the mean quality. */
typedef struct {
    float substitution[CONTEXTS][OTHER]; /* by the 3-mer as it was sequenced, and the base called */
    float deletion[RUN_CLASSES + 1], doubling[RUN_CLASSES + 1]; /* by the homopolymer's length */
    float insertion, substitutions, edits;
    float by_quality[ERROR_KINDS][QUALITY_CLASSES]; /* factors on those */
    float of_base[QUALITY_CLASSES]; /* that it is wrong, or that the next one is missing */
} ErrorModel;

/* A sequence with the Phred quality of each base. */
typedef struct {
    char *bases;
    uint8_t *qualities;
    int size;
} Called;

enum { MAX_QUALITY = 60 }; /* no depth rules out an error that all reads share */

static inline uint8_t phred(double chance) {
    return chance < 1e-6 ? MAX_QUALITY : fmax(-10 * log10(chance) + 0.5, 1);
}

static inline void add_base(Called *out, char base, uint8_t quality) {
    out->bases[out->size] = base, out->qualities[out->size++] = quality;
}

/* One read's say on a few spellings of a stretch. */
enum { MAX_CHOICES = 11, MAX_STRETCH = 48 };
typedef struct {
    const Read *read;
    float likelihoods[MAX_CHOICES];
} Voice;

typedef struct {
    Text template;
    int capacity; /* no template grows longer */
    Read *reads;
    int read_count;
    bool has_qualities;
    Column *tallies;
    uint16_t *periods; /* of the tandem repeat that each column is in; 0 if none */
    ErrorModel errors;
    Aligner aligner;
    double min_quality;      /* of a site; above 0 */
    int sites, calls, added; /* found so far */
    struct {
        Room template, reads, bases, qualities, tallies, periods, latest, depths, voices;
        Room called, called_qualities, written_at, indels, sites, calls, added;
    } rooms;
} Pile;

static inline void rewind_read(Read *read) {
    read->step = 0, read->column = read->first, read->offset = read->first_offset;
}

static inline void next_step(Read *read) {
    Step step = read->steps[read->step++];
    read->column += columns_of(step), read->offset += bases_of(step);
}

/* The read's base at which a column begins, with whatever is inserted before it. */
static inline int offset_at(Read *read, int column) {
    if (column < read->first || column > read->last) return UNALIGNED;
    while (read->step && read->column >= column) {
        Step step = read->steps[--read->step];
        read->column -= columns_of(step), read->offset -= bases_of(step);
    }
    while (read->column + columns_of(read->steps[read->step]) < column) next_step(read);
    return read->offset + (kind_of(read->steps[read->step]) != DELETION) * (column - read->column);
}

/* The read's bases from one column up to another. False if it is not aligned at both. */
static inline bool piece_of(Read *read, int from, int to, Text *piece) {
    if (from < read->first || to > read->last) return false;
    int start = offset_at(read, from);
    *piece = (Text){read->text.bases + start, offset_at(read, to) - start};
    return true;
}

static inline int run_length(Text text, int start) {
    int end = start + 1;
    while (end < text.size && text.bases[end] == text.bases[start]) end++;
    return end - start;
}

/* tally.c */
void tally_reads(Pile *pile);

/* errors.c */
void measure_errors(Pile *pile);
int context_of(Text text, int at, bool reverse);

/* likelihood.c */
Span around_edit(Text template, int start, int end);
int hear_reads(Pile *pile, Span columns, const Text *choices, int count, Voice **voices);
double odds_of(const Voice *voice, int usual, int other);
double mixture(const Voice *voices, int count, bool reverse, int usual, int other, double share);

/* revise.c */
int revise(Pile *pile, int start, int end, bool weigh, Called *out);

/* stretches.c */
typedef struct {
    char bases[MAX_GAP];
    int size;
} Stretch;
bool typical_piece(Pile *pile, int from, int to, Stretch *better);
bool mend_stretch(Pile *pile, int from, int to, bool is_polished, Stretch *better);

/* ends.c */
enum { MAX_GROWN = 300 };                                  /* room that `grown` must have */
typedef enum { NO_END, OUTWARD_STRAND, BOTH_STRANDS } End; /* as in picking.py */
void settle_end(Pile *pile, int direction, End end, int *column, Called *grown);

/* polish.c */
Called polish_window(Pile *pile, int max_depth, int slack, End starts, End ends);

/* sites.c */
typedef struct {
    int32_t column, removed, added, reads[2][2], depth; /* reads by strand and allele */
    float quality;
} Site;

typedef struct {
    int32_t read, site;
    float evidence;
} Call;

void find_sites(Pile *pile, Span columns);
