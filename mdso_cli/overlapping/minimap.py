"""The child process that calls minimap2's C API (minimap.h), which mappy's extension exports.

mappy's own `Aligner.map` always aligns base by base, which is some thirty times slower.
`mm_map_file` prints to standard output and exits on failure, hence a process of its own.

    python minimap.py LIBRARY PRESET THREADS < parts > overlaps.paf

The input is FASTA in parts, each ended by a blank line: first the targets, then batches of queries.
"""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_char_p, c_int, c_void_p

# The option structs stay opaque, so a release may change their fields. Each is under 1 kB.
OPTIONS_BYTES = 4096

SIGNATURES = {
    "mm_set_opt": (c_int, [c_char_p, c_void_p, c_void_p]),
    "mm_idx_reader_open": (c_void_p, [c_char_p, c_void_p, c_char_p]),
    "mm_idx_reader_read": (c_void_p, [c_void_p, c_int]),
    "mm_mapopt_update": (None, [c_void_p, c_void_p]),
    "mm_map_file": (c_int, [c_void_p, c_char_p, c_void_p, c_int]),
}


def load(library: str) -> ctypes.CDLL:
    minimap = ctypes.CDLL(library)
    for name, (result, arguments) in SIGNATURES.items():
        function = getattr(minimap, name)
        function.restype, function.argtypes = result, arguments
    return minimap


@contextmanager
def _next_part() -> Iterator[bytes]:
    """The path of a pipe with the next part of standard input, as the API takes only paths."""
    outlet, inlet = os.pipe()

    def relay() -> None:
        try:
            with open(inlet, "wb", closefd=False) as pipe:
                while (line := sys.stdin.buffer.readline()).strip():
                    pipe.write(line)
        except BaseException:
            os.abort()  # else the part would pass for a shorter one
        os.close(inlet)

    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    yield b"/dev/fd/%d" % outlet
    thread.join()
    os.close(outlet)


def _require(succeeded: object, step: str) -> None:
    if not succeeded:
        print(f"minimap2 could not {step}", file=sys.stderr, flush=True)
        os._exit(1)


def main(library: str, preset: str, threads: int) -> None:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # do not outlive the parent
    minimap = load(library)
    indexing, mapping = (ctypes.create_string_buffer(OPTIONS_BYTES) for _ in range(2))
    minimap.mm_set_opt(None, indexing, mapping)
    _require(minimap.mm_set_opt(preset.encode(), indexing, mapping) == 0, "set the preset")
    with _next_part() as targets:
        reader = minimap.mm_idx_reader_open(targets, indexing, None)
        index = reader and minimap.mm_idx_reader_read(reader, threads)
        _require(index, "index the reads")
        _require(not minimap.mm_idx_reader_read(reader, threads), "hold the reads in one index")
    minimap.mm_mapopt_update(mapping, index)
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        with _next_part() as queries:
            _require(minimap.mm_map_file(index, queries, mapping, threads) == 0, "map the reads")
        _require(ctypes.CDLL(None).fflush(None) == 0, "write the overlaps")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
