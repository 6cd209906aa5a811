/* The calls that pile reads up on one window. */
#include "calls.h"
#include "pileup/pileup.h"

enum { MAX_BASES = 1 << 26 }; /* so that no int overflows */

/* A piece of a read as Python gives it, on the strand that was sequenced. */
typedef struct {
    const char *bases, *qualities, *steps;
    Py_ssize_t size, quality_count, step_bytes;
    int reverse, from, to;
} Piece;

typedef struct {
    Pile pile;
    Piece *pieces;
    int max_depth, slack, starts, ends;
    Span columns;
    Called called;
} Piling;

static void load_reads(Pile *pile, const Piece *pieces) {
    Aligner *aligner = &pile->aligner;
    size_t total = 0;
    for (int at = 0; at < pile->read_count; at++) total += pieces[at].size;
    char *bases = GROW(pile->rooms.bases, total, char);
    uint8_t *classes = GROW(pile->rooms.qualities, total, uint8_t);
    pile->reads = GROW(pile->rooms.reads, pile->read_count, Read);
    for (int at = 0; at < pile->read_count; at++) {
        Piece piece = pieces[at];
        int size = piece.size, steps = piece.step_bytes / sizeof(Step);
        const uint8_t *qualities = (const uint8_t *)piece.qualities;
        if (piece.reverse)
            reverse_complement(piece.bases, size, bases);
        else
            memcpy(bases, piece.bases, size);
        if (piece.quality_count != size)
            memset(classes, NO_QUALITY, size);
        else if (piece.reverse)
            for (int base = 0; base < size; base++)
                classes[base] = class_of(qualities[size - 1 - base]);
        else
            for (int base = 0; base < size; base++) classes[base] = class_of(qualities[base]);
        memcpy(GROW(aligner->rooms.steps, aligner->steps + steps, Step) + aligner->steps,
               piece.steps, steps * sizeof(Step));
        pile->reads[at] = (Read){.text = {bases, size},
                                 .qualities = classes,
                                 .reverse = piece.reverse,
                                 .from = (double)piece.from / pile->template.size,
                                 .to = (double)piece.to / pile->template.size,
                                 .first = piece.from,
                                 .last = piece.to,
                                 .first_step = aligner->steps,
                                 .step_count = steps};
        pile->has_qualities |= piece.quality_count > 0;
        bases += size, classes += size, aligner->steps += steps;
    }
}

/* False, with an exception set, on failure. `clean_up` must follow either way. */
static bool run(void (*work)(void *), Piling *piling, Py_buffer *template, PyObject *pieces) {
    Pile *pile = &piling->pile;
    if (!template->len || template->len > MAX_BASES)
        return PyErr_SetString(PyExc_ValueError, "the window is empty or too large"), false;
    pile->template = (Text){template->buf, template->len};
    pile->read_count = PyTuple_Size(pieces);
    if (!(piling->pieces = calloc(pile->read_count + 1, sizeof(Piece))))
        return PyErr_NoMemory(), false;
    for (int at = 0; at < pile->read_count; at++) {
        Piece *piece = piling->pieces + at;
        if (!PyArg_ParseTuple(PyTuple_GetItem(pieces, at), "y#y#piiy#", &piece->bases, &piece->size,
                              &piece->qualities, &piece->quality_count, &piece->reverse,
                              &piece->from, &piece->to, &piece->steps, &piece->step_bytes))
            return false;
        if (piece->size > MAX_BASES || abs(piece->from) > MAX_BASES || abs(piece->to) > MAX_BASES)
            return PyErr_SetString(PyExc_ValueError, "a piece is too long or too far away"), false;
    }
    return without_lock(work, piling);
}

static PyObject *clean_up(PyObject *result, Piling *piling, Py_buffer *template) {
    RELEASE(piling->pile.aligner.rooms), RELEASE(piling->pile.rooms), free(piling->pieces);
    return finish(result, template, 1);
}

static void polish_work(void *state) {
    Piling *piling = state;
    load_reads(&piling->pile, piling->pieces);
    piling->called = polish_window(&piling->pile, piling->max_depth, piling->slack, piling->starts,
                                   piling->ends);
}

static PyObject *polish(PyObject *Py_UNUSED(module), PyObject *arguments) {
    Piling piling = {0};
    Seeding *seeding = &piling.pile.aligner.seeding;
    Py_buffer draft;
    PyObject *pieces, *result = NULL;
    if (!PyArg_ParseTuple(arguments, "y*O!(ipd)iiii", &draft, &PyTuple_Type, &pieces, &seeding->k,
                          &seeding->compress, &seeding->density, &piling.max_depth, &piling.slack,
                          &piling.starts, &piling.ends))
        return NULL;
    piling.pile.aligner.vectors = true;
    if (run(polish_work, &piling, &draft, pieces))
        result = Py_BuildValue("NN", as_bytes(piling.pile.rooms.called, piling.called.size, 1),
                               as_bytes(piling.pile.rooms.called_qualities, piling.called.size, 1));
    return clean_up(result, &piling, &draft);
}

/* Drops the steps that lie beyond the last match at each edge of the window, and their bases. */
static void cut_to_window(Piece *piece, int columns) {
    Step step;
    Span bases = {0, piece->size}, bytes = {0, piece->step_bytes};
    for (int byte = 0, column = piece->from, offset = 0; byte < bytes.end; byte += sizeof step) {
        memcpy(&step, piece->steps + byte, sizeof step);
        if (kind_of(step) == MATCH && column <= 0)
            bases.start = offset, bytes.start = byte, piece->from = column;
        column += columns_of(step), offset += bases_of(step);
        if (kind_of(step) == MATCH && column >= columns)
            bases.end = offset, bytes.end = byte + sizeof step, piece->to = column;
    }
    int skipped = piece->reverse ? piece->size - bases.end : bases.start;
    piece->steps += bytes.start, piece->step_bytes = bytes.end - bytes.start;
    piece->bases += skipped, piece->size = bases.end - bases.start;
    if (piece->quality_count) piece->qualities += skipped, piece->quality_count = piece->size;
}

static void sites_work(void *state) {
    Piling *piling = state;
    for (int at = 0; at < piling->pile.read_count; at++)
        cut_to_window(piling->pieces + at, piling->pile.template.size);
    load_reads(&piling->pile, piling->pieces);
    find_sites(&piling->pile, piling->columns);
}

static PyObject *call_sites(PyObject *Py_UNUSED(module), PyObject *arguments) {
    Piling piling = {0};
    Pile *pile = &piling.pile;
    Py_buffer template;
    PyObject *pieces, *result = NULL;
    if (!PyArg_ParseTuple(arguments, "y*O!iid", &template, &PyTuple_Type, &pieces,
                          &piling.columns.start, &piling.columns.end, &pile->min_quality))
        return NULL;
    if (run(sites_work, &piling, &template, pieces))
        result = Py_BuildValue("NNN", as_bytes(pile->rooms.sites, pile->sites, sizeof(Site)),
                               as_bytes(pile->rooms.added, pile->added, 1),
                               as_bytes(pile->rooms.calls, pile->calls, sizeof(Call)));
    return clean_up(result, &piling, &template);
}

static PyMethodDef functions[] = {
    {"polish", polish, METH_VARARGS, NULL},
    {"call_sites", call_sites, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

bool add_pileup_calls(PyObject *module) { return !PyModule_AddFunctions(module, functions); }
