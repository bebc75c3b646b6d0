"""Substitution through a sparse factor, for many load cases at once.

Loads go through in blocks, so each entry of L is read once for a whole row of them. A load on a few
neighbouring nodes touches only their ancestors in the elimination tree, and the forward pass skips the rest.
"""

from typing import NamedTuple

import numpy as np

from trochos.fem.sparse.factorisation import Factorisation
from trochos.geometry.vectors import Floats, Ints
from trochos.native.arrays import Flags1, Floats1, Floats2, Floats3, Ints1, Ints2, part
from trochos.native.kernels import brief_kernel, inlined, kernel
from trochos.native.lanes import lane_sum, lanes, put_lanes

BLOCK = 32
_HALF_BLOCK = 16
_TILE, _ROWS_IN_CACHE = 8, 48
_FEW = 4


class Half(NamedTuple):
    """The rows of Y = L⁻¹·F that are not zero, for a block of sparse loads F.

    FᵀK⁻¹F is YᵀY, so compliance needs no back substitution.
    """

    nodes: Ints1
    """Their ranks, rising."""
    values: Floats3
    """(node, x or y, load case)."""


class Halves(NamedTuple):
    """The `Half` of each block, one after another."""

    starts: Ints1
    nodes: Ints1
    values: Floats3

    def of_block(self, index: int) -> Half:
        own = slice(self.starts[index], self.starts[index + 1])
        return Half(self.nodes[own], self.values[own])


def solved(factor: Factorisation, loads: Floats) -> Floats:
    """The displacements under `loads`, both as (node, x or y, load case)."""
    moved, work = np.empty_like(loads), np.empty((len(loads), 2, _FEW))
    for first in range(0, loads.shape[2], _FEW):
        some = loads[..., first : first + _FEW]
        work[..., : some.shape[2]], work[..., some.shape[2] :] = some, 0.0
        _solve_few(factor, work)
        moved[..., first : first + _FEW] = work[..., : some.shape[2]]
    return moved


def reached_nodes(factor: Factorisation, loaded: Ints) -> Ints:
    """The ranks of the nodes that forward substitution reaches from those `loaded`."""
    reached = np.zeros(len(factor.inverses), bool)
    _climb(factor, loaded, reached)
    return np.flatnonzero(reached)


@brief_kernel
def _climb(factor: Factorisation, loaded: Ints1, reached: Flags1) -> None:
    for node in loaded:
        while node < len(reached) and not reached[node]:
            reached[node] = True
            node = factor.rows[factor.starts[node]] if factor.starts[node] < factor.starts[node + 1] else node


@kernel
def _solve_few(factor: Factorisation, work: Floats3) -> None:
    for column in range(len(work)):
        own, inverse = work[column], factor.inverses[column]
        x = inverse[0] * lanes(own[0], 0, _FEW)
        y = inverse[1] * lanes(own[0], 0, _FEW) + inverse[2] * lanes(own[1], 0, _FEW)
        put_lanes(own[0], 0, x)
        put_lanes(own[1], 0, y)
        for entry in range(factor.starts[column], factor.starts[column + 1]):
            block, below = factor.values[entry], work[factor.rows[entry]]
            put_lanes(below[0], 0, lanes(below[0], 0, _FEW) - block[0] * x - block[1] * y)
            put_lanes(below[1], 0, lanes(below[1], 0, _FEW) - block[2] * x - block[3] * y)
    for column in range(len(work) - 1, -1, -1):
        own, inverse = work[column], factor.inverses[column]
        x, y = lanes(own[0], 0, _FEW), lanes(own[1], 0, _FEW)
        for entry in range(factor.starts[column], factor.starts[column + 1]):
            block, below = factor.values[entry], work[factor.rows[entry]]
            x -= block[0] * lanes(below[0], 0, _FEW) + block[2] * lanes(below[1], 0, _FEW)
            y -= block[1] * lanes(below[0], 0, _FEW) + block[3] * lanes(below[1], 0, _FEW)
        put_lanes(own[0], 0, inverse[0] * x + inverse[1] * y)
        put_lanes(own[1], 0, inverse[2] * y)


@kernel
def solve_half(factor: Factorisation, ranks: Ints1, columns: Ints1, loads: Floats1, places: Ints1, half: Half) -> None:
    """Fill in `half.values`, which come in as zeros. `places` is room for a number for each node.

    Each of the `loads` acts on the node of that rank. Its column counts through x, and then through y.
    """
    for place, node in enumerate(half.nodes):
        places[node] = place
    for entry, node in enumerate(ranks):
        if node < len(places):
            part(half.values[places[node]], 0, 2 * BLOCK)[columns[entry]] += loads[entry]
    values = part(half.values, 0, len(half.nodes), 2, BLOCK)  # Now the compiler knows these lengths.
    for place, column in enumerate(half.nodes):
        own, inverse = values[place], factor.inverses[column]
        for first in range(0, BLOCK, _HALF_BLOCK):
            x = inverse[0] * lanes(own[0], first, _HALF_BLOCK)
            y = inverse[1] * lanes(own[0], first, _HALF_BLOCK) + inverse[2] * lanes(own[1], first, _HALF_BLOCK)
            put_lanes(own[0], first, x)
            put_lanes(own[1], first, y)
            if lane_sum(x * x + y * y) == 0:  # These cases' loads lie elsewhere.
                continue
            for entry in range(factor.starts[column], factor.starts[column + 1]):
                block, below = factor.values[entry], values[places[factor.rows[entry]]]
                put_lanes(below[0], first, lanes(below[0], first, _HALF_BLOCK) - block[0] * x - block[1] * y)
                put_lanes(below[1], first, lanes(below[1], first, _HALF_BLOCK) - block[2] * x - block[3] * y)


def shared_products(first: Half, others: Halves, count: int) -> Floats:
    """firstᵀ·other for the first `count` of `others`, side by side. Each is a sum over the nodes that both hold."""
    products = np.zeros((BLOCK, BLOCK * count))
    _multiply(first, others, np.empty((2 * len(first.nodes), 2), np.int64), products)
    return products


@kernel
def _multiply(first: Half, others: Halves, pairs: Ints2, products: Floats2) -> None:
    left = part(first.values, 0, 2 * len(first.nodes), BLOCK)
    right = part(others.values, 0, 2 * len(others.nodes), BLOCK)
    for other in range(products.shape[1] // BLOCK):
        count, a, b = 0, 0, others.starts[other]
        while a < len(first.nodes) and b < others.starts[other + 1]:
            own, theirs = first.nodes[a], others.nodes[b]
            if own == theirs:
                pairs[count, 0], pairs[count, 1] = 2 * a, 2 * b
                pairs[count + 1, 0], pairs[count + 1, 1] = 2 * a + 1, 2 * b + 1
                count += 2
            a, b = a + (own <= theirs), b + (theirs <= own)
        for start in range(0, count, _ROWS_IN_CACHE):
            some = part(pairs, 2 * start, min(count - start, _ROWS_IN_CACHE), 2)
            for j in range(0, BLOCK, _TILE):
                for i in range(0, BLOCK, 4):
                    _add_tile(left, right, some, i, j, products, BLOCK * other + j)


@inlined
def _add_tile(left: Floats2, right: Floats2, pairs: Ints2, i: int, j: int, products: Floats2, column: int) -> None:
    """Four columns of `left` from i on, times a tile's width of `right` from j on. The sums stay in registers."""
    s0, s1 = lanes(products[i], column, _TILE), lanes(products[i + 1], column, _TILE)
    s2, s3 = lanes(products[i + 2], column, _TILE), lanes(products[i + 3], column, _TILE)
    for k in range(len(pairs)):
        row, values = left[pairs[k, 0]], lanes(right[pairs[k, 1]], j, _TILE)
        s0, s1, s2, s3 = (
            s0 + row[i] * values,
            s1 + row[i + 1] * values,
            s2 + row[i + 2] * values,
            s3 + row[i + 3] * values,
        )
    put_lanes(products[i], column, s0)
    put_lanes(products[i + 1], column, s1)
    put_lanes(products[i + 2], column, s2)
    put_lanes(products[i + 3], column, s3)
