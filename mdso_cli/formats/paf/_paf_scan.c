/* The two loops of the PAF reader that run once per line; table.py does the rest.
 *
 * scan() turns text into rows, and any number of threads may run it at once. number() then replaces
 * each name in those rows by its number in a table of names. Both release the GIL. */

#define PY_SSIZE_T_CLEAN
#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Side and Row are mirrored by the dtypes in table.py. */
typedef struct {
    int32_t name; /* from scan(), the name's offset in the text; from number(), its number */
    int32_t name_size;
    uint32_t name_hash;
    int32_t length, start, end;
} Side;

typedef struct {
    Side query, target; /* a line that reports no hit has NO_NAME as its target */
    int32_t reverse, matches, quality, secondary, line;
} Row;

enum {
    NO_NAME = -1,
    COLUMNS = 12,
    SHORTEST_LINE = 2 * COLUMNS, /* one character and one separator per column */
    ACCEPTED = -1,               /* otherwise parse_line() gives the 0-based column at fault */
};

/* ---- Text to rows ---- */

/* The unread part of a line. The byte at `end` is a blank or a newline, so digit loops stop. */
typedef struct {
    const char *text, *at, *end;
    bool loose; /* any run of blanks separates columns, instead of one tab */
} Cursor;

static inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r'; }

static inline const char *column_end(const Cursor *cursor) {
    const char *at = cursor->at;
    if (!cursor->loose) {
        at = memchr(at, '\t', cursor->end - at);
        return at ? at : cursor->end;
    }
    while (at < cursor->end && !is_blank(*at)) at++;
    return at;
}

/* Step to the next column, if the present one is not empty and does stop at `stop`. */
static inline bool leave_column(Cursor *cursor, const char *stop) {
    if (stop == cursor->at) return false;
    if (stop < cursor->end) {
        if (cursor->loose ? !is_blank(*stop) : *stop != '\t') return false;
        do stop++;
        while (cursor->loose && is_blank(*stop));
    }
    cursor->at = stop;
    return true;
}

static inline bool read_number(Cursor *cursor, int32_t *number) {
    const char *at = cursor->at;
    int64_t value = 0;
    while (*at >= '0' && *at <= '9' && value <= INT32_MAX) value = value * 10 + (*at++ - '0');
    *number = (int32_t)value;
    return value <= INT32_MAX && leave_column(cursor, at);
}

static inline uint32_t hash_name(const char *name, size_t size) {
    const uint64_t golden_ratio = 0x9E3779B97F4A7C15u;
    uint64_t hash = size, word;
    for (; size >= sizeof word; name += sizeof word, size -= sizeof word) {
        memcpy(&word, name, sizeof word);
        hash = (hash ^ word) * golden_ratio;
        hash ^= hash >> 32;
    }
    for (word = 0; size > 0; size--) word = word << 8 | (unsigned char)*name++;
    return (uint32_t)((hash ^ word) * golden_ratio >> 32);
}

static inline bool read_name(Cursor *cursor, Side *side) {
    const char *name = cursor->at, *stop = column_end(cursor);
    if (!leave_column(cursor, stop) || is_blank(*name) || is_blank(stop[-1])) return false;
    side->name = (int32_t)(name - cursor->text);
    side->name_size = (int32_t)(stop - name);
    side->name_hash = hash_name(name, stop - name);
    return true;
}

/* Count the columns that are left and are not tags such as tp:A:S. */
static inline int read_tags(Cursor *cursor, Row *row) {
    int others = 0;
    while (cursor->at < cursor->end) {
        const char *tag = cursor->at, *stop = column_end(cursor);
        if (stop - tag == 6 && memcmp(tag, "tp:A:S", 6) == 0) row->secondary = true;
        others += stop - tag > 0 && !(stop - tag >= 5 && tag[2] == ':' && tag[4] == ':');
        if (!leave_column(cursor, stop)) cursor->at++; /* an empty column */
    }
    return others;
}

static inline int parse_line(Cursor cursor, bool targets_wrap, Row *row) {
    Side *query = &row->query, *target = &row->target;
    int32_t block_length;
    *row = (Row){.target.name = NO_NAME};
    if (!read_name(&cursor, query)) return 0;
    if (!read_number(&cursor, &query->length)) return 1;
    Cursor no_hit = cursor;
    if (!read_number(&cursor, &query->start)) return 2;
    if (!read_number(&cursor, &query->end)) return 3;
    char strand = *cursor.at;
    if (strand == '*') return read_tags(&no_hit, row) == COLUMNS - 2 ? ACCEPTED : 4;
    if ((strand != '+' && strand != '-') || !leave_column(&cursor, cursor.at + 1)) return 4;
    row->reverse = strand == '-';
    if (!read_name(&cursor, target)) return 5;
    if (!read_number(&cursor, &target->length)) return 6;
    if (!read_number(&cursor, &target->start)) return 7;
    if (!read_number(&cursor, &target->end)) return 8;
    if (!read_number(&cursor, &row->matches)) return 9;
    if (!read_number(&cursor, &block_length)) return 10;
    if (!read_number(&cursor, &row->quality)) return 11;
    /* A few columns of a user's own are harmless; this many are a second line run on. */
    if (read_tags(&cursor, row) >= COLUMNS - 2) return COLUMNS;
    if (query->start >= query->end || query->end > query->length) return 3;
    if (target->start >= target->end || target->start >= target->length) return 8;
    if (target->end > target->length && !targets_wrap) return 8;
    return ACCEPTED;
}

static inline Cursor trimmed_line(const char *text, const char *at, const char *end) {
    if (end - at >= 3 && memcmp(at, "\xEF\xBB\xBF", 3) == 0) at += 3; /* `cat` leaves these */
    while (at < end && is_blank(*at)) at++;
    while (at < end && is_blank(end[-1])) end--;
    return (Cursor){text, at, end, false};
}

static PyObject *scan(PyObject *Py_UNUSED(module), PyObject *args) {
    Py_buffer text, out;
    Py_ssize_t offset, count = 0;
    int targets_wrap, lines = 0, fault = ACCEPTED;
    if (!PyArg_ParseTuple(args, "y*npw*", &text, &offset, &targets_wrap, &out)) return NULL;
    const char *start = text.buf, *newline;
    Row *rows = out.buf;
    bool fits = 0 <= offset && offset <= text.len && text.len <= INT32_MAX &&
                out.len / (Py_ssize_t)sizeof(Row) > (text.len - offset) / SHORTEST_LINE;

    Py_BEGIN_ALLOW_THREADS
    while (fits && (newline = memchr(start + offset, '\n', text.len - offset))) {
        Cursor line = trimmed_line(start, start + offset, newline);
        bool is_comment = line.at[0] == '#' && is_blank(line.at[1]);
        if (line.at < line.end && !is_comment) {
            int column = parse_line(line, targets_wrap, &rows[count]);
            line.loose = true;
            if (column != ACCEPTED) column = parse_line(line, targets_wrap, &rows[count]);
            if (column == ACCEPTED) {
                rows[count++].line = lines;
            } else if (line.at[0] != '#') {
                fault = column;
                break;
            }
        }
        offset = newline + 1 - start;
        lines++;
    }
    Py_END_ALLOW_THREADS

    PyBuffer_Release(&text);
    PyBuffer_Release(&out);
    if (!fits) return PyErr_Format(PyExc_ValueError, "the rows may not fit");
    return Py_BuildValue("nini", count, lines, offset, fault);
}

/* ---- Names to numbers ---- */

typedef struct {
    int64_t first_line;
    int32_t number, length, size;
    char text[];
} Name;

typedef struct {
    uint32_t hash;
    Name *name; /* NULL while the slot is free */
} Slot;

/* A hash table with linear probing, at most half full. Its capacity is a power of two. */
typedef struct {
    Slot *slots;
    size_t capacity;
    int32_t count;
} Names;

enum { FIRST_CAPACITY = 1024, LOOKAHEAD = 16 };

static bool grow(Names *names) {
    size_t capacity = names->capacity ? 2 * names->capacity : FIRST_CAPACITY;
    Slot *slots = calloc(capacity, sizeof *slots);
    if (!slots) return false;
    for (size_t old = 0; old < names->capacity; old++) {
        if (!names->slots[old].name) continue;
        size_t at = names->slots[old].hash & (capacity - 1);
        while (slots[at].name) at = (at + 1) & (capacity - 1);
        slots[at] = names->slots[old];
    }
    free(names->slots);
    names->slots = slots;
    names->capacity = capacity;
    return true;
}

/* NULL if memory has run out. */
static inline const Name *find_or_add(Names *names, const char *text, const Side *side,
                                      int64_t line) {
    size_t mask = names->capacity - 1, at = side->name_hash & mask;
    for (Name *name; (name = names->slots[at].name); at = (at + 1) & mask)
        if (names->slots[at].hash == side->name_hash && name->size == side->name_size &&
            memcmp(name->text, text + side->name, name->size) == 0)
            return name;
    Name *name = malloc(sizeof *name + side->name_size);
    if (!name) return NULL;
    *name = (Name){line, names->count++, side->length, side->name_size};
    memcpy(name->text, text + side->name, name->size);
    names->slots[at] = (Slot){side->name_hash, name};
    return (size_t)names->count <= names->capacity / 2 || grow(names) ? name : NULL;
}

static void free_names(PyObject *capsule) {
    Names *names = PyCapsule_GetPointer(capsule, "Names");
    for (size_t at = 0; at < names->capacity; at++) free(names->slots[at].name);
    free(names->slots);
    free(names);
}

static PyObject *new_names(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args)) {
    Names *names = calloc(1, sizeof *names);
    if (names && grow(names)) return PyCapsule_New(names, "Names", free_names);
    free(names);
    return PyErr_NoMemory();
}

static PyObject *number(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *capsules[2];
    Py_buffer text, scanned;
    long long first_line;
    if (!PyArg_ParseTuple(args, "OOy*w*L", &capsules[0], &capsules[1], &text, &scanned,
                          &first_line))
        return NULL;
    Names *queries = PyCapsule_GetPointer(capsules[0], "Names");
    Names *targets = PyCapsule_GetPointer(capsules[1], "Names");
    Row *rows = scanned.buf;
    Py_ssize_t count = queries && targets ? scanned.len / (Py_ssize_t)sizeof(Row) : 0;
    const Name *name = NULL;
    Side *side = NULL;
    Py_ssize_t done;

    Py_BEGIN_ALLOW_THREADS
    for (done = 0; done < 2 * count; done++) {
        Py_ssize_t row = done / 2;
        bool is_target = done % 2;
        /* Queries come in runs, but targets at random: fetch their slots, then names, early. */
        if (is_target && row + 2 * LOOKAHEAD < count) {
            size_t mask = targets->capacity - 1;
            __builtin_prefetch(&targets->slots[rows[row + 2 * LOOKAHEAD].target.name_hash & mask]);
            const Side *soon = &rows[row + LOOKAHEAD].target;
            uintptr_t likely = (uintptr_t)targets->slots[soon->name_hash & mask].name;
            __builtin_prefetch((void *)likely);
            __builtin_prefetch((void *)(likely + sizeof(Name) + soon->name_size));
        }
        side = is_target ? &rows[row].target : &rows[row].query;
        if (side->name == NO_NAME) continue;
        int64_t line = first_line + rows[row].line;
        name = find_or_add(is_target ? targets : queries, text.buf, side, line);
        if (!name || name->length != side->length) break;
        side->name = name->number;
    }
    Py_END_ALLOW_THREADS

    PyObject *result;
    if (!queries || !targets)
        result = NULL;
    else if (done == 2 * count)
        result = Py_NewRef(Py_None);
    else if (!name)
        result = PyErr_NoMemory();
    else
        result = Py_BuildValue("y#LiLi", name->text, (Py_ssize_t)name->size,
                               first_line + rows[done / 2].line, side->length,
                               (long long)name->first_line, name->length);
    PyBuffer_Release(&text);
    PyBuffer_Release(&scanned);
    return result;
}

static PyObject *list_names(PyObject *Py_UNUSED(module), PyObject *capsule) {
    Names *names = PyCapsule_GetPointer(capsule, "Names");
    if (!names) return NULL;
    PyObject *texts = PyList_New(names->count);
    PyObject *facts = PyBytes_FromStringAndSize(NULL, names->count * sizeof(int64_t[2]));
    for (size_t at = 0; texts && facts && at < names->capacity; at++) {
        const Name *name = names->slots[at].name;
        if (!name) continue;
        int64_t pair[2] = {name->length, name->first_line};
        memcpy(PyBytes_AsString(facts) + name->number * sizeof pair, pair, sizeof pair);
        PyObject *text = PyUnicode_DecodeUTF8(name->text, name->size, "surrogateescape");
        if (!text || PyList_SetItem(texts, name->number, text) < 0) Py_CLEAR(texts);
    }
    return Py_BuildValue("NN", texts, facts);
}

/* _paf_scan.pyi describes these. */
static PyMethodDef functions[] = {
    {"scan", scan, METH_VARARGS, NULL},
    {"new_names", new_names, METH_NOARGS, NULL},
    {"number", number, METH_VARARGS, NULL},
    {"list_names", list_names, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

PyMODINIT_FUNC PyInit__paf_scan(void) {
    static PyModuleDef module = {PyModuleDef_HEAD_INIT, .m_name = "_paf_scan",
                                 .m_methods = functions};
    return PyModule_Create(&module);
}
