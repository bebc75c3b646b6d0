"""The pressure of a loose pin on its seat, which has neither friction nor tension, as nodal loads."""

import numpy as np
from scipy.sparse import coo_array

from trochos.fem.stiffness_matrix import Matrix
from trochos.geometry.vectors import Floats, angle_of, direction, dot, even_angles
from trochos.host.scipy_parts import optimize
from trochos.solvers.structure.housing_mesh import HousingMesh, SeatedRing, seat_wrap

# The pressure has a kink where it ends, which may lie inside an edge.
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_EDGE_SHAPES = np.stack([_POINTS * (_POINTS - 1) / 2, 1 - _POINTS**2, _POINTS * (_POINTS + 1) / 2])


def cosine_peak(force_angle: float, wrap: float) -> float:
    """Where a one-sided cosine pressure must peak, so that what is left of it within ±`wrap` points at `force_angle`.

    Angles are from the seat's middle, and |force_angle| < wrap.
    """
    if abs(force_angle) + np.pi / 2 <= wrap or wrap == np.pi:
        return force_angle

    def miss(peak: float) -> float:
        return float(peak + np.arctan2(*_resultant(peak, wrap)) - abs(force_angle))

    last = np.pi / 2 + (wrap + abs(force_angle)) / 2  # All of its pressure lies beyond the force.
    return float(np.copysign(optimize.brentq(miss, 0.0, last), force_angle)) if force_angle else 0.0


def cosine_height(peak: float, wrap: float) -> float:
    """The amplitude of that pressure for a unit force, on a seat of unit radius and thickness."""
    return float(1 / np.hypot(*_resultant(peak, wrap)))


def _resultant(peak: float, wrap: float) -> tuple[float, float]:
    """The force of a cosine of unit amplitude: across the direction of its peak, and along that."""
    low, high = max(-np.pi / 2, -wrap - peak), min(np.pi / 2, wrap - peak)
    span, middle = high - low, (high + low) / 2
    return np.sin(span) * np.sin(2 * middle) / 2, (span + np.sin(span) * np.cos(2 * middle)) / 2


def seat_loads(ring: SeatedRing, housing: HousingMesh, force_angles: Floats) -> Matrix:
    """A column for each pin and each of the angles: a unit force at that angle from the pin's outward radius."""
    seats, wrap = housing.seats, seat_wrap(ring)
    pin_angles = even_angles(ring.count)[seats.labels]
    middles = angle_of(seats.point(0.5) - ring.circle_radius * direction(pin_angles))
    angles = middles[:, None] + seats.turns[:, None] / 2 * _POINTS
    peaks = pin_angles[:, None] + np.array([cosine_peak(angle, wrap) for angle in force_angles])
    pressures = np.maximum(np.cos(angles[:, None] - peaks[..., None]), 0) * (seats.turns[:, None, None] * _WEIGHTS)
    forces = _EDGE_SHAPES @ (pressures[..., None] * direction(angles)[:, None])  # (edge, angle, node, x or y)
    columns = len(force_angles) * seats.labels[:, None] + np.arange(len(force_angles))
    along = dot(forces.sum(axis=2), direction(pin_angles[:, None] + force_angles))
    forces /= np.bincount(columns.ravel(), along.ravel())[columns, None, None]
    places = np.broadcast_arrays(2 * housing.seat_nodes[:, None, :, None] + np.arange(2), columns[..., None, None])
    shape = 2 * len(housing.mesh.nodes), len(force_angles) * ring.count
    return coo_array((forces.ravel(), (places[0].ravel(), places[1].ravel())), shape=shape).tocsc()
