/* polish(): the rounds that turn one window of the draft into its consensus. It releases the GIL.
 */

#define PY_SSIZE_T_CLEAN
#define Py_LIMITED_API 0x030B0000
#include <Python.h>

#include "polish.h"

enum { MAX_BASES = 1 << 24, MAX_READS = 1 << 14 }; /* so that no int or tally overflows */

enum {
    FIRST_DEPTH = 12, /* enough to take most errors out of the draft, which makes the rest cheap */
    MAX_ROUNDS = 6,
    SETTLED = 1000, /* a round that changes one base in this many leaves next to none to change */
};

/* Writes the last round again, between the ends that the reads show. */
static bool revise_with_ends(const Window *window, End starts, End ends, Text *out) {
    char grown_bases[MAX_GROWN];
    Text grown = {grown_bases, 0};
    int from = 0, to = window->template.size;
    out->size = 0;
    if (starts) settle_end(window, -1, starts, &from, &grown);
    while (grown.size) out->bases[out->size++] = grown.bases[--grown.size];
    if (ends) settle_end(window, 1, ends, &to, &grown);
    if (revise(window, from, to, true, out) < 0) return false;
    memcpy(out->bases + out->size, grown.bases, grown.size);
    out->size += grown.size;
    return true;
}

/* False if memory runs out. */
static bool run_rounds(Window *window, int max_depth, End starts, End ends, Text *out) {
    Text *template = &window->template;
    for (int round = 1;; round++) {
        bool is_first = round == 1;
        if (!align_reads(window, is_first ? FIRST_DEPTH : max_depth)) return false;
        out->size = 0;
        int changes = revise(window, 0, template->size, !is_first, out);
        if (changes < 0) return false;
        if (round == MAX_ROUNDS || (!is_first && changes <= template->size / SETTLED)) break;
        template->size = out->size;
        for (int i = 0; i < out->size; i++) template->bases[i] = out->bases[i] & ~LOWER_CASE;
    }
    return !(starts || ends) || revise_with_ends(window, starts, ends, out);
}

static char complement(char base) { return "TGCAN"[code_of(base)]; }

static bool load_read(PyObject *item, int template_size, Read *read) {
    const char *bases;
    Py_ssize_t size;
    int reverse, from, to;
    if (!PyArg_ParseTuple(item, "y#pii", &bases, &size, &reverse, &from, &to)) return false;
    if (size > MAX_BASES || abs(from) > MAX_BASES || abs(to) > MAX_BASES)
        return PyErr_SetString(PyExc_ValueError, "a piece is too long or too far away"), false;
    char *copy = malloc(size + PADDING);
    if (!copy) return PyErr_NoMemory(), false;
    if (reverse)
        for (Py_ssize_t i = 0; i < size; i++) copy[i] = complement(bases[size - 1 - i]);
    else
        memcpy(copy, bases, size);
    memset(copy + size, 0, PADDING);
    *read = (Read){.text = {copy, size},
                   .reverse = reverse,
                   .from = (double)from / template_size,
                   .to = (double)to / template_size};
    return true;
}

static PyObject *polish(PyObject *module, PyObject *arguments) {
    const char *draft;
    Py_ssize_t size;
    PyObject *pieces, *result = NULL;
    int max_depth, starts, ends;
    if (!PyArg_ParseTuple(arguments, "y#O!iii", &draft, &size, &PyList_Type, &pieces, &max_depth,
                          &starts, &ends))
        return NULL;
    if (!size || size > MAX_BASES || PyList_Size(pieces) > MAX_READS)
        return PyErr_Format(PyExc_ValueError, "the window is empty or too large");

    int capacity = 2 * size + MAX_GAP, count = PyList_Size(pieces);
    int room = capacity + 2 * MAX_GROWN + PADDING;
    Text consensus = {calloc(room, 1), 0};
    Window window = {
        .template = {calloc(room, 1), size},
        .capacity = capacity,
        .reads = calloc(count + 1, sizeof(Read)),
        .tallies = malloc((capacity + 1) * sizeof(Tally)),
        .periods = malloc((capacity + 1) * sizeof(uint16_t)),
        .index = new_index(capacity),
        .matrix = new_matrix(),
    };
    bool ok = consensus.bases && window.template.bases && window.reads && window.tallies &&
              window.periods && window.index && window.matrix;
    for (; ok && window.read_count < count; window.read_count++)
        ok = load_read(PyList_GetItem(pieces, window.read_count), size,
                       &window.reads[window.read_count]);
    if (ok) {
        memcpy(window.template.bases, draft, size);
        Py_BEGIN_ALLOW_THREADS ok = run_rounds(&window, max_depth, starts, ends, &consensus);
        Py_END_ALLOW_THREADS
    }
    if (ok)
        result = PyBytes_FromStringAndSize(consensus.bases, consensus.size);
    else if (!PyErr_Occurred())
        PyErr_NoMemory();

    for (int i = 0; i < window.read_count; i++)
        free(window.reads[i].text.bases), free(window.reads[i].at);
    free(consensus.bases), free(window.template.bases), free(window.reads);
    free(window.tallies), free(window.periods), free(window.index), free(window.matrix);
    return result;
}

static PyMethodDef methods[] = {{"polish", polish, METH_VARARGS, NULL}, {NULL, NULL, 0, NULL}};
static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_polish",
                                        .m_methods = methods};

PyMODINIT_FUNC PyInit__polish(void) { return PyModule_Create(&definition); }
