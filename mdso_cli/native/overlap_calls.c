/* The calls that overlap reads. */
#include "calls.h"
#include "novelty.h"
#include "search.h"

static PyObject *list_seeds(PyObject *Py_UNUSED(module), PyObject *arguments) {
    enum { TEXT, LENGTHS, COUNTS, BUFFERS };
    Py_buffer in[BUFFERS];
    Seeding seeding;
    if (!PyArg_ParseTuple(arguments, "y*y*w*(ipd)", in + TEXT, in + LENGTHS, in + COUNTS,
                          &seeding.k, &seeding.compress, &seeding.density))
        return NULL;
    const char *text = in[TEXT].buf;
    const int32_t *lengths = in[LENGTHS].buf;
    int32_t *counts = in[COUNTS].buf;
    struct {
        SeedRooms seed;
        Room all;
    } rooms = {0};
    size_t total = 0;
    bool ok = true;

    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t read = 0; ok && read < ROWS(in[LENGTHS], int32_t); text += lengths[read++]) {
        counts[read] = find_seeds(text, lengths[read], seeding, &rooms.seed);
        ok = counts[read] >= 0 && reserve(&rooms.all, total + counts[read], sizeof(Seed));
        if (ok)
            memcpy((Seed *)rooms.all.items + total, rooms.seed.seeds.items,
                   counts[read] * sizeof(Seed));
        total += counts[read];
    }
    Py_END_ALLOW_THREADS

    PyObject *result =
        ok ? PyBytes_FromStringAndSize(rooms.all.items, total * sizeof(Seed)) : PyErr_NoMemory();
    RELEASE(rooms);
    return finish(result, in, BUFFERS);
}

static PyObject *choose_novel(PyObject *Py_UNUSED(module), PyObject *arguments) {
    enum { SEEDS, COUNTS, LENGTHS, CENSUS, CHOSEN, BUFFERS };
    Py_buffer in[BUFFERS];
    Novelty rules;
    if (!PyArg_ParseTuple(arguments, "y*y*y*w*w*(iif)", in + SEEDS, in + COUNTS, in + LENGTHS,
                          in + CENSUS, in + CHOSEN, &rules.enough, &rules.window,
                          &rules.known_share))
        return NULL;
    const Seed *seeds = in[SEEDS].buf;
    const int32_t *counts = in[COUNTS].buf, *lengths = in[LENGTHS].buf;
    bool *chosen = in[CHOSEN].buf, ok = true;
    Census census = {in[CENSUS].buf, in[CENSUS].len};
    struct {
        TallyRooms tally;
        Room known;
    } rooms = {0};

    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t read = 0; ok && read < ROWS(in[COUNTS], int32_t); seeds += counts[read++]) {
        int32_t *known = reserve(&rooms.known, counts[read], sizeof *known);
        chosen[read] = known && is_novel(seeds, counts[read], lengths[read], census, rules, known);
        ok = known && (!chosen[read] || add_to_census(seeds, counts[read], census, &rooms.tally));
    }
    Py_END_ALLOW_THREADS

    RELEASE(rooms);
    return finish(ok ? Py_NewRef(Py_None) : PyErr_NoMemory(), in, BUFFERS);
}

static PyObject *pack_bases(PyObject *Py_UNUSED(module), PyObject *arguments) {
    enum { TEXT, LENGTHS, ORIGINS, PACKED, BUFFERS };
    Py_buffer in[BUFFERS];
    if (!PyArg_ParseTuple(arguments, "y*y*y*w*", in + TEXT, in + LENGTHS, in + ORIGINS,
                          in + PACKED))
        return NULL;
    const char *text = in[TEXT].buf;
    const int32_t *lengths = in[LENGTHS].buf;
    const int64_t *origins = in[ORIGINS].buf;
    uint8_t *packed = (uint8_t *)in[PACKED].buf + PACKED_MARGIN;

    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t read = 0; read < ROWS(in[LENGTHS], int32_t); text += lengths[read++])
        pack_forward(text, lengths[read], packed + origins[read]);
    Py_END_ALLOW_THREADS

    return finish(Py_NewRef(Py_None), in, BUFFERS);
}

static int read_shape(PyObject *tuple, Shape *shape) {
    long long room = 0;
    int ok = PyArg_ParseTuple(tuple, "iiiiL", &shape->part_shift, &shape->bucket_shift,
                              &shape->key_shift, &shape->target_shift, &room);
    shape->part_room = room;
    return ok;
}

static PyObject *enter_seeds(PyObject *Py_UNUSED(module), PyObject *arguments) {
    enum { SEEDS, COUNTS, TABLE, FILLED, BUFFERS };
    Py_buffer in[BUFFERS];
    Py_ssize_t first_target;
    Shape shape;
    if (!PyArg_ParseTuple(arguments, "y*y*nw*w*O&", in + SEEDS, in + COUNTS, &first_target,
                          in + TABLE, in + FILLED, read_shape, &shape))
        return NULL;
    const Seed *seed = in[SEEDS].buf;
    const int32_t *counts = in[COUNTS].buf;
    Entry *table = in[TABLE].buf;
    int64_t *filled = in[FILLED].buf;

    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t read = 0; read < ROWS(in[COUNTS], int32_t); read++) {
        Entry target = (Entry)(first_target + read) << shape.target_shift;
        for (const Seed *end = seed + counts[read]; seed < end; seed++) {
            int64_t part = part_of(*seed, shape), at = filled[part]++;
            if (at < shape.part_room)
                table[part * shape.part_room + at] =
                    first_entry(*seed, shape) | target | (uint32_t)*seed;
        }
    }
    Py_END_ALLOW_THREADS

    return finish(Py_NewRef(Py_None), in, BUFFERS);
}

static PyObject *fill_directory(PyObject *Py_UNUSED(module), PyObject *arguments) {
    enum { ENTRIES, DIRECTORY, BUFFERS };
    Py_buffer in[BUFFERS];
    int shift;
    if (!PyArg_ParseTuple(arguments, "y*w*i", in + ENTRIES, in + DIRECTORY, &shift)) return NULL;
    const Entry *entries = in[ENTRIES].buf;
    uint32_t *directory = in[DIRECTORY].buf;

    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t at = 0; at < ROWS(in[ENTRIES], Entry); at++)
        directory[(entries[at] >> shift) + 1]++;
    for (Py_ssize_t at = 1; at < ROWS(in[DIRECTORY], uint32_t); at++)
        directory[at] += directory[at - 1];
    Py_END_ALLOW_THREADS

    return finish(Py_NewRef(Py_None), in, BUFFERS);
}

static PyObject *find_overlaps(PyObject *Py_UNUSED(module), PyObject *arguments) {
    enum { TEXT, LENGTHS, FIRST, SEEDS, DIRECTORY, ORIGINS, SIZES, PACKED, BUFFERS };
    Py_buffer in[BUFFERS];
    Shape shape;
    Rules rules;
    Seeding *d = &rules.seeding;
    Searching *s = &rules.searching;
    Chaining *c = &rules.chaining;
    Extending *e = &rules.extending;
    if (!PyArg_ParseTuple(
            arguments, "y*y*y*(y*y*y*y*y*)O&((ipd)(ffffiiiiiiip)(iiifffffif)(fiip))", in + TEXT,
            in + LENGTHS, in + FIRST, in + SEEDS, in + DIRECTORY, in + ORIGINS, in + SIZES,
            in + PACKED, read_shape, &shape, &d->k, &d->compress, &d->density, &s->usual_quantile,
            &s->load_factor, &s->min_load, &s->max_load, &s->min_length, &s->min_inner_length,
            &s->max_per_pair, &s->same_diagonal, &s->faint_seeds, &s->faint_factor, &s->faint_reach,
            &s->skim, &c->max_gap, &c->max_indel, &c->lookback, &c->gap_cost, &c->drift_cost,
            &c->indel_opening, &c->indel_cost, &c->min_score, &c->max_missed, &c->blind_share,
            &e->edit_cost, &e->max_drop, &e->max_lag, &e->vectors))
        return NULL;
    Index index = {shape,
                   in[SEEDS].buf,
                   in[DIRECTORY].buf,
                   in[ORIGINS].buf,
                   in[SIZES].buf,
                   ROWS(in[SIZES], int32_t),
                   (uint8_t *)in[PACKED].buf + PACKED_MARGIN};
    Search search = {.index = &index, .rules = &rules};
    const char *text = in[TEXT].buf;
    const int32_t *lengths = in[LENGTHS].buf, *first_targets = in[FIRST].buf;
    bool ok = (search.rooms.sizes.items = calloc(2 * index.reads + 1, sizeof(uint32_t)));

    Py_BEGIN_ALLOW_THREADS
    for (; ok && search.query < ROWS(in[LENGTHS], int32_t); text += lengths[search.query++]) {
        search.length = lengths[search.query];
        ok = search_read(&search, text, first_targets[search.query]);
    }
    Py_END_ALLOW_THREADS

    size_t bytes = search.overlaps * sizeof(Overlap);
    PyObject *result =
        ok ? PyBytes_FromStringAndSize(search.rooms.overlaps.items, bytes) : PyErr_NoMemory();
    RELEASE(search.rooms);
    return finish(result, in, BUFFERS);
}

static PyMethodDef functions[] = {
    {"list_seeds", list_seeds, METH_VARARGS, NULL},
    {"choose_novel", choose_novel, METH_VARARGS, NULL},
    {"pack_bases", pack_bases, METH_VARARGS, NULL},
    {"enter_seeds", enter_seeds, METH_VARARGS, NULL},
    {"fill_directory", fill_directory, METH_VARARGS, NULL},
    {"find_overlaps", find_overlaps, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

bool add_overlap_calls(PyObject *module) {
    return !PyModule_AddFunctions(module, functions) &&
           !PyModule_AddIntMacro(module, PACKED_MARGIN);
}
