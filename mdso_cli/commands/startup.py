"""Keeps the program's start short, which is most of a small sample's time."""

import sys
from importlib.util import LazyLoader, find_spec, module_from_spec

# Importing scipy touches every name of numpy, and so loads its Fortran wrapper and its test tools.
_NUMPY_TOOLS = ("f2py", "testing")


def defer_numpy_tools() -> None:
    """Load them on first use. For the program only: a library leaves its host's numpy alone."""
    import numpy

    for tool in _NUMPY_TOOLS:
        name = f"numpy.{tool}"
        if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, tool, module)
