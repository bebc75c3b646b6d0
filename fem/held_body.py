"""A body that is clamped at some of its nodes, factored once."""

import numpy as np

from trochos.fem.factored_body import FactoredBody
from trochos.fem.stiffness_matrix import Matrix
from trochos.geometry.vectors import Floats, Ints


class HeldBody(FactoredBody):
    """Solves for displacements that are zero at the clamped nodes. No load may act on those."""

    def __init__(self, stiffness: Matrix, triangles: Ints, clamped: Ints) -> None:
        is_clamped = np.zeros(stiffness.shape[0] // 2, bool)
        is_clamped[clamped] = True
        self.free, self._stiffness = np.repeat(~is_clamped, 2), stiffness
        super().__init__(stiffness, triangles, is_clamped, np.zeros(len(self.free)))

    def displacements(self, loads: Floats) -> Floats:
        return self._held_displacements(loads)

    def reaction_gauges(self, nodes: Ints) -> Floats:
        """Two columns, whose product with the displacements is the clamp's whole force on these nodes, in x and y."""
        chosen = np.zeros((len(self.free), 2))
        chosen[2 * nodes, 0] = chosen[2 * nodes + 1, 1] = 1.0
        return np.asarray(self.free[:, None] * (self._stiffness @ chosen))
