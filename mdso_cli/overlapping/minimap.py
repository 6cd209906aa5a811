"""minimap2's own chains, from the C library (minimap.h) that mappy's extension exports.

mappy's `Aligner.map` always aligns base by base, which is some thirty times slower.
"""

import ctypes
import math
import tempfile
import weakref
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from ctypes import c_char_p, c_int, c_void_p
from dataclasses import dataclass
from functools import cache
from importlib import metadata, util
from typing import Self

import numpy as np

from mdso_cli.errors import MdsoError
from mdso_cli.overlapping.batches import Batch, Batches
from mdso_cli.overlapping.index import Stored
from mdso_cli.overlapping.seeds import Seeds
from mdso_cli.overlapping.thresholds import OVERLAPPING as T
from mdso_cli.records.columns import Ints
from mdso_cli.records.identity import matching_share
from mdso_cli.records.reads import Overlaps, reverse_complement

_SIGNATURES = {
    "mm_set_opt": (c_int, [c_char_p, c_void_p, c_void_p]),
    "mm_mapopt_update": (None, [c_void_p, c_void_p]),
    "mm_idx_reader_open": (c_void_p, [c_char_p, c_void_p, c_char_p]),
    "mm_idx_reader_read": (c_void_p, [c_void_p, c_int]),
    "mm_idx_reader_close": (None, [c_void_p]),
    "mm_idx_destroy": (None, [c_void_p]),
    "mm_tbuf_init": (c_void_p, []),
    "mm_tbuf_destroy": (None, [c_void_p]),
    "mm_map": (c_void_p, [c_void_p, c_int, c_char_p, c_void_p, c_void_p, c_void_p, c_char_p]),
}
# The process's own, which a preloaded allocator replaces.
_free = ctypes.CFUNCTYPE(None, c_void_p)(("free", ctypes.CDLL(None)))
# The option structs stay opaque, so that a release may change them. Each is under 1 kB.
_OPTION_INTS = 1024
# `mm_reg1_t` as 32-bit integers: its size, and the places of the fields that we read.
_CHAIN_INTS = 20
_TARGET, _QUERY_START, _QUERY_END, _TARGET_START, _TARGET_END = 2, 4, 5, 6, 7
_MATCHES, _FLAGS, _REVERSE_FLAG = 11, 15, 1 << 10
_IGNORED_BASES_OFFSET = ctypes.sizeof(c_void_p)  # of `rep_len` in `mm_tbuf_t`
# The presets take a minimizer from every 5 k-mers. Where the error rate allows it, a layout takes
# half as many, as minimap2 does for mapping, and half the time.
_MAX_WINDOW = 10


@dataclass(frozen=True)
class MappyIndex:
    """An `Index` that is searched with the ava-ont preset, or ava-pb for compressed seeds."""

    seeds: Seeds
    minimap: "_Minimap"

    @classmethod
    def build(cls, batches: Batches, targets: Ints, seeds: Seeds) -> Self:
        bases = map(batches.sequences.__getitem__, targets.tolist())
        # A minimizer is the least of `window` k-mers in a row, so 2 in `window` + 1 are picked.
        window = None if seeds.all_pairs else min(round(2 / seeds.density) - 1, _MAX_WINDOW)
        return cls(
            seeds, _Minimap(load_library(), bases, seeds.compressed, window, batches.threads)
        )

    @classmethod
    def stored(cls, batches: Batches, targets: Ints, seeds: Seeds) -> Stored:
        return []  # minimap2 ends the process if it cannot read its index file

    @classmethod
    def restore(cls, batches: Batches, targets: Ints, seeds: Seeds, stored: Stored) -> Self:
        return cls.build(batches, targets, seeds)

    def find(self, batch: Batch, first_targets: Ints, max_depth: int) -> Overlaps:
        seeds, ends = self.seeds, np.cumsum(batch.lengths).tolist()
        usual = max(self.minimap.cutoff, round(T.min_copies * T.core_depth * seeds.correct))
        # The limits stay those of the usual core: higher ones lose reads of tandem arrays here.
        max_depth = max_depth * T.core_depth // seeds.core_depth
        seeded_share = matching_share(np.array(seeds.error))
        found = []
        for start, end, first in zip([0, *ends], ends, first_targets.tolist(), strict=False):
            bases = batch.text[start:end]
            most = math.ceil(max_depth * seeds.correct / _usual_copies(bases))
            chains, ignored = self.minimap.chains(bases, first, min(usual, most))
            # minimap2 has one cut-off for all reads, and all seeds of a deep plasmid lie above it.
            # In a core, no plasmid is that deep.
            if seeds.all_pairs and most > usual and 2 * ignored > seeded_share * len(bases):
                chains, _ = self.minimap.chains(bases, first, most)
            found.append(chains)
        query = np.repeat(np.arange(len(found), dtype=np.int32), [len(rows) for rows in found])
        return _as_overlaps(query, np.concatenate(found))


def _usual_copies(bases: bytes) -> float:
    """How often a k-mer recurs in its read. The cost of a simple repeat grows with that."""
    starts = np.linspace(0, len(bases) - T.min_k, 16).astype(int).tolist()
    return float(np.mean([bases.count(bases[start : start + T.min_k]) for start in starts]))


def _as_overlaps(query: Ints, chains: Ints) -> Overlaps:
    places = [_QUERY_START, _QUERY_END, _TARGET, _TARGET_START, _TARGET_END]
    start, end, target, target_start, target_end = (chains[:, place].copy() for place in places)
    reverse, matches = chains[:, _FLAGS] & _REVERSE_FLAG > 0, chains[:, _MATCHES].copy()
    return Overlaps(query, start, end, target, target_start, target_end, reverse, matches)


class _Minimap:
    """minimap2's index of some sequences. Any number of threads may search it at once."""

    def __init__(
        self,
        library: ctypes.CDLL,
        targets: Iterable[bytes],
        compressed: bool,
        window: int | None,
        threads: int,
    ) -> None:
        self._library = library
        indexing, self._options = np.zeros((2, _OPTION_INTS), np.int32)
        for preset in (None, b"ava-pb" if compressed else b"ava-ont"):
            if library.mm_set_opt(preset, indexing.ctypes.data, self._options.ctypes.data):
                raise _unusable("it lacks the presets for overlaps")
        k_and_window = indexing.view(np.int16)[:2]
        if k_and_window.tolist() != [19 if compressed else 15, 5]:
            raise _unusable("its presets for overlaps have changed")
        k_and_window[1] = window or k_and_window[1]
        try:
            with tempfile.NamedTemporaryFile(prefix="mdso-") as fasta:
                fasta.writelines(b">%010d\n%b\n" % pair for pair in enumerate(targets))
                fasta.flush()
                reader = library.mm_idx_reader_open(fasta.name.encode(), indexing.ctypes.data, None)
        except OSError as error:
            raise MdsoError(
                f"the reads cannot be copied for mappy ({error.strerror}). "
                "Set TMPDIR to a folder with more room."
            ) from None
        # In a thread, since Python could not hear an interrupt during so long a call.
        pool = ThreadPoolExecutor(1)
        reading = pool.submit(lambda: reader and library.mm_idx_reader_read(reader, threads))
        pool.shutdown(wait=False)
        self._index = reading.result()
        if not self._index:
            raise _unusable("it did not index the reads")
        weakref.finalize(self, library.mm_idx_destroy, self._index).atexit = False
        rest = library.mm_idx_reader_read(reader, threads)
        library.mm_idx_reader_close(reader)
        if rest:
            raise MdsoError(
                "these reads are too many for one index of minimap2. Use --overlapper native, "
                "or `mdso overlap` with more shards."
            )

        # The one option that this call fills in is the cut-off for frequent seeds, `mid_occ`.
        before = self._options.copy()
        library.mm_mapopt_update(self._options.ctypes.data, self._index)
        changed = np.flatnonzero(before != self._options)
        if len(changed) != 1:
            raise _unusable("its cut-off for frequent seeds cannot be set")
        self._cutoff_at, self.cutoff = changed[0], int(self._options[changed[0]])

    def chains(self, bases: bytes, first_target: int, cutoff: int) -> tuple[Ints, int]:
        """A row for each chain, and the bases whose seeds have more hits than `cutoff`."""
        library, count, options = self._library, c_int(), self._options.copy()
        options[self._cutoff_at] = cutoff
        scratch = library.mm_tbuf_init()
        # These presets skip the targets whose name sorts before the query's. With a name of its
        # own, no target passes for the query itself.
        name = b"%010d+" % (first_target - 1) if first_target else b"+"
        arguments = ctypes.byref(count), scratch, options.ctypes.data, name
        found = library.mm_map(self._index, len(bases), bases, *arguments)
        rows = ctypes.string_at(found, 4 * _CHAIN_INTS * count.value) if found else b""
        ignored = c_int.from_address(scratch + _IGNORED_BASES_OFFSET).value
        _free(found)
        library.mm_tbuf_destroy(scratch)
        return np.frombuffer(rows, np.int32).reshape(-1, _CHAIN_INTS), ignored


@cache
def load_library() -> ctypes.CDLL:
    """Refuses a mappy that does not find some known overlaps, as its structs may have changed."""
    spec = util.find_spec("mappy")
    if spec is None or spec.origin is None:
        raise MdsoError("--overlapper mappy needs mappy. Install it with `pip install mappy`.")
    try:
        library = ctypes.CDLL(spec.origin)
        for name, (result, arguments) in _SIGNATURES.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
    except (OSError, AttributeError):
        raise _unusable("it does not export minimap2's functions") from None

    bases = np.random.default_rng(0).choice(np.frombuffer(b"ACGT", np.uint8), 4000).tobytes()
    targets = [bases, bases[:2000], reverse_complement(bases[1500:]), bases[:2000]]
    index, query = _Minimap(library, targets, False, None, 1), bases[500:3200]
    chains, ignored = index.chains(query, 1, len(targets))
    hits = _as_overlaps(np.zeros(len(chains), np.int32), chains[np.argsort(chains[:, _TARGET])])
    spans = hits.query_start, hits.query_end, hits.target_start, hits.target_end, hits.matches
    first, second = [0, 1500, 500, 2000, 1500], [1000, 2700, 800, 2500, 1700]
    if not (
        (hits.target.tolist(), hits.reverse.tolist()) == ([1, 2, 3], [False, True, False])
        and np.allclose(np.column_stack(spans), [first, second, first], atol=20)
        and (ignored, round(index.chains(query, 1, 2)[1], -2)) == (0, 1500)
    ):
        raise _unusable("it does not find the known overlaps of a small test")
    return library


def _unusable(why: str) -> MdsoError:
    return MdsoError(
        f"mappy {metadata.version('mappy')} cannot overlap reads for mdso: {why}. "
        "Install mappy 2.31, or use --overlapper native."
    )
