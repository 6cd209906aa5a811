"""Layouts with known answers, built without running the layout steps."""

from dataclasses import fields, replace
from io import BytesIO

import mappy
import numpy as np
from scipy import sparse

from mdso_cli.records.layout import (
    Change,
    Contigs,
    Difference,
    Joins,
    Layout,
    Links,
    OpenEnds,
    Placements,
    Reason,
    Spectrum,
    Step,
    Unplaced,
    Variant,
)
from mdso_cli.records.reads import Reads

ODD_NAMES = ['"quoted"', "001", "1e5", "<b>x</b>", "NA", "a;b,%s", "m54/7/0_99", "é"]


def written(writer, *arguments, **keywords):
    stream = BytesIO()
    writer(stream, *arguments, **keywords)
    return stream.getvalue().decode()


def read_sequences(path):
    return mappy.fastx_read(str(path))


def cells(text):
    return [line.split("\t") for line in text.splitlines()]


def table(kind, *rows):
    """A record of columns, from rows."""
    columns = np.array(rows).reshape(len(rows), len(fields(kind))).T
    types = {"reverse": bool, "circular": bool, "weak": bool, "depth": float}
    types |= {"at_end": bool, "other_at_end": bool, "inferred": bool}
    named = zip(fields(kind), columns, strict=True)
    return kind(*(column.astype(types.get(field.name, np.int32)) for field, column in named))


def reverse_complement(bases):
    return bases.translate(bytes.maketrans(b"ACGT", b"TGCA"))[::-1]


def random_bases(length, seed):
    return np.random.default_rng(seed).choice(np.frombuffer(b"ACGT", np.uint8), length).tobytes()


# A circle, a line that stops in a repeat, and a line that could follow it either way round.
CONTIGS = [random_bases(length, seed) for seed, length in enumerate([3000, 2000, 1000])]
SEQUENCES = [
    b"TTTTT" + CONTIGS[0][:2000],
    reverse_complement(CONTIGS[0][1500:] + CONTIGS[0][:400]),
    CONTIGS[1][:1200],
    b"ACGT" * 10,
    CONTIGS[1][800:],
    reverse_complement(CONTIGS[2]) + b"GG",
    b"ACGT" * 20,
    b"",
]


def small_layout():
    return Layout(
        reads=Reads(ODD_NAMES, np.array([len(bases) for bases in SEQUENCES], np.int32)),
        contigs=table(Contigs, (3000, True, 1.3), (2000, False, 1.2), (1000, False, 1)),
        placements=table(
            Placements,
            (0, 0, 0, 2000, False, 5, 2005),
            (1, 0, 1500, 3400, True, 0, 1900),
            (2, 1, 0, 1200, False, 0, 1200),
            (4, 1, 800, 2000, False, 0, 1200),
            (5, 2, 0, 1000, True, 0, 1000),
        ),
        tiles=table(
            Placements,
            (0, 0, 0, 1800, False, 5, 1805),
            (1, 0, 1800, 3000, True, 400, 1600),
            (2, 1, 0, 1000, False, 0, 1000),
            (4, 1, 1000, 2000, False, 200, 1200),
            (5, 2, 0, 1000, True, 0, 1000),
        ),
        unplaced=table(Unplaced, (7, Reason.EMPTY), (3, Reason.AMBIGUOUS), (6, Reason.AMBIGUOUS)),
        joins=table(Joins, (0, 1800, 500, False, True), (1, 1000, 400, True, False)),
        open_ends=table(OpenEnds, (1, False, 0), (1, True, 300), (2, False, 250), (2, True, 200)),
        links=table(Links, (1, True, 2, False, 250), (1, True, 2, True, 0)),
        spectrum=ring_spectrum(np.array([0, 1, 2, 4, 5])),
        steps=(Step("trim", 7, 8, "reads", 0.01234),),
    )


def layout_with_variants():
    insertion = Difference(Change.INSERTION, 400, 0, 1000)
    inversion = Difference(Change.INVERSION, 1500, 200, 200)
    replacement = Difference(Change.REPLACEMENT, 50, 1200, 200)
    group = Variant(1, 6, ()), Variant(0, 3, (insertion, inversion)), Variant(2, 1, (replacement,))
    return replace(small_layout(), variants=(group,))


def large_layout(contigs, reads_each):
    """Equal linear contigs, with reads in shuffled name order and every join weak."""
    placed = contigs * reads_each
    read = np.random.default_rng(0).permutation(placed + 1000)
    contig, rank = np.divmod(np.arange(placed), reads_each)
    start, zero = 300 * rank, np.zeros(placed, int)
    rows = Placements(read[:placed], contig, start, start + 9000, zero > 0, zero, zero + 9000)
    lengths = np.full(contigs, start.max() + 9000)
    end, side = np.divmod(np.arange(2 * contigs), 2)
    return Layout(
        reads=Reads([f"{number:036}" for number in range(len(read))], np.full(len(read), 9000)),
        contigs=Contigs(lengths, lengths < 0, np.full(contigs, 30.0)),
        placements=rows,
        tiles=table(Placements),
        unplaced=Unplaced(read[placed:], np.arange(1000) % len(Reason)),
        joins=Joins(contig, start, zero, zero == 0, zero > 0),
        open_ends=OpenEnds(end, side == 1, np.full(2 * contigs, 5000)),
        links=Links(0 * end, side >= 0, end, side == 1, 0 * end),
        spectrum=ring_spectrum(rows.read),
        steps=(),
    )


def ring_spectrum(reads_in_order):
    count = len(reads_in_order)
    order = np.argsort(np.argsort(reads_in_order))
    links = sparse.csr_array((np.ones(count), (order, np.roll(order, 1))), shape=(count, count))
    angle = 2 * np.pi * np.argsort(order) / count
    embedding = np.column_stack([np.cos(angle), np.sin(angle), np.cos(2 * angle)])
    return Spectrum(
        np.sort(reads_in_order), links + links.T, np.zeros(count, int), embedding, order
    )
