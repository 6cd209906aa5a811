/* Counts the ways that lead from each item of a graph; bridges.py says what they mean.
 *
 * Both searches visit the neighbours of an item's neighbours, which sparse products could only do
 * by storing them all. A long row is sampled, so the work per entry has a bound. */

#define PY_SSIZE_T_CLEAN
#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

/* What the search around one centre knows of an item. It is stale if `centre` is another. */
typedef struct {
    int32_t centre, steps, parent, count;
} Mark;

typedef struct {
    const int64_t *bounds;
    const int32_t *columns;
    int32_t size, sample;
    int32_t radius, reach, crowd; /* only for count_arms */
    Mark *marks;
    int32_t *queue;
} Graph;

typedef void Search(const Graph *graph, int32_t centre, int32_t *result);

static int32_t root_of(Mark *marks, int32_t item) {
    while (marks[item].parent != item) item = marks[item].parent = marks[marks[item].parent].parent;
    return item;
}

/* Put `item` in the group of `root`, which stays a root. */
static void unite(Mark *marks, int32_t root, int32_t item) {
    int32_t other = root_of(marks, item);
    if (other == root) return;
    marks[other].parent = root;
    marks[root].count += marks[other].count;
}

/* The step that reads up to about `sample` entries of a row. */
static int64_t stride_of(const Graph *graph, int32_t row) {
    return (graph->bounds[row + 1] - graph->bounds[row]) / (graph->sample + 1) + 1;
}

#define EACH_ENTRY(at, row) for (int64_t at = graph->bounds[row]; at < graph->bounds[row + 1]; at++)
/* The offset varies, so that alike rows give different samples. */
#define SAMPLED_ENTRY(at, row, offset)                                                    \
    for (int64_t step = stride_of(graph, row), at = graph->bounds[row] + (offset) % step; \
         at < graph->bounds[row + 1]; at += step)

static void group_neighbors(const Graph *graph, int32_t centre, int32_t *group_size) {
    Mark *marks = graph->marks;
    const int32_t *columns = graph->columns;
    int64_t neighbors = graph->bounds[centre + 1] - graph->bounds[centre];
    EACH_ENTRY(at, centre) marks[columns[at]] = (Mark){centre, 1, columns[at], 1};
    EACH_ENTRY(at, centre) {
        int32_t root = root_of(marks, columns[at]);
        SAMPLED_ENTRY(next, columns[at], at) {
            if (marks[columns[next]].centre == centre) unite(marks, root, columns[next]);
        }
        if (marks[root].count == neighbors) break;
    }
    EACH_ENTRY(at, centre) group_size[at] = marks[root_of(marks, columns[at])].count;
}

static void count_arms(const Graph *graph, int32_t centre, int32_t *arms) {
    if (arms[centre] >= 0) return;
    Mark *marks = graph->marks;
    int32_t *queue = graph->queue, found = 1;
    marks[centre] = (Mark){centre, 0, centre, 0};
    queue[0] = centre;
    /* Breadth first. A group counts its items at the full reach. */
    for (int32_t at = 0; at < found && marks[queue[at]].steps < graph->reach; at++) {
        if (found > graph->crowd) {
            arms[centre] = INT32_MAX;
            return;
        }
        int32_t steps = marks[queue[at]].steps, root = root_of(marks, queue[at]);
        SAMPLED_ENTRY(next, queue[at], at) {
            int32_t item = graph->columns[next];
            if (marks[item].centre != centre) {
                marks[item] = (Mark){centre, steps + 1, item, steps + 1 == graph->reach};
                queue[found++] = item;
            }
            if (steps > graph->radius && marks[item].steps > graph->radius)
                unite(marks, root, item);
        }
    }
    arms[centre] = 0;
    for (int32_t at = 0; at < found; at++) {
        const Mark *mark = &marks[queue[at]];
        arms[centre] += mark->parent == queue[at] && mark->count > 0;
    }
}

static PyObject *search_all(PyObject *args, Search *search) {
    Py_buffer bounds, columns, result;
    int sample, radius = 0, reach = 0, crowd = 0;
    if (!PyArg_ParseTuple(args, "y*y*w*i|iii", &bounds, &columns, &result, &sample, &radius, &reach,
                          &crowd))
        return NULL;
    size_t rows = bounds.len / sizeof(int64_t);
    Graph graph = {bounds.buf,
                   columns.buf,
                   rows - 1,
                   sample,
                   radius,
                   reach,
                   crowd,
                   malloc(rows * sizeof(Mark)),
                   malloc(rows * sizeof(int32_t))};
    bool has_memory = graph.marks && graph.queue;
    for (int32_t row = 0; has_memory && row < graph.size; row++) graph.marks[row].centre = -1;
    for (int32_t row = 0; has_memory && row < graph.size && !PyErr_CheckSignals(); row++)
        search(&graph, row, result.buf);
    free(graph.marks);
    free(graph.queue);
    PyBuffer_Release(&bounds);
    PyBuffer_Release(&columns);
    PyBuffer_Release(&result);
    if (!has_memory) return PyErr_NoMemory();
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

static PyObject *neighbor_groups(PyObject *Py_UNUSED(module), PyObject *args) {
    return search_all(args, group_neighbors);
}

static PyObject *arms(PyObject *Py_UNUSED(module), PyObject *args) {
    return search_all(args, count_arms);
}

static PyObject *row_products(PyObject *Py_UNUSED(module), PyObject *args) {
    Py_buffer views[6];
    if (!PyArg_ParseTuple(args, "y*y*w*y*y*y*", &views[0], &views[1], &views[2], &views[3],
                          &views[4], &views[5]))
        return NULL;
    const int64_t *bounds = views[0].buf, *starts = views[3].buf;
    const int32_t *columns = views[1].buf, *places = views[4].buf;
    const double *values = views[5].buf;
    double *result = views[2].buf;
    int32_t size = views[0].len / sizeof(int64_t) - 1;
    double *spread = calloc(size + 1, sizeof(double));
    for (int32_t row = 0; spread && row < size && !PyErr_CheckSignals(); row++) {
        for (int64_t at = starts[row]; at < starts[row + 1]; at++) spread[places[at]] = values[at];
        for (int64_t link = bounds[row]; link < bounds[row + 1]; link++) {
            double sum = 0;
            for (int64_t at = starts[columns[link]]; at < starts[columns[link] + 1]; at++)
                sum += spread[places[at]] * values[at];
            result[link] = sum;
        }
        for (int64_t at = starts[row]; at < starts[row + 1]; at++) spread[places[at]] = 0;
    }
    for (int view = 0; view < 6; view++) PyBuffer_Release(&views[view]);
    if (!spread) return PyErr_NoMemory();
    free(spread);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

/* _branches.pyi describes these. */
static PyMethodDef functions[] = {
    {"neighbor_groups", neighbor_groups, METH_VARARGS, NULL},
    {"arms", arms, METH_VARARGS, NULL},
    {"row_products", row_products, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

PyMODINIT_FUNC PyInit__branches(void) {
    static PyModuleDef module = {PyModuleDef_HEAD_INIT, .m_name = "_branches",
                                 .m_methods = functions};
    return PyModule_Create(&module);
}
