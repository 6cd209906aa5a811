/* The loops of the read formats that run once per base.
 *
 * scan() takes only tidy records, and has no errors: it stops at anything else, and fastx.py reads
 * that record or explains it. */

#define PY_SSIZE_T_CLEAN
#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { STRIDE = 16, BYTE_VALUES = 256 };
typedef char Vector __attribute__((vector_size(STRIDE)));

typedef struct {
    const char *at, *end;
    Py_ssize_t line_number; /* of the line at `at` */
    Py_ssize_t end_offset;  /* of `end` in the stream */
} Cursor;

typedef struct {
    const char *text;
    Py_ssize_t size;
} Line;

/* False if no whole line is left. */
static inline bool next_line(Cursor *cursor, Line *line) {
    const char *stop = memchr(cursor->at, '\n', cursor->end - cursor->at);
    if (!stop) return false;
    *line = (Line){cursor->at, stop - cursor->at};
    line->size -= line->size && stop[-1] == '\r';
    cursor->at = stop + 1;
    cursor->line_number++;
    return true;
}

static inline bool are_plain_bases(const char *text) {
    Vector bytes;
    uint64_t halves[2];
    memcpy(&bytes, text, STRIDE);
    bytes = (Vector)((bytes == 'A') | (bytes == 'C') | (bytes == 'G') | (bytes == 'T'));
    memcpy(halves, &bytes, STRIDE);
    return (halves[0] & halves[1]) == UINT64_MAX;
}

/* False if a byte is no base, which `spellings` marks with zero. */
static inline bool copy_bases(Line line, const char *spellings, char *bases) {
    for (Py_ssize_t at = 0; at < line.size;) {
        Py_ssize_t stop = Py_MIN(at + STRIDE, line.size);
        if (stop >= STRIDE && are_plain_bases(line.text + stop - STRIDE)) {
            memcpy(bases + stop - STRIDE, line.text + stop - STRIDE, STRIDE);
            at = stop;
        }
        for (; at < stop; at++)
            if (!(bases[at] = spellings[(uint8_t)line.text[at]])) return false;
    }
    return true;
}

static inline bool is_quality(char c) { return c >= '!' && c <= '~'; }

/* The rest of a FASTQ record of four lines. */
static bool pass_fastq(Cursor *cursor, Py_ssize_t *size, Line *qualities) {
    Line bases, separator;
    if (!next_line(cursor, &bases) || !next_line(cursor, &separator) ||
        !next_line(cursor, qualities))
        return false;
    *size = bases.size;
    return *size && *separator.text == '+' && qualities->size == *size &&
           is_quality(qualities->text[0]) && is_quality(qualities->text[*size - 1]);
}

/* The rest of a FASTA record. Only the next header shows that it is whole. */
static bool pass_fasta(Cursor *cursor, Py_ssize_t *size) {
    for (Line line; cursor->at < cursor->end; *size += line.size) {
        if (*cursor->at == '>') return true;
        if (!next_line(cursor, &line)) break;
    }
    return false;
}

/* Where the stream has the bases and the qualities, or None unless it spells the bases so. */
static PyObject *verbatim_offsets(Cursor body, Line bases, Line qualities) {
    if (memcmp(body.at, bases.text, bases.size)) return Py_NewRef(Py_None);
    return Py_BuildValue("nn", body.end_offset - (body.end - body.at),
                         qualities.size ? body.end_offset - (body.end - qualities.text) : 0);
}

/* The record at the cursor. NULL, with no exception set, if it is not tidy. */
static PyObject *take_record(Cursor *cursor, const char *spellings, Py_ssize_t max_bases) {
    Cursor next = *cursor;
    Line header, line, qualities = {"", 0};
    Py_ssize_t size = 0;
    if (!next_line(&next, &header)) return NULL;
    Cursor body = next, rest = next;
    bool is_whole = *header.text == '@' ? pass_fastq(&next, &size, &qualities)
                                        : *header.text == '>' && pass_fasta(&next, &size);
    if (!is_whole || size > max_bases) return NULL;

    PyObject *bases = PyBytes_FromStringAndSize(NULL, size);
    if (!bases) return NULL;
    char *start = PyBytes_AsString(bases);
    for (char *to = start; to < start + size && next_line(&rest, &line); to += line.size) {
        if (!copy_bases(line, spellings, to)) {
            Py_DECREF(bases);
            return NULL;
        }
    }
    Py_ssize_t line_number = cursor->line_number;
    *cursor = next;
    return Py_BuildValue("y#Ny#nN", header.text + 1, header.size - 1, bases, qualities.text,
                         qualities.size, line_number,
                         verbatim_offsets(body, (Line){start, size}, qualities));
}

static PyObject *scan(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const char *text, *spellings;
    Py_ssize_t size, origin, offset, line_number, spellings_size, max_bases;
    if (!PyArg_ParseTuple(arguments, "y#nnny#n", &text, &size, &origin, &offset, &line_number,
                          &spellings, &spellings_size, &max_bases))
        return NULL;
    if (offset < 0 || offset > size || spellings_size != BYTE_VALUES)
        return PyErr_Format(PyExc_ValueError, "the offset or the table is out of range");

    Cursor cursor = {text + offset, text + size, line_number, origin + size};
    PyObject *records = PyList_New(0), *record;
    while (records && (record = take_record(&cursor, spellings, max_bases))) {
        if (PyList_Append(records, record) < 0) Py_CLEAR(records);
        Py_DECREF(record);
    }
    if (PyErr_Occurred()) Py_CLEAR(records);
    return Py_BuildValue("Nnn", records, (Py_ssize_t)(cursor.at - text), cursor.line_number);
}

static PyObject *unpack(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const uint8_t *packed;
    const char *pairs;
    Py_ssize_t packed_size, pairs_size, size;
    if (!PyArg_ParseTuple(arguments, "y#ny#", &packed, &packed_size, &size, &pairs, &pairs_size))
        return NULL;
    if (size < 0 || size > 2 * packed_size || pairs_size != 2 * BYTE_VALUES)
        return PyErr_Format(PyExc_ValueError, "the size or the table is out of range");

    PyObject *bases = PyBytes_FromStringAndSize(NULL, size);
    if (!bases) return NULL;
    char *to = PyBytes_AsString(bases);
    for (Py_ssize_t at = 0; at < size / 2; at++) memcpy(to + 2 * at, pairs + 2 * packed[at], 2);
    if (size % 2) to[size - 1] = pairs[2 * packed[size / 2]];
    return bases;
}

/* _bases.pyi describes these. */
static PyMethodDef functions[] = {
    {"scan", scan, METH_VARARGS, NULL},
    {"unpack", unpack, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

PyMODINIT_FUNC PyInit__bases(void) {
    static PyModuleDef module = {PyModuleDef_HEAD_INIT, .m_name = "_bases", .m_methods = functions};
    return PyModule_Create(&module);
}
