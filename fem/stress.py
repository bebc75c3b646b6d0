"""Stress recovery."""

from dataclasses import dataclass

import numpy as np

from trochos.fem.elements import Sheet, shape_gradients
from trochos.geometry.vectors import Floats, Ints
from trochos.native.arrays import Floats2, Ints2
from trochos.native.kernels import kernel

_NODE_POINTS = np.array([[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]])


@dataclass(frozen=True, eq=False)
class StressField:
    """Displacement and stress at the nodes of a mesh."""

    nodes: Floats
    triangles: Ints
    displacement: Floats
    """Elastic displacement (mm), without rigid motion."""
    stress: Floats
    """σx, σy, τxy and σz (MPa)."""

    @property
    def von_mises(self) -> Floats:
        x, y, shear, z = self.stress.T
        return np.asarray(np.sqrt(((x - y) ** 2 + (y - z) ** 2 + (z - x) ** 2) / 2 + 3 * shear**2))

    @property
    def max_principal(self) -> Floats:
        """σ1: the greater of the two principal stresses in the plane."""
        x, y, shear, _ = self.stress.T
        return np.asarray((x + y) / 2 + np.hypot((x - y) / 2, shear))


def recover_stress(nodes: Floats, triangles: Ints, sheet: Sheet, displacement: Floats) -> StressField:
    """Each node gets the mean of its triangles' stresses there, weighted by their areas."""
    sums = np.zeros((len(nodes), 4))
    _sum_strains(nodes, triangles, np.ascontiguousarray(displacement), np.empty((triangles.shape[1], 2)), sums)
    along_x, along_y, shear = (sums[:, :3] / sums[:, 3:]).T
    stiffness = sheet.modulus / (1 - sheet.poisson**2)
    x, y = stiffness * (along_x + sheet.poisson * along_y), stiffness * (along_y + sheet.poisson * along_x)
    stress = np.column_stack([x, y, stiffness * (1 - sheet.poisson) / 2 * shear, sheet.lateral * (x + y)])
    return StressField(nodes, triangles, displacement, stress)


@kernel
def _sum_strains(nodes: Floats2, triangles: Ints2, displacement: Floats2, gradients: Floats2, strain: Floats2) -> None:
    """Each node's three strains times their weights, and then the sum of those weights."""
    for index in range(len(triangles)):
        element = triangles[index]
        for at, node in enumerate(element):
            weight = shape_gradients(nodes, element, _NODE_POINTS[at, 0], _NODE_POINTS[at, 1], gradients)
            strain[node, 3] += weight
            for b, other in enumerate(element):
                u, v = weight * displacement[other, 0], weight * displacement[other, 1]
                strain[node, 0] += gradients[b, 0] * u
                strain[node, 1] += gradients[b, 1] * v
                strain[node, 2] += gradients[b, 1] * u + gradients[b, 0] * v
