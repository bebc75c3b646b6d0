"""A body that nothing holds, factored once."""

from functools import cached_property

import numpy as np

from trochos.fem.elements import corner_areas
from trochos.fem.factored_body import FactoredBody
from trochos.fem.stiffness_matrix import Matrix, to_global
from trochos.geometry.vectors import Floats, Ints, length, quarter_turn


class FreeBody(FactoredBody):
    """Solves for displacements that hold no rigid motion.

    Loads need not balance: their resultant is taken by a body force, as if the body accelerated. The rigid
    motion is left to the caller, who adds it back as three unknowns.
    """

    def __init__(self, stiffness: Matrix, nodes: Floats, triangles: Ints, frames: Floats | None = None) -> None:
        self.modes, self.body_forces = _rigid_modes(nodes, triangles, frames)
        # Three springs that only just stop rigid motion carry nothing under a balanced load.
        springs = np.zeros(2 * len(nodes))
        for row in _holding_rows(nodes, triangles):
            springs[row] = stiffness[row, row]
        super().__init__(stiffness, triangles, np.zeros(len(nodes), bool), springs)

    def displacements(self, loads: Floats) -> Floats:
        """The displacements by inertia relief (theory.md, Eq. 1), for one load vector or one in each column."""
        held = self._held_displacements(loads - self.body_forces @ (self.modes.T @ loads))
        return held - self.modes @ (self.body_forces.T @ held)

    def _balancing_terms(self, loads: Matrix) -> Floats:
        """The body forces that balance each load add a term of rank six."""
        resultants = loads.T @ self.modes
        return np.hstack([loads.T @ self._sag - resultants @ (self.body_forces.T @ self._sag) / 2, resultants])

    @cached_property
    def _sag(self) -> Floats:
        return self._held_displacements(self.body_forces)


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
