/* Local alignment of reads to one small molecule, by furthest-reaching waves (Myers 1986).
 *
 * The work grows with the differences and not with the bases. An alignment stops at the first
 * stretch that does not match, where a general aligner would bridge it: those stops are the result.
 */
#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    WORD = 12,       /* of a seed: two reads with 12% errors each still share one per 100 bases */
    MAX_COPIES = 64, /* of a word that are looked at; more mean a simple repeat */
    /* A score is the bases of both sequences, less this for each difference. So it rises while
     * under a third differ, and falls by about 1 per base of unrelated sequence. */
    DIFFERENCE = 6,
    MAX_DROP = 44,   /* 50 unrelated bases, or an indel of 9, end an alignment */
    MIN_SCORE = 70,  /* a chance seed hardly ever grows to this */
    MIN_NEW = 30,    /* bases that a block must add to its neighbours, or it is a repeat's copy */
    MAX_WIDTH = 128, /* diagonals in a wave; only simple repeats reach it */
    DEAD = -(1 << 29),
};

typedef struct { const char *at; int32_t size; } Text;
typedef struct { int32_t read, molecule, score; } Reach;
typedef struct { int32_t read, read_start, read_end, start, end, reverse, score; } Block;

/* For each diagonal (molecule position less read position), the furthest read position. */
typedef struct { int32_t low, width, furthest[MAX_WIDTH + 2]; } Wave;

static inline int32_t furthest_on(const Wave *wave, int32_t diagonal) {
    uint32_t slot = (uint32_t)(diagonal - wave->low);
    return slot < (uint32_t)wave->width ? wave->furthest[slot] : DEAD;
}

static inline int32_t slide(Text read, Text molecule, int32_t at, int32_t diagonal) {
    int32_t end = read.size < molecule.size - diagonal ? read.size : molecule.size - diagonal;
    while (at + 8 <= end && !memcmp(read.at + at, molecule.at + at + diagonal, 8)) at += 8;
    while (at < end && read.at[at] == molecule.at[at + diagonal]) at++;
    return at;
}

/* Where one more difference leads on `diagonal`, and from which diagonal. */
static inline int32_t step(const Wave *wave, Text read, Text molecule, int32_t diagonal,
                           int32_t *from) {
    int32_t best = DEAD;
    const int32_t sources[] = {diagonal, diagonal + 1, diagonal - 1};
    for (int way = 0; way < 3; way++) {
        int32_t at = furthest_on(wave, sources[way]) + (way < 2);
        if (at > best && at >= 0 && at <= read.size && at + diagonal <= molecule.size) {
            best = at;
            *from = sources[way];
        }
    }
    return best;
}

static inline int32_t progress(const Wave *wave, int32_t slot) {
    return 2 * wave->furthest[slot] + wave->low + slot;
}

/* Fill the wave after `last`. Returns its leading slot. */
static int32_t advance(const Wave *last, Wave *next, Text read, Text molecule) {
    int32_t leader = 0, from;
    next->low = last->low - 1;
    next->width = last->width + 2;
    for (int32_t slot = 0; slot < next->width; slot++) {
        int32_t at = step(last, read, molecule, next->low + slot, &from);
        next->furthest[slot] = at < 0 ? DEAD : slide(read, molecule, at, next->low + slot);
        if (progress(next, slot) > progress(next, leader)) leader = slot;
    }
    return leader;
}

/* Drop the outer diagonals whose progress is below `least`. */
static void narrow(Wave *wave, int32_t least) {
    int32_t first = 0, last = wave->width - 1;
    while (first <= last && progress(wave, first) < least) first++;
    while (first <= last && progress(wave, last) < least) last--;
    while (last - first >= MAX_WIDTH) {
        if (progress(wave, first) < progress(wave, last)) first++;
        else last--;
    }
    wave->low += first;
    wave->width = last - first + 1;
    memmove(wave->furthest, wave->furthest + first, wave->width * sizeof(int32_t));
}

static void first_wave(Wave *wave, Text read, Text molecule) {
    wave->low = 0;
    wave->width = 1;
    wave->furthest[0] = slide(read, molecule, 0, 0);
}

/* The best alignment that begins at the start of both. */
static Reach extend(Text read, Text molecule) {
    Wave waves[2];
    first_wave(waves, read, molecule);
    Reach best = {waves->furthest[0], waves->furthest[0], 2 * waves->furthest[0]};
    for (int32_t differences = 1;; differences++) {
        Wave *wave = &waves[differences & 1];
        int32_t leader = advance(&waves[~differences & 1], wave, read, molecule);
        int32_t at = wave->furthest[leader], cost = DIFFERENCE * differences;
        if (progress(wave, leader) - cost > best.score)
            best = (Reach){at, at + wave->low + leader, progress(wave, leader) - cost};
        narrow(wave, best.score + cost - MAX_DROP);
        if (!wave->width) return best;
    }
}

/* Align both from end to end, and note the read position at each position of the molecule. */
static bool trace_path(Text read, Text molecule, int32_t *path) {
    size_t count = 1, room = 256;
    Wave *waves = malloc(room * sizeof(Wave));
    if (!waves) return false;
    first_wave(waves, read, molecule);
    int32_t diagonal = molecule.size - read.size;
    for (; furthest_on(&waves[count - 1], diagonal) != read.size; count++) {
        if (count == room) {
            Wave *more = realloc(waves, (room *= 2) * sizeof(Wave));
            if (!more) return free(waves), false;
            waves = more;
        }
        Wave *wave = &waves[count];
        int32_t leader = advance(wave - 1, wave, read, molecule);
        narrow(wave, progress(wave, leader) - 2 * MAX_DROP);
    }
    for (int32_t at = read.size; count--;) {
        int32_t from = 0;
        int32_t slid_from = count ? step(&waves[count - 1], read, molecule, diagonal, &from) : 0;
        /* After an insertion, the position keeps the later of its two read positions. */
        for (; at >= slid_from; at--)
            if (path[at + diagonal] < 0) path[at + diagonal] = at;
        if (count) at = furthest_on(&waves[count - 1], diagonal = from);
    }
    free(waves);
    return true;
}

/* A base's code plus one; 0 for any other letter. */
static const uint8_t CODES[256] = {['A'] = 1, ['C'] = 2, ['G'] = 3, ['T'] = 4};

static void reverse_complement(Text text, char *result) {
    for (int32_t at = 0; at < text.size; at++)
        result[text.size - 1 - at] = "NTGCA"[CODES[(uint8_t)text.at[at]]];
}

typedef struct { uint32_t bases; int32_t known; } Word;

/* Add a letter; is the word complete? */
static inline bool roll(Word *word, char letter) {
    uint8_t code = CODES[(uint8_t)letter];
    word->bases = (word->bases << 2 | ((code - 1) & 3)) & ((1 << 2 * WORD) - 1);
    word->known = code ? word->known + 1 : 0;
    return word->known >= WORD;
}

/* Both strands of a molecule, and where each word starts: strand * length + position. */
typedef struct {
    int32_t length, unrolled; /* a circle is written out for as many turns as a read can go */
    bool circular;
    char *strands[2];
    int shift;
    int32_t *first, *next;
} Index;

static inline uint32_t bucket(const Index *index, Word word) {
    return word.bases * 2654435761u >> index->shift;
}

static bool build_index(Index *index, Text molecule, bool circular, int32_t longest_read) {
    int32_t length = molecule.size, unrolled = length + circular * (2 * longest_read + WORD);
    int bits = 8;
    while (bits < 2 * WORD && 1 << bits < 16 * (int64_t)length) bits++;
    *index = (Index){length, unrolled, circular, {malloc(unrolled), malloc(unrolled)}, 32 - bits,
                     malloc(sizeof(int32_t) << bits), malloc(2 * sizeof(int32_t) * length)};
    if (!index->strands[0] || !index->strands[1] || !index->first || !index->next) return false;
    memset(index->first, -1, sizeof(int32_t) << bits);
    memcpy(index->strands[0], molecule.at, length);
    reverse_complement(molecule, index->strands[1]);
    for (int strand = 0; strand < 2; strand++) {
        char *text = index->strands[strand];
        for (int32_t at = length; at < unrolled; at++) text[at] = text[at - length];
        Word word = {0, 0};
        for (int32_t at = 0; at < length + circular * (WORD - 1); at++) {
            if (!roll(&word, text[at])) continue;
            int32_t place = strand * length + at + 1 - WORD;
            index->next[place] = index->first[bucket(index, word)];
            index->first[bucket(index, word)] = place;
        }
    }
    return true;
}

/* The copy of a word that is nearest to `expected`, or -1. */
static int32_t find_seed(const Index *index, Word word, const char *letters, int32_t expected) {
    int32_t best = -1, place = index->first[bucket(index, word)];
    for (int seen = 0; place >= 0 && seen < MAX_COPIES; place = index->next[place], seen++) {
        int strand = place >= index->length;
        if (memcmp(letters, index->strands[strand] + place - strand * index->length, WORD)) continue;
        if (best < 0 || abs(place - expected) < abs(best - expected)) best = place;
    }
    return best;
}

static inline Text from_position(Text text, int32_t at) {
    return (Text){text.at + at, text.size - at};
}

/* Extend a seed both ways; backwards is forwards on the other strand of both. */
static Block grow(const Index *index, const Text read[2], int32_t at, int strand, int32_t position) {
    Text along = {index->strands[strand], index->unrolled};
    Text against = {index->strands[!strand], index->unrolled};
    Reach ahead = extend(from_position(read[0], at), from_position(along, position));
    Reach behind = extend(from_position(read[1], read[1].size - at),
                          from_position(against, index->length - position));
    int32_t size = behind.molecule + ahead.molecule, start = position - behind.molecule;
    if (strand) start = index->length - start - size;
    if (index->circular) start = (start % index->length + index->length) % index->length;
    return (Block){0, at - behind.read, at + ahead.read, start, start + size, strand,
                   behind.score + ahead.score};
}

/* Cover a read with blocks, from its start to its end. Returns their number. */
static size_t cover(const Index *index, const Text read[2], int32_t number, Block *blocks) {
    size_t count = 0;
    Word word = {0, 0};
    int32_t offset = 0; /* from the read to the index, as of the last block */
    for (int32_t end = 0; end < read->size;) {
        if (!roll(&word, read->at[end++])) continue;
        int32_t at = end - WORD, place = find_seed(index, word, read->at + at, at + offset);
        if (place < 0) continue;
        int strand = place >= index->length;
        Block block = grow(index, read, at, strand, place - strand * index->length);
        if (block.score < MIN_SCORE) continue;
        block.read = number;
        while (count && block.read_start < blocks[count - 1].read_start + MIN_NEW) count--;
        while (count > 1 && block.read_start < blocks[count - 2].read_end + MIN_NEW) count--;
        if (!count || block.read_end >= blocks[count - 1].read_end + MIN_NEW) {
            blocks[count++] = block;
            offset = strand ? 2 * index->length - block.start : block.end % index->length;
            offset -= block.read_end;
        }
        end = block.read_end;
        word.known = 0;
    }
    return count;
}

/* Longer texts would overflow a score. */
static bool is_too_long(Py_ssize_t size) {
    if (size < 1 << 26) return false;
    PyErr_SetString(PyExc_ValueError, "the sequence is too long to align");
    return true;
}

static PyObject *align(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *molecule, *reads, *result = NULL;
    int circular;
    if (!PyArg_ParseTuple(arguments, "SpO!", &molecule, &circular, &PyTuple_Type, &reads))
        return NULL;
    if (is_too_long(PyBytes_Size(molecule))) return NULL;
    Text bases = {PyBytes_AsString(molecule), PyBytes_Size(molecule)};
    if (!bases.size) return PyBytes_FromStringAndSize(NULL, 0);

    Py_ssize_t count = PyTuple_Size(reads);
    Text *texts = malloc((count + 1) * sizeof(Text));
    if (!texts) return PyErr_NoMemory();
    size_t room = 1, filled = 0;
    int32_t longest = 0;
    for (Py_ssize_t read = 0; read < count; read++) {
        char *letters;
        Py_ssize_t size;
        if (PyBytes_AsStringAndSize(PyTuple_GetItem(reads, read), &letters, &size) < 0 ||
            is_too_long(size))
            return free(texts), NULL;
        texts[read] = (Text){letters, size};
        room += size / MIN_NEW + 1;
        if (size > longest) longest = size;
    }

    Index index;
    Block *blocks = malloc(room * sizeof(Block));
    char *other_strand = malloc(longest + 1);
    bool ready;
    Py_BEGIN_ALLOW_THREADS
    ready = build_index(&index, bases, circular, longest) && blocks && other_strand;
    for (Py_ssize_t read = 0; ready && read < count; read++) {
        reverse_complement(texts[read], other_strand);
        Text strands[2] = {texts[read], {other_strand, texts[read].size}};
        filled += cover(&index, strands, read, blocks + filled);
    }
    Py_END_ALLOW_THREADS
    result = ready ? PyBytes_FromStringAndSize((char *)blocks, filled * sizeof(Block))
                   : PyErr_NoMemory();
    void *owned[] = {texts, blocks, other_strand, index.strands[0], index.strands[1], index.first,
                     index.next};
    for (size_t item = 0; item < sizeof owned / sizeof *owned; item++) free(owned[item]);
    return result;
}

static PyObject *trace(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *read, *molecule;
    if (!PyArg_ParseTuple(arguments, "SS", &read, &molecule)) return NULL;
    if (is_too_long(PyBytes_Size(read)) || is_too_long(PyBytes_Size(molecule))) return NULL;
    Text one = {PyBytes_AsString(read), PyBytes_Size(read)};
    Text other = {PyBytes_AsString(molecule), PyBytes_Size(molecule)};
    size_t size = (other.size + 1) * sizeof(int32_t);
    int32_t *path = malloc(size);
    if (!path) return PyErr_NoMemory();
    bool traced;
    Py_BEGIN_ALLOW_THREADS
    traced = trace_path(one, other, memset(path, -1, size));
    Py_END_ALLOW_THREADS
    PyObject *result = traced ? PyBytes_FromStringAndSize((char *)path, size) : PyErr_NoMemory();
    free(path);
    return result;
}

/* _align.pyi describes these. */
static PyMethodDef functions[] = {
    {"align", align, METH_VARARGS, NULL},
    {"trace", trace, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

PyMODINIT_FUNC PyInit__align(void) {
    static PyModuleDef module = {PyModuleDef_HEAD_INIT, .m_name = "_align", .m_methods = functions};
    return PyModule_Create(&module);
}
