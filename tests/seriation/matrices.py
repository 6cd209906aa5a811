"""Matrices with a known order, and ways to compare an order with it."""

import numpy as np
from scipy import sparse


def shuffled(matrix, seed=0):
    """The matrix with its items in random order, and the true position of each row."""
    position = np.random.default_rng(seed).permutation(matrix.shape[0])
    return matrix[position][:, position], position


def kms(size, decay=0.3):
    place = np.arange(size)
    return np.exp(-decay * np.abs(place[:, None] - place))


def band(size, circular=False, seed=0):
    """Unevenly spaced items, each linked to its next two by how close they are."""
    place = np.cumsum(np.random.default_rng(seed).uniform(0.1, 1, size))
    first = np.tile(np.arange(size), 2)
    second = first + np.repeat([1, 2], size)
    if not circular:
        first, second = first[second < size], second[second < size]
    weight = 3 - (place[second % size] - place[first]) % place[-1]
    upper = sparse.csr_array((weight, (first, second % size)), shape=(size, size))
    return upper + upper.T


def wide_band(size, circular=False, width=5):
    """Evenly spaced items, each linked to its next `width`."""
    first, apart = np.tile(np.arange(size), width), np.repeat(np.arange(1, width + 1), size)
    kept = circular | (first + apart < size)
    cells = first[kept], (first + apart)[kept] % size
    upper = sparse.csr_array((1 - apart[kept] / (width + 1), cells), shape=(size, size))
    return upper + upper.T


def with_chimeras(matrix, places):
    """One more item for each pair of rows, with the links of both."""
    links = sparse.vstack([matrix[[one]] + matrix[[other]] for one, other in places])
    return sparse.block_array([[matrix, links.T], [links, None]], format="csr")


def with_random_links(matrix, rows, count, seed=0):
    """Tangle the first `rows` items, as a repeat family does."""
    pairs = np.random.default_rng(seed).integers(rows, size=(2, count))
    links = sparse.csr_array((np.ones(count), tuple(pairs)), shape=matrix.shape)
    return matrix + links + links.T


def steps(positions, ring=None):
    """How far apart in truth each item of an order is from the next."""
    step = np.abs(np.diff(positions))
    return step if ring is None else np.minimum(step, ring - step)
