"""A body that nothing holds, factored once."""

import numpy as np
import qdldl
from scipy.sparse import csc_matrix, triu

from trochos.fem.assembly import Matrix, to_global
from trochos.fem.elements import corner_areas
from trochos.fem.substitution import BLOCK, Factor, half_solve, shared_product, solve_in_place
from trochos.reducer.errors import NoSolutionError
from trochos.reducer.plane import Floats, Ints, length, quarter_turn


class FloatingBody:
    """Solves for displacements that hold no rigid motion.

    Loads need not balance: their resultant is taken by a body force, as if the body accelerated. The rigid
    motion is left to the caller, who adds it back as three unknowns.
    """

    def __init__(self, stiffness: Matrix, nodes: Floats, triangles: Ints, frames: Floats | None = None) -> None:
        self.modes, self.body_forces = _rigid_modes(nodes, triangles, frames)
        # Three springs that only just stop rigid motion carry nothing under a balanced load.
        held = csc_matrix(triu(stiffness, format="csc"))
        for row in _holding_rows(nodes, triangles):
            held[row, row] *= 2
        lower, diagonal, self.order = qdldl.Solver(held, upper=True).factors()
        if not (diagonal > 0).all():
            raise NoSolutionError("the mesh's stiffness matrix is singular to working precision")
        self.factor = Factor(lower.indptr, lower.indices, lower.data, diagonal)
        self.rank = np.argsort(self.order)

    def displacements(self, loads: Floats) -> Floats:
        """Solve for one load vector, or for one in each column."""
        held = self._held_displacements(loads - self.body_forces @ (self.modes.T @ loads))
        return held - self.modes @ (self.body_forces.T @ held)

    def compliance(self, loads: Matrix) -> Floats:
        """Condense the body: the work of each column of `loads` on each column's displacement.

        It is quickest when neighbouring columns load neighbouring nodes.
        """
        count = loads.shape[1]
        firsts, work = range(0, count, BLOCK), np.zeros((len(self.order), BLOCK))
        cases = np.repeat(np.arange(count) % BLOCK, np.diff(loads.indptr))
        rows, halves = self.rank[loads.indices], []
        for first in firsts:
            entries = slice(loads.indptr[first], loads.indptr[min(first + BLOCK, count)])
            halves.append(half_solve(self.factor, rows[entries], cases[entries], loads.data[entries], work))
        # The body forces that balance each load add a term of rank six.
        sag = self._held_displacements(self.body_forces)
        resultants = loads.T @ self.modes
        cross = loads.T @ sag - resultants @ (self.body_forces.T @ sag) / 2
        compliance: Floats = np.hstack([cross, resultants]) @ -np.hstack([resultants, cross]).T
        for a, first in enumerate(firsts):
            for b, other in enumerate(firsts[: a + 1]):
                block = compliance[first : first + BLOCK, other : other + BLOCK]
                block += shared_product(*halves[a], *halves[b])[: block.shape[0], : block.shape[1]]
                compliance[other : other + BLOCK, first : first + BLOCK] = block.T
        return compliance

    def _held_displacements(self, loads: Floats) -> Floats:
        ordered = np.ascontiguousarray(loads[self.order].reshape(len(loads), -1))
        solve_in_place(self.factor, ordered)
        return ordered[self.rank].reshape(loads.shape)


def _rigid_modes(nodes: Floats, triangles: Ints, frames: Floats | None) -> tuple[Floats, Floats]:
    """The three rigid motions R, and the body forces M·R, scaled so that RᵀM·R = I."""
    carriers = triangles[:, -3:]  # A quadratic triangle's uniform load falls on its mid-side nodes.
    mass = np.bincount(carriers.ravel(), np.repeat(corner_areas(nodes, triangles) / 3, 3), len(nodes))
    ones, zeros = np.ones(len(nodes)), np.zeros(len(nodes))
    turn = quarter_turn(nodes - mass @ nodes / mass.sum())
    motions = np.stack([np.column_stack([ones, zeros]), np.column_stack([zeros, ones]), turn])
    if frames is not None:
        motions = to_global(motions, -frames)
    modes, weights = motions.reshape(3, -1).T, np.repeat(mass, 2)[:, None]
    modes = modes / np.sqrt((weights * modes**2).sum(axis=0))
    return modes, weights * modes


def _holding_rows(nodes: Floats, triangles: Ints) -> list[int]:
    """Both rows of one node, and the row across the line to a distant second node."""
    # A node with a frame of its own is the tip of a contact element, and belongs to just two triangles.
    candidates = np.flatnonzero(np.bincount(triangles.ravel()) > 2)
    if len(candidates) < 2:
        candidates = np.arange(len(nodes))
    first = int(candidates[nodes[candidates, 0].argmin()])
    second = int(candidates[length(nodes[candidates] - nodes[first]).argmax()])
    across = int(np.abs(nodes[second] - nodes[first]).argmin())
    return [2 * first, 2 * first + 1, 2 * second + across]
