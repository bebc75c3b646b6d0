"""Linear and quadratic triangles. Corners run anticlockwise; mid-side nodes lie on edges 01, 12, 20."""

from dataclasses import dataclass

import numpy as np

from trochos.geometry.vectors import Floats, Ints
from trochos.native.arrays import Floats2, Ints1
from trochos.native.kernels import inlined

# Three points integrate a straight-sided quadratic triangle exactly.
GAUSS_POINTS = np.array([[1 / 6, 1 / 6], [2 / 3, 1 / 6], [1 / 6, 2 / 3]])


@dataclass(frozen=True)
class Sheet:
    """An isotropic sheet, by its plane constants E′ and ν′: these serve plane stress and strain alike."""

    modulus: float
    poisson: float
    thickness: float
    lateral: float = 0.0
    """σz/(σx + σy): zero in plane stress, ν in plane strain."""


@inlined
def shape_gradients(nodes: Floats2, element: Ints1, xi: float, eta: float, gradients: Floats2) -> float:
    """Fill `gradients` (node, x or y) at the natural point (xi, eta); return the Jacobian's determinant."""
    g, rest = gradients, 1 - xi - eta
    if len(element) == 3:
        g[0, 0], g[1, 0], g[2, 0] = -1.0, 1.0, 0.0
        g[0, 1], g[1, 1], g[2, 1] = -1.0, 0.0, 1.0
    else:
        g[0, 0], g[1, 0], g[2, 0] = 1 - 4 * rest, 4 * xi - 1, 0.0
        g[0, 1], g[1, 1], g[2, 1] = 1 - 4 * rest, 0.0, 4 * eta - 1
        g[3, 0], g[4, 0], g[5, 0] = 4 * (rest - xi), 4 * eta, -4 * eta
        g[3, 1], g[4, 1], g[5, 1] = -4 * xi, 4 * xi, 4 * (rest - eta)
    x_xi = x_eta = y_xi = y_eta = 0.0
    for a in range(len(element)):
        x, y = nodes[element[a], 0] - nodes[element[0], 0], nodes[element[a], 1] - nodes[element[0], 1]
        x_xi, x_eta = x_xi + g[a, 0] * x, x_eta + g[a, 1] * x
        y_xi, y_eta = y_xi + g[a, 0] * y, y_eta + g[a, 1] * y
    jacobian = x_xi * y_eta - x_eta * y_xi
    for a in range(len(element)):
        by_xi, by_eta = g[a, 0] / jacobian, g[a, 1] / jacobian
        g[a, 0], g[a, 1] = y_eta * by_xi - y_xi * by_eta, x_xi * by_eta - x_eta * by_xi
    return jacobian


@inlined
def element_stiffness(
    nodes: Floats2, element: Ints1, membrane: float, poisson: float, gradients: Floats2, stiffness: Floats2
) -> None:
    """Fill `stiffness` with ∫BᵀDB. `membrane` is E′ × thickness."""
    count = len(element)
    points = 1 if count == 3 else 3
    shear = (1 - poisson) / 2
    for a in range(2 * count):
        for b in range(2 * count):
            stiffness[a, b] = 0.0
    for point in range(points):
        jacobian = shape_gradients(nodes, element, GAUSS_POINTS[point, 0], GAUSS_POINTS[point, 1], gradients)
        weight = membrane / (1 - poisson**2) * jacobian / (2 * points)
        for a in range(count):
            ax, ay = weight * gradients[a, 0], weight * gradients[a, 1]
            for b in range(count):
                bx, by = gradients[b, 0], gradients[b, 1]
                stiffness[2 * a, 2 * b] += ax * bx + shear * ay * by
                stiffness[2 * a, 2 * b + 1] += poisson * ax * by + shear * ay * bx
                stiffness[2 * a + 1, 2 * b] += poisson * ay * bx + shear * ax * by
                stiffness[2 * a + 1, 2 * b + 1] += ay * by + shear * ax * bx


def corner_areas(nodes: Floats, triangles: Ints) -> Floats:
    """Signed area of each triangle's corners."""
    first, second = (nodes[triangles[:, corner]] - nodes[triangles[:, 0]] for corner in (1, 2))
    return (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2
