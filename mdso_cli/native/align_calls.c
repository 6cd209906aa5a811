/* The calls that align reads. */
#include "aligner/aligner.h"
#include "calls.h"

enum { MAX_BASES = 1 << 27 }; /* a step's length has 28 bits */

/* A guide as Python gives it: in doubles. */
typedef struct {
    double reverse, origin, scale, slack;
} Hint;

typedef struct {
    Aligner aligner;
    Text target;
    int period, reads;
    char *text;
    const int32_t *lengths;
    const Hint *hints; /* or NULL */
    int32_t *rows_of_read;
} Aligning;

static void align_all(void *state) {
    Aligning *work = state;
    set_target(&work->aligner, work->target, work->period);
    for (int read = 0; read < work->reads; work->text += work->lengths[read++]) {
        Hint hint = work->hints ? work->hints[read] : (Hint){0};
        Guide guide = {hint.reverse, hint.origin, hint.scale, hint.slack};
        int before = work->aligner.rows;
        align_read(&work->aligner, (Text){work->text, work->lengths[read]},
                   work->hints ? &guide : NULL);
        work->rows_of_read[read] = work->aligner.rows - before;
    }
}

static PyObject *align(PyObject *Py_UNUSED(module), PyObject *arguments) {
    enum { TARGET, TEXT, LENGTHS, HINTS, COUNTS, BUFFERS };
    Py_buffer in[BUFFERS];
    Aligning work = {0};
    Aligner *aligner = &work.aligner;
    int vectors;
    if (!PyArg_ParseTuple(arguments, "y*iy*y*y*w*(ipd)ip", in + TARGET, &work.period, in + TEXT,
                          in + LENGTHS, in + HINTS, in + COUNTS, &aligner->seeding.k,
                          &aligner->seeding.compress, &aligner->seeding.density,
                          &aligner->max_unrelated, &vectors))
        return NULL;
    if (in[TARGET].len > MAX_BASES || in[TEXT].len > MAX_BASES)
        return finish(PyErr_Format(PyExc_ValueError, "too many bases to align at once"), in,
                      BUFFERS);
    aligner->vectors = vectors;
    work.target = (Text){in[TARGET].buf, in[TARGET].len};
    work.text = in[TEXT].buf, work.lengths = in[LENGTHS].buf, work.rows_of_read = in[COUNTS].buf;
    work.reads = ROWS(in[LENGTHS], int32_t), work.hints = in[HINTS].len ? in[HINTS].buf : NULL;

    PyObject *result = NULL;
    if (without_lock(align_all, &work))
        result = Py_BuildValue("NN", as_bytes(aligner->rooms.rows, aligner->rows, sizeof(Row)),
                               as_bytes(aligner->rooms.steps, aligner->steps, sizeof(Step)));
    RELEASE(aligner->rooms);
    return finish(result, in, BUFFERS);
}

static PyObject *other_strand(PyObject *Py_UNUSED(module), PyObject *argument) {
    Py_buffer bases;
    if (PyObject_GetBuffer(argument, &bases, PyBUF_SIMPLE) < 0) return NULL;
    PyObject *other = PyBytes_FromStringAndSize(NULL, bases.len);
    if (other) reverse_complement(bases.buf, bases.len, PyBytes_AsString(other));
    return finish(other, &bases, 1);
}

bool without_lock(void (*work)(void *), void *state) {
    bool done;
    Py_BEGIN_ALLOW_THREADS
    done = guarded(work, state);
    Py_END_ALLOW_THREADS
    if (!done) PyErr_NoMemory();
    return done;
}

static PyMethodDef functions[] = {
    {"align", align, METH_VARARGS, NULL},
    {"reverse_complement", other_strand, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

bool add_align_calls(PyObject *module) { return !PyModule_AddFunctions(module, functions); }
