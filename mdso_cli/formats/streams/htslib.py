"""Keeps htslib, the library inside pysam, from printing errors and from using the network."""

import os
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def quiet_and_offline() -> Iterator[None]:
    """htslib looks for a CRAM's reference along REF_PATH, which may list or default to a server."""
    import pysam  # slow to load

    verbosity, path = pysam.set_verbosity(0), os.environ.get("REF_PATH")
    if not path or "//" in path or "URL=" in path:
        os.environ["REF_PATH"] = os.devnull
    try:
        yield
    finally:
        pysam.set_verbosity(verbosity)
        os.environ.pop("REF_PATH", None)
        if path is not None:
            os.environ["REF_PATH"] = path
