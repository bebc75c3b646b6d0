"""Dense factorisations, in place."""

import numpy as np

from trochos.native.arrays import Floats1, Floats2
from trochos.native.kernels import inlined, leaf
from trochos.native.lanes import lanes, put_lanes

ROW_STEP = 8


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
def eliminate(rows: Floats2, definite: int, symmetric: bool) -> bool:
    """Solve a square system by Gauss's elimination. The next column holds its right-hand side, and then its solution.

    Rows are a multiple of `ROW_STEP` long. The first `definite` need no pivoting. Of a `symmetric` system only the
    upper triangle is read, and those pivots must be positive and the others negative. Of any other, the determinant
    must have the sign that this gives. False if not.
    """
    size, is_right = len(rows), True
    for column in range(size):
        if column >= definite and not symmetric and _raise_pivot(rows, column):
            is_right = not is_right
        above = rows[column]
        is_right ^= (above[column] < 0) == (column < definite)
        if not abs(above[column]) > 0 or (symmetric and not is_right):
            return False
        inverse, in_panel = 1 / above[column], column | 3 < definite
        if in_panel and column & 3 == 3:
            _eliminate_four(rows, column - 3, symmetric)
        for row in range(column + 1, (column | 3) + 1 if in_panel else size):
            below = rows[row]
            factor = (above[row] if symmetric else below[column]) * inverse
            if factor != 0:
                for k in range((row if symmetric else column + 1) & -ROW_STEP, len(below), ROW_STEP):
                    put_lanes(below, k, lanes(below, k, ROW_STEP) - factor * lanes(above, k, ROW_STEP))
    for column in range(size - 1, -1, -1):
        value = rows[column, size] = rows[column, size] / rows[column, column]
        for row in range(column):
            rows[row, size] -= rows[row, column] * value
    return is_right


@inlined
def _eliminate_four(rows: Floats2, first: int, symmetric: bool) -> None:
    """Take four finished rows off all below them in one pass, which saves three reads and writes of each."""
    a, b, c, d = rows[first], rows[first + 1], rows[first + 2], rows[first + 3]
    per_a, per_b, per_c, per_d = 1 / a[first], 1 / b[first + 1], 1 / c[first + 2], 1 / d[first + 3]
    for row in range(first + 4, len(rows)):
        below = rows[row]
        if symmetric:
            of_a, of_b, of_c, of_d = a[row] * per_a, b[row] * per_b, c[row] * per_c, d[row] * per_d
        else:
            of_a = below[first] * per_a
            of_b = (below[first + 1] - of_a * a[first + 1]) * per_b
            of_c = (below[first + 2] - of_a * a[first + 2] - of_b * b[first + 2]) * per_c
            of_d = (below[first + 3] - of_a * a[first + 3] - of_b * b[first + 3] - of_c * c[first + 3]) * per_d
        for k in range((row if symmetric else first + 4) & -ROW_STEP, len(below), ROW_STEP):
            left = lanes(below, k, ROW_STEP) - of_a * lanes(a, k, ROW_STEP) - of_b * lanes(b, k, ROW_STEP)
            put_lanes(below, k, left - of_c * lanes(c, k, ROW_STEP) - of_d * lanes(d, k, ROW_STEP))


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
