/* What the files that Python calls share. _core.pyi describes their functions. */
#pragma once
#define PY_SSIZE_T_CLEAN
#define Py_LIMITED_API 0x030B0000
#include <Python.h>

#include "bases.h"

#define ROWS(buffer, type) ((buffer).len / (Py_ssize_t)sizeof(type))

static inline PyObject *finish(PyObject *result, Py_buffer *buffers, int count) {
    while (count--) PyBuffer_Release(buffers + count);
    return result;
}

static inline PyObject *as_bytes(Room room, size_t count, size_t size) {
    return PyBytes_FromStringAndSize(room.items, count * size);
}

/* Runs `guarded` work while other threads run too. False, with an exception set, on failure. */
bool without_lock(void (*work)(void *), void *state);

/* Each adds its functions and constants to the module. False on failure. */
bool add_overlap_calls(PyObject *module);
bool add_align_calls(PyObject *module);
bool add_pileup_calls(PyObject *module);
