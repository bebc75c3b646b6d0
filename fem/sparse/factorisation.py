"""The sparse Cholesky factor of a plane body's stiffness, in blocks of a node's two unknowns.

Each row comes from a solve with the rows above it, along the elimination tree (Davis, Direct Methods for Sparse Linear
Systems, 2006, ch. 4). Blocks take an eighth of the indexing that single entries do.
"""

from typing import NamedTuple

import numpy as np

from trochos.fem.stiffness_matrix import Matrix
from trochos.geometry.vectors import Floats, Ints
from trochos.native.arrays import Floats1, Floats2, Indices1, Ints1, part
from trochos.native.kernels import inlined, kernel
from trochos.native.lanes import lanes, put_lanes, zero_lanes


class SingularMeshError(ArithmeticError):
    """A stiffness matrix could not be factored."""


class Factorisation(NamedTuple):
    """K = L·Lᵀ in elimination order, with the blocks of L below its diagonal by columns."""

    starts: Ints1
    rows: Indices1
    """Rising in each column, so that the first is its parent in the elimination tree."""
    values: Floats2
    """(block, 4): xx, xy, yx and yy."""
    inverses: Floats2
    """(node, 3): xx, yx and yy of the inverse of each diagonal block."""


class _Stiffness(NamedTuple):
    """As `assemble` leaves it: both columns of a node have the same rows, in pairs."""

    starts: Indices1
    rows: Indices1
    values: Floats1
    springs: Floats1
    order: Ints1
    rank: Ints1


def factorise(stiffness: Matrix, springs: Floats, order: Ints, rank: Ints) -> Factorisation:
    """The factor for the nodes in `order`, with `springs` added to the diagonal. Other nodes rank after them."""
    given, count = _Stiffness(stiffness.indptr, stiffness.indices, stiffness.data, springs, order, rank), len(order)
    parents, starts, seen = np.full(count, -1), np.zeros(count + 1, np.int64), np.empty(count, np.int64)
    _count_blocks(given, parents, starts[1:], seen)
    starts = np.cumsum(starts)
    factor = Factorisation(starts, np.empty(starts[-1], np.int32), np.empty((starts[-1], 4)), np.empty((count, 3)))
    if not _fill(given, parents, factor, starts.copy(), seen, np.empty(count, np.int64), np.zeros((count, 4))):
        raise SingularMeshError("the mesh's stiffness matrix is singular to working precision")
    return factor


@kernel
def _count_blocks(given: _Stiffness, parents: Ints1, counts: Ints1, seen: Ints1) -> None:
    """Find the elimination tree, and count each column's blocks."""
    for row, node in enumerate(given.order):
        seen[row] = row
        for entry in range(given.starts[2 * node], given.starts[2 * node + 1], 2):
            column = given.rank[given.rows[entry] >> 1]
            while column < row and seen[column] != row:
                if parents[column] < 0:
                    parents[column] = row
                counts[column] += 1
                seen[column] = row
                column = parents[column]


@kernel
def _fill(
    given: _Stiffness, parents: Ints1, factor: Factorisation, ends: Ints1, seen: Ints1, path: Ints1, work: Floats2
) -> bool:
    """False if a pivot is not positive."""
    for row, node in enumerate(given.order):
        first = _spread_row(given, parents, row, seen, path, work)
        xx, yx, yy = work[row, 0] + given.springs[2 * node], work[row, 1], work[row, 3] + given.springs[2 * node + 1]
        put_lanes(work[row], 0, zero_lanes(4))
        for column in part(path, first, len(path) - first):
            # The new block, transposed: what it has for the column's x, and for its y.
            inverse, left = factor.inverses[column], work[column]
            of_x = inverse[0] * lanes(left, 0, 2)
            of_y = inverse[1] * lanes(left, 0, 2) + inverse[2] * lanes(left, 2, 2)
            put_lanes(left, 0, zero_lanes(4))
            for entry in range(factor.starts[column], ends[column]):
                block, below = factor.values[entry], work[factor.rows[entry]]
                put_lanes(below, 0, lanes(below, 0, 2) - block[0] * of_x - block[1] * of_y)
                put_lanes(below, 2, lanes(below, 2, 2) - block[2] * of_x - block[3] * of_y)
            xx -= of_x[0] ** 2 + of_y[0] ** 2
            yx -= of_x[0] * of_x[1] + of_y[0] * of_y[1]
            yy -= of_x[1] ** 2 + of_y[1] ** 2
            block = factor.values[ends[column]]
            block[0], block[1], block[2], block[3] = of_x[0], of_y[0], of_x[1], of_y[1]
            factor.rows[ends[column]] = row
            ends[column] += 1
        yy -= yx**2 / xx
        if not (xx > 0 and yy > 0):
            return False
        inverse = factor.inverses[row]
        inverse[0], inverse[1], inverse[2] = 1 / np.sqrt(xx), -yx / (xx * np.sqrt(yy)), 1 / np.sqrt(yy)
    return True


@inlined
def _spread_row(given: _Stiffness, parents: Ints1, row: int, seen: Ints1, path: Ints1, work: Floats2) -> int:
    """Put a node's blocks of K into `work`, and the columns of its row of L at the end of `path`, children first.

    Returns where they start there.
    """
    first, along_x, along_y = len(path), given.starts[2 * given.order[row]], given.starts[2 * given.order[row] + 1]
    seen[row] = row
    for offset in range(0, along_y - along_x, 2):
        column = given.rank[given.rows[along_x + offset] >> 1]
        if column <= row:
            work[column, 0], work[column, 2] = given.values[along_x + offset], given.values[along_x + offset + 1]
            work[column, 1], work[column, 3] = given.values[along_y + offset], given.values[along_y + offset + 1]
            climbed = 0
            while seen[column] != row:
                path[climbed], seen[column] = column, row
                climbed, column = climbed + 1, parents[column]
            while climbed:
                first, climbed = first - 1, climbed - 1
                path[first] = path[climbed]
    return first
