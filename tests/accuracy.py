"""How well a sequence matches its reference: python -m tests.accuracy CONTIGS REFERENCE"""

import sys

import mappy

from benchmarks.consensus import compare


def read(path):
    return mappy.fastx_read(str(path))


if __name__ == "__main__":
    print("covered {:.2%}, identity {:.3%}".format(*compare(*sys.argv[1:])))
