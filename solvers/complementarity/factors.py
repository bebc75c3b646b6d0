"""Dense factorisations, in place."""

import numpy as np

from trochos.native.arrays import Floats1, Floats2
from trochos.native.kernels import inlined, leaf


@leaf
def cholesky(rows: Floats2) -> bool:
    """Factor the leading square's lower triangle in place; further rows get the forward substitution.

    False if the square is not positive definite.
    """
    for column in range(rows.shape[1]):
        pivot = rows[column, column]
        for k in range(column):
            pivot -= rows[column, k] ** 2
        if not pivot > 0:
            return False
        rows[column, column] = np.sqrt(pivot)
        inverse = 1 / rows[column, column]
        for row in range(column + 1, rows.shape[0]):
            total = 0.0
            for k in range(column):
                total += rows[row, k] * rows[column, k]
            rows[row, column] = (rows[row, column] - total) * inverse
    return True


@leaf
def substitute_back(factor: Floats2, vector: Floats1) -> None:
    """Overwrite `vector` with L⁻ᵀ·vector, for the factor L that `cholesky` has left."""
    for a in range(len(vector) - 1, -1, -1):
        value = vector[a] / factor[a, a]
        vector[a] = value
        for b in range(a):
            vector[b] -= factor[a, b] * value


@leaf
def eliminate(rows: Floats2, definite: int) -> bool:
    """Solve a square system by Gauss's elimination. The last column holds its right-hand side, and then its solution.

    The first `definite` rows need no pivoting. False if the determinant is not positive.
    """
    size, positive = len(rows), True
    for column in range(size):
        if column >= definite and _raise_pivot(rows, column):
            positive = not positive
        if not abs(rows[column, column]) > 0:
            return False
        positive ^= rows[column, column] < 0
        inverse, above = 1 / rows[column, column], rows[column]
        for row in range(column + 1, size):
            factor, below = rows[row, column] * inverse, rows[row]
            if factor != 0:
                for k in range(column + 1, size + 1):
                    below[k] -= factor * above[k]
    for row in range(size - 1, -1, -1):
        total = rows[row, size]
        for k in range(row + 1, size):
            total -= rows[row, k] * rows[k, size]
        rows[row, size] = total / rows[row, row]
    return positive


@inlined
def _raise_pivot(rows: Floats2, column: int) -> bool:
    """Swap the row with the column's greatest entry onto the diagonal. Returns whether that took a swap."""
    best = column
    for row in range(column + 1, len(rows)):
        if abs(rows[row, column]) > abs(rows[best, column]):
            best = row
    for k in range(column, rows.shape[1] if best != column else 0):
        rows[best, k], rows[column, k] = rows[column, k], rows[best, k]
    return best != column
