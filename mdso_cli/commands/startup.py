"""Loads the numerical libraries: quickly, as that is most of a small sample's time, and safely."""

import gc
import resource
import sys
from contextlib import suppress
from importlib.util import LazyLoader, find_spec, module_from_spec

from mdso_cli.errors import MdsoError

# Importing scipy touches every name of numpy, and so loads its Fortran wrapper and its test tools.
_NUMPY_TOOLS = ("f2py", "testing")
# Python, numpy, scipy and the buffers of their two copies of OpenBLAS take 280 MB of addresses.
_MIN_MEMORY_LIMIT = 320 << 20
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # of glibc's mallopt
_KEPT_BYTES = 256 << 20  # the overlaps of a deep bacterium, twice
_MAX_HEAP_BLOCK = 32 << 20  # the most that glibc allows; larger ones go back at once
# Imports make many objects and no garbage. By default Python would search them every 700.
_OBJECTS_PER_COLLECTION = 200_000
# A thread that comes back from C waits this long for its turn. The default, 5 ms, idles a core.
_TURN_SECONDS = 0.0005
_BLAS_ROWS = 256  # OpenBLAS multiplies much smaller matrices without its buffer


def memory_limit() -> int | None:
    """In bytes, as `ulimit -v` or `-d` sets it."""
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def out_of_memory() -> str:
    limit = memory_limit()
    where = "" if limit is None else f" under the limit of {limit >> 20:,} MiB (ulimit)"
    return f"out of memory{where}. Give the job more, or less input."


def start_libraries() -> None:
    if (limit := memory_limit()) is not None and limit < _MIN_MEMORY_LIMIT:
        raise MdsoError(
            f"the memory limit of {limit >> 20} MiB (ulimit) is too low: the libraries alone need "
            f"{_MIN_MEMORY_LIMIT >> 20} MiB. Give the job more."
        )
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    sys.setswitchinterval(_TURN_SECONDS)
    _reuse_freed_memory()
    _defer_numpy_tools()
    if limit is not None:
        _reserve_memory()


def _reuse_freed_memory() -> None:
    """Fresh pages cost more than most formulas on them, so freed columns stay in one heap.

    A heap for each thread would also reserve 64 MB of addresses.
    """
    import ctypes  # here, so that `--help` does not wait for it

    with suppress(AttributeError):  # not every C library has the call
        set_option = ctypes.CDLL(None).mallopt
        set_option(_M_ARENA_MAX, 1)
        set_option(_M_TRIM_THRESHOLD, _KEPT_BYTES)
        set_option(_M_MMAP_THRESHOLD, _MAX_HEAP_BLOCK)


def _reserve_memory() -> None:
    """OpenBLAS hangs or kills the process if it gets no buffer, so it takes its own first."""
    import numpy
    from scipy.linalg.blas import dgemm

    square = numpy.ones((_BLAS_ROWS, _BLAS_ROWS))
    dgemm(1.0, square @ square, square)


def _defer_numpy_tools() -> None:
    """Load them on first use. For the program only: a library leaves its host's numpy alone."""
    import numpy

    for tool in _NUMPY_TOOLS:
        name = f"numpy.{tool}"
        if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, tool, module)
