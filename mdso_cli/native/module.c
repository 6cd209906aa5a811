/* The extension's entry point. */
#include "calls.h"

PyMODINIT_FUNC PyInit__core(void) {
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_core"};
    PyObject *module = PyModule_Create(&definition);
    if (module &&
        !(add_overlap_calls(module) && add_align_calls(module) && add_pileup_calls(module)))
        Py_CLEAR(module);
    return module;
}
