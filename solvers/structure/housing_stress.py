"""The stress along the edges of a housing under its loose pins."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csc_array, hstack

from trochos.fem.held_body import HeldBody
from trochos.fem.stiffness_matrix import Matrix
from trochos.geometry.vectors import TWO_PI, Floats, Ints, angle_of, direction, dot, even_angles, length, unit
from trochos.meshing.arc_edges import edge_nodes
from trochos.solvers.structure.housing import held_housing
from trochos.solvers.structure.housing_mesh import HousingMesh, SeatedRing, seat_wrap
from trochos.solvers.structure.seat_pressure import cosine_height, cosine_peak, seat_loads

_ANGLES = 13
# Over half of the seat's arc. The pressure grows without bound as a force leans toward the groove's edge.
_MOST_LEAN = 0.85
# An edge's strain is most accurate at these two of its points, from −1 to 1.
_AT = np.array([-1.0, 1.0]) / np.sqrt(3)
_SHAPES = np.stack([_AT * (_AT - 1) / 2, 1 - _AT**2, _AT * (_AT + 1) / 2], axis=1)
_SLOPES = np.stack([_AT - 0.5, -2 * _AT, _AT + 0.5], axis=1)


class HousingTable(NamedTuple):
    """What a unit force on each seat does to a slice of unit thickness, at even steps of its angle from the radius."""

    angles: Floats
    points: Floats
    stress: NDArray[np.float32]
    """(pin, angle, point): along the edge, with the local pressure added back, as on a disc. In a bolt's hole it is
    the pressure of a loose bolt."""
    pressure: Floats
    """(angle,): the greatest on the seat."""


@lru_cache(maxsize=4)
def housing_table(ring: SeatedRing, halvings: int = 1, sectors: int = 1) -> HousingTable:
    """Each of the `halvings` halves every edge. Beside the mouth of a groove, stress needs one more than compliance.

    The points lie in the first of so many `sectors`, which starts midway before the first pin.
    """
    (housing, body), wrap = held_housing(ring, halvings), seat_wrap(ring)
    angles = np.linspace(-1, 1, _ANGLES) * min(_MOST_LEAN * wrap, np.pi / 2)
    nodes, edges = housing.mesh.nodes, edge_nodes(housing.mesh)
    free = edges[~np.isin(edges[:, 1], np.append(housing.clamped, housing.seat_nodes[:, 1]))]
    strained = np.concatenate([housing.seat_nodes, free])
    holes = housing.mesh.loops[len(housing.mesh.loops) - len(ring.bolts) :]
    gauges = [_strain_gauges(nodes, strained), *(_bolt_gauges(body, nodes, hole) for hole in holes)]
    points = np.concatenate([(_SHAPES @ nodes[strained]).reshape(-1, 2), *(nodes[hole] for hole in holes)])
    kept = np.flatnonzero((angle_of(points) + np.pi / ring.count) % TWO_PI < TWO_PI / sectors)
    stress = body.response(csc_array(hstack(gauges))[:, kept], seat_loads(ring, housing, angles))
    stress = stress.reshape(ring.count, len(angles), -1)
    pins, pressures = _pressures(ring, housing, points, angles)
    on_seats = kept[kept < len(pins)]
    # σ = E′·ε − ν′·p, and then p is added.
    stress[pins[on_seats], :, np.arange(len(on_seats))] += (1 - ring.poisson) * pressures[on_seats]
    peaks = [cosine_peak(angle, wrap) for angle in angles]
    greatest = [cosine_height(peak, wrap) * np.cos(max(abs(peak) - wrap, 0.0)) for peak in peaks]
    return HousingTable(angles, points[kept], stress, np.array(greatest) / ring.pin_radius)


def _strain_gauges(nodes: Floats, edges: Ints) -> Matrix:
    """Columns whose product with the displacements is the strain along each edge, at its two points."""
    tangents = _SLOPES @ nodes[edges]
    values = _SLOPES[..., None] * (tangents / dot(tangents, tangents)[..., None])[:, :, None]
    columns = np.arange(2 * len(edges)).reshape(-1, 2, 1, 1)
    rows, columns = np.broadcast_arrays(2 * edges[:, None, :, None] + np.arange(2), columns)
    return coo_array((values.ravel(), (rows.ravel(), columns.ravel())), shape=(2 * len(nodes), 2 * len(edges))).tocsc()


def _bolt_gauges(body: HeldBody, nodes: Floats, hole: Ints) -> Matrix:
    inward = nodes[hole].mean(axis=0) - nodes[hole]
    return csc_array(csc_array(body.reaction_gauges(hole)) @ csc_array(2 / (np.pi * length(inward)) * unit(inward).T))


def _pressures(ring: SeatedRing, housing: HousingMesh, points: Floats, angles: Floats) -> tuple[Ints, Floats]:
    """The pin of each point on a seat, which come first; and that pin's pressure there, as (point, angle)."""
    pins, wrap = housing.seats.labels.repeat(len(_AT)), seat_wrap(ring)
    outward = even_angles(ring.count)[pins]
    around = angle_of(points[: len(pins)] - ring.circle_radius * direction(outward)) - outward
    peaks = np.array([cosine_peak(angle, wrap) for angle in angles])
    heights = np.array([cosine_height(peak, wrap) for peak in peaks]) / ring.pin_radius
    return pins, heights * np.maximum(np.cos(around[:, None] - peaks), 0)
