"""How well a sequence matches its reference: python -m tests.accuracy CONTIGS REFERENCE"""

import sys

import mappy
import numpy as np


def compare(contigs, reference):
    """The share of the reference that is covered, and matching bases per alignment column."""
    aligner = mappy.Aligner(str(reference), preset="map-ont")
    covered = {name: np.zeros(len(bases), bool) for name, bases, _ in read(reference)}
    matches = columns = 0
    for _, bases, _ in read(contigs):
        for hit in aligner.map(bases):
            if hit.is_primary:
                covered[hit.ctg][hit.r_st : hit.r_en] = True
                matches += hit.mlen
                columns += hit.blen
    return np.concatenate(list(covered.values())).mean(), matches / columns


def read(path):
    return mappy.fastx_read(str(path))


if __name__ == "__main__":
    print("covered {:.2%}, identity {:.2%}".format(*compare(*sys.argv[1:])))
