"""Maps as editors export them, and contigs to compare with them."""

import re
from dataclasses import replace
from textwrap import wrap

import numpy as np

from mdso_cli.records import pileup
from mdso_cli.records.layout import Contigs
from tests.handmade import small_layout, table

STEPS = {"I": pileup.INSERTION, "D": pileup.DELETION, "=": pileup.MATCH, "X": pileup.MISMATCH}


def genbank(bases, *features, locus="pDemo {} bp ds-DNA circular SYN 01-JAN-2026"):
    """Each feature is its key, its location and one qualifier."""
    lines = [f"LOCUS       {locus.format(len(bases))}", "DEFINITION  ."]
    lines.append("FEATURES             Location/Qualifiers")
    for key, location, qualifier in [("source", f"1..{len(bases)}", '/mol_type="DNA"'), *features]:
        lines += [f"     {key:<16}{location}", " " * 21 + qualifier]
    rows = enumerate(wrap(bases.decode().lower(), 60))
    lines += ["ORIGIN", *(f"{60 * n + 1:>9} {' '.join(wrap(row, 10))}" for n, row in rows), "//"]
    return "\n".join(lines) + "\n"


def aligned_to(contigs, *reads, circular=True):
    """Each read is its start on the first contig, and its CIGAR."""
    rows, cigars = [], np.empty(len(reads), object)
    for read, (start, cigar) in enumerate(reads):
        steps = [(int(size), kind) for size, kind in re.findall(r"(\d+)(.)", cigar)]
        end = start + sum(size for size, kind in steps if kind != "I")
        rows.append((read, 0, start, end, False, 0, end - start, 0, True, 0))
        cigars[read] = np.array([16 * size + STEPS[kind] for size, kind in steps], "u4").tobytes()
    alignments = replace(table(pileup.Alignments, *rows), cigar=cigars)
    pairs = np.zeros((0, 2), int)
    sites = replace(table(pileup.Sites), forward=pairs, reverse=pairs)
    return pileup.Aligned(
        replace(small_layout(), contigs=table(Contigs, *((len(c), circular, 9) for c in contigs))),
        pileup.Consensus(contigs, [np.full(len(contig), 50, np.uint8) for contig in contigs]),
        pileup.Pileup(alignments, sites, table(pileup.Calls)),
    )
