"""An elastic body whose stiffness matrix is factored once, and then condensed to any loads."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from trochos.fem.sparse.factorisation import factorise
from trochos.fem.sparse.ordering import elimination_order
from trochos.fem.sparse.substitution import BLOCK, Half, Halves, reached_nodes, shared_products, solve_half, solved
from trochos.fem.stiffness_matrix import Matrix
from trochos.fem.threads import at_once, on_all_cores
from trochos.geometry.vectors import Flags, Floats, Ints
from trochos.native.lanes import aligned

Real = TypeVar("Real", np.float32, np.float64)


class FactoredBody(ABC):
    """What a body that floats and a body that is clamped have in common."""

    def __init__(self, stiffness: Matrix, triangles: Ints, clamped: Flags, springs: Floats) -> None:
        """`stiffness` is from `assemble`. The `clamped` nodes, or the `springs` on its diagonal, stop rigid motion."""
        self.order = elimination_order(stiffness, triangles, clamped)
        self.rank = np.full(len(clamped), len(clamped))
        self.rank[self.order] = np.arange(len(self.order))
        self.factor = factorise(stiffness, springs, self.order, self.rank)

    @abstractmethod
    def displacements(self, loads: Floats) -> Floats:
        """The displacements under one load vector, or one in each column."""

    def compliance(self, loads: Matrix, precision: type[Real]) -> NDArray[Real]:
        """Condense the body: the work of each column of `loads` on each column's displacement (theory.md, Eq. 3).

        It is quickest when neighbouring columns load neighbouring nodes.
        """
        count, blocks = loads.shape[1], _blocks(loads)
        left, halves = at_once(partial(self._balancing_terms, loads), partial(self._halves, loads))
        right, compliance = _swapped(left), np.empty((count, count), precision)

        def fill(index: int) -> None:
            block = blocks[index]
            row = shared_products(halves.of_block(index), halves, index + 1)[: block.stop - block.start, : block.stop]
            compliance[block, : block.stop] = row - left[block] @ right[: block.stop].T
            compliance[: block.start, block] = compliance[block, : block.start].T

        on_all_cores(fill, reversed(range(len(blocks))))
        return compliance

    def response(self, gauges: Matrix, loads: Matrix) -> NDArray[np.float32]:
        """The work of each column of `gauges` on the displacement under each column of `loads`, as (load, gauge)."""
        response = np.empty((loads.shape[1], gauges.shape[1]), np.float32)
        self.respond(gauges, loads, response.__setitem__)
        return response

    def respond(self, gauges: Matrix, loads: Matrix, take: Callable[[slice, Floats], None]) -> None:
        """Hand `response` to `take`, some rows at a time, on all cores."""
        of_gauges, count = self._halves(gauges), len(_blocks(gauges))
        left, right = self._balancing_terms(loads), _swapped(self._balancing_terms(gauges))

        def fill(block: slice) -> None:
            nodes = self._reached(loads, block)
            self._solve_half(loads, block, half := Half(nodes, _zero_rows(len(nodes))))
            row = shared_products(half, of_gauges, count)[: block.stop - block.start, : len(right)]
            take(block, row - left[block] @ right.T)

        on_all_cores(fill, _blocks(loads))

    def _halves(self, loads: Matrix) -> Halves:
        blocks = _blocks(loads)
        nodes = [self._reached(loads, block) for block in blocks]
        starts = np.cumsum([0, *map(len, nodes)])
        halves = Halves(starts, np.concatenate(nodes), _zero_rows(starts[-1]))
        on_all_cores(lambda index: self._solve_half(loads, blocks[index], halves.of_block(index)), range(len(blocks)))
        return halves

    def _reached(self, loads: Matrix, block: slice) -> Ints:
        rows = loads.indices[loads.indptr[block.start] : loads.indptr[block.stop]]
        return reached_nodes(self.factor, self.rank[rows >> 1])

    def _solve_half(self, loads: Matrix, block: slice, half: Half) -> None:
        starts = loads.indptr[block.start : block.stop + 1]
        rows, values = loads.indices[starts[0] : starts[-1]], loads.data[starts[0] : starts[-1]]
        columns = BLOCK * (rows & 1) + np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        solve_half(self.factor, self.rank[rows >> 1], columns, values, np.empty_like(self.order), half)

    def _balancing_terms(self, loads: Matrix) -> Floats:
        """A correction of low rank to the factor's compliance: these columns, times the same with halves swapped."""
        return np.zeros((loads.shape[1], 0))

    def _held_displacements(self, loads: Floats) -> Floats:
        moved = np.zeros((len(self.rank), 2, loads.size // len(loads)))
        moved[self.order] = solved(self.factor, loads.reshape(moved.shape)[self.order].astype(np.float64, copy=False))
        return moved.reshape(loads.shape)


def _zero_rows(nodes: int) -> Floats:
    return aligned(nodes * 2 * BLOCK).reshape(nodes, 2, BLOCK)


def _blocks(loads: Matrix) -> list[slice]:
    return [slice(first, min(first + BLOCK, loads.shape[1])) for first in range(0, loads.shape[1], BLOCK)]


def _swapped(terms: Floats) -> Floats:
    return np.roll(terms, terms.shape[1] // 2, axis=1)
