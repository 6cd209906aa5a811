"""The lowest eigenpairs of a block-diagonal Laplacian, by the solver that suits each block."""

import numpy as np
from scipy import linalg, sparse

from mdso_cli.eigen.factor import invert, is_full
from mdso_cli.eigen.lanczos import inverse_lanczos
from mdso_cli.eigen.lobpcg import preconditioned_eigenvectors

# Up to this many rows a full decomposition is quicker than setting up a sparse solver.
MAX_STACKED_ROWS = 128
# Entries decomposed in one call: 16 MB.
STACK_ENTRIES = 2_000_000
# It also wins on a full block, up to about this size.
MAX_DENSE_ROWS = 1_000
# The iterative solvers need this many rows per eigenvector to search in.
MIN_ROWS_PER_VECTOR = 10


def lowest_eigenpairs(
    laplacian: sparse.csr_array, null_vector: np.ndarray, sizes: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    """Eigenvalues (blocks × count), eigenvectors (rows × count) and warnings.

    The blocks are connected and have the given sizes, with equal sizes next to each other. Each
    block's part of `null_vector` is its trivial eigenvector, which is left out.
    """
    values = np.zeros((len(sizes), count))
    vectors = np.zeros((laplacian.shape[0], count))
    warnings: list[str] = []
    bounds = np.append(0, np.cumsum(sizes))
    for first, last in _batches(sizes):
        size, rows = int(sizes[first]), slice(bounds[first], bounds[last])
        block = laplacian if last - first == len(sizes) else laplacian[rows, rows]
        null = null_vector[rows].reshape(-1, size)
        null = null / np.linalg.norm(null, axis=1, keepdims=True)
        wanted = min(count, size - 1)
        if size <= MAX_STACKED_ROWS or _suits_dense(block, wanted):
            found = _dense_eigenpairs(block, null, wanted)
        else:
            found = _sparse_eigenpairs(block, null[0], wanted, warnings)
        values[first:last, :wanted], vectors[rows, :wanted] = found
    return values, vectors, tuple(warnings)


def _batches(sizes: np.ndarray) -> list[tuple[int, int]]:
    """Ranges of blocks to solve together: small ones of one size, or one large one."""
    batches = []
    for size, first, number in zip(
        *np.unique(sizes, return_index=True, return_counts=True), strict=True
    ):
        if size > 1:
            step = STACK_ENTRIES // size**2 if size <= MAX_STACKED_ROWS else 1
            stop = first + number
            batches += [(start, min(start + step, stop)) for start in range(first, stop, step)]
    return batches


def _suits_dense(block: sparse.csr_array, count: int) -> bool:
    size = block.shape[0]
    return (size <= MAX_DENSE_ROWS and is_full(block)) or size < MIN_ROWS_PER_VECTOR * count


def _dense_eigenpairs(
    blocks: sparse.csr_array, null: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    number, size = null.shape
    folded = (blocks.data, blocks.indices % size, blocks.indptr)
    stack = sparse.csr_array(folded, shape=(number * size, size)).toarray()
    stack = stack.reshape(number, size, size)
    # Lift the trivial eigenvalue above all others, which are at most 2.
    stack += 3 * null[:, :, None] * null[:, None, :]
    if number == 1:
        return linalg.eigh(stack[0], subset_by_index=(0, count - 1), driver="evx")
    values, vectors = np.linalg.eigh(stack)
    return values[:, :count], vectors[:, :, :count].reshape(-1, count)


def _sparse_eigenpairs(
    block: sparse.csr_array, null: np.ndarray, count: int, warnings: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    subject = f"a component of {block.shape[0]:,} items"
    inverse = invert(block, null)
    vectors = inverse_lanczos(inverse.solve, null, count) if inverse.is_exact else None
    if vectors is None:
        if inverse.is_exact:
            warnings.append(f"the Lanczos eigensolver did not converge on {subject}; used LOBPCG")
        vectors, converged = preconditioned_eigenvectors(block, inverse.solve, null, count)
        if not converged:
            warnings.append(
                f"the LOBPCG eigensolver did not converge on {subject}; "
                "its order rests on approximate eigenvectors"
            )
    return np.einsum("ij,ij->j", vectors, block @ vectors), vectors
