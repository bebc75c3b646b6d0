"""The strip of semi-elliptic pressure that each contact carries: its width, and the load patches that it covers."""

import numpy as np

from trochos.fem.patches import WIDEST_STENCIL
from trochos.native.arrays import Floats2
from trochos.native.kernels import inlined, is_finite, leaf
from trochos.solvers.contact.gaps import LEAST_CURVATURE
from trochos.solvers.contact.mechanism import Circles, Tracks
from trochos.solvers.contact.state import BEND, MEAN, POINT_STENCIL, SLOPE, State

# Between two points of a strip of half-width b, the mean of |x − y| is this times b ...
MEAN_DISTANCE = 256 / (45 * np.pi**2)
# ... and the mean of −ln|x − y| is this plus ln(2/b).
MEAN_LOG = 1 / 4
# An open contact is sized for this share of a typical force, so that its width has a logarithm.
LEAST_FORCE = 1e-6

# Gauss's three-point rule for a semi-elliptic pressure: the shares of the strip's middle, and of each side point.
_MIDDLE_SHARE, _SIDE_SHARE = 1 / 2, 1 / 4
# Knots. With its splines' tails on both sides, the strip still fits into a stencil.
_WIDEST_SPREAD = WIDEST_STENCIL / 2 - 3
# Over the radius. Between rigid bodies Hertz's width is zero, which has no logarithm.
_LEAST_WIDTH = 1e-12
# Beyond either half-width, over the radius or in knots, the Taylor series no longer serves and the strip is `wide`.
_WIDE_BY_RADIUS = 0.06
_WIDE_IN_KNOTS = 0.4
# On an abrupt track it serves only while a strip is too narrow to be sampled above round-off.
_WIDE_IF_ABRUPT = 3e-4
# Hertz's width is a first-order law. The kink may lower its compliance, and the elastic bend its curvature, only to
# these shares.
_LEAST_SOFTNESS = 1 / 2
_LEAST_LOADED_CURVATURE = 1 / 8
# A change of a wide strip's half-width, over the radius, counts so many times in the test for convergence.
_RESIZE_WEIGHT = 50

_Four = tuple[float, float, float, float]


@leaf
def size_strips(tracks: Tracks, circles: Circles, state: State, typical: float, stale: bool, blend: float) -> float:
    """Give each strip its half-width, and return the greatest weighted change of a wide one (theory.md, Eq. 33).

    A wide strip takes only the share `blend` of its change. It turns narrow again only when the tables are `stale`,
    and so cannot flicker. `typical` is a force of the size that the loads cause.
    """
    greatest = typical
    resized = 0.0
    for force in state.force:
        greatest = max(greatest, force)
    for i in range(len(state.force)):
        track, radius, old = circles.track[i], circles.radius[i], state.half_width[i]
        if circles.fixed_width[i] > 0:
            state.half_width[i] = circles.fixed_width[i]
            continue
        log, kink = singular_terms(tracks, track, circles, state, i)
        rigid = state.rigid_bend[i] / state.speed[i] ** 2
        if tracks.abrupt[track] and state.wide[i]:
            rigid = 1 / radius + state.track_curvature[i]
        width = _loaded_half_width(state, i, log, kink, old, max(rigid, LEAST_CURVATURE / radius), greatest)
        width = max(min(width, radius, _WIDEST_SPREAD * state.speed[i]), _LEAST_WIDTH * radius)
        if state.wide[i]:
            width = old + blend * (width - old)
            resized = max(resized, abs(width - old) / (blend * radius) * _RESIZE_WEIGHT * state.force[i] / greatest)
        state.half_width[i] = width
        if width > min(
            (_WIDE_IF_ABRUPT if tracks.abrupt[track] else _WIDE_BY_RADIUS) * radius, _WIDE_IN_KNOTS * state.speed[i]
        ):
            if not state.wide[i]:
                state.wide[i] = state.widened[i] = True
        elif stale:
            state.wide[i] = False
    return resized


@inlined
def singular_terms(tracks: Tracks, track: int, circles: Circles, state: State, i: int) -> tuple[float, float]:
    """The factors of −ln(distance) and of distance at contact i, for both its surfaces together (theory.md, Eq. 7)."""
    log = tracks.log_compliance[track] + circles.log_compliance[i]
    kink = tracks.kink_compliance[track] * meshed_curvature(state, i) + circles.kink_compliance[i]
    return log, kink


@inlined
def meshed_curvature(state: State, i: int) -> float:
    """The track's curvature as its patches have it: they cannot follow more than a radian for each knot."""
    curvature: float = min(max(state.track_curvature[i], -1 / state.speed[i]), 1 / state.speed[i])
    return curvature


@inlined
def _loaded_half_width(
    state: State, i: int, log: float, kink: float, old: float, rigid: float, greatest: float
) -> float:
    """Hertz's half-width for the curvature that the loaded surfaces have, from the `old` one (theory.md, Eq. 22)."""
    softness = max(log - kink * MEAN_DISTANCE * old, log * _LEAST_SOFTNESS)
    curvature = max(rigid + state.bend[i] / state.speed[i] ** 2, rigid * _LEAST_LOADED_CURVATURE)
    width: float = np.sqrt(2 * max(state.force[i], LEAST_FORCE * greatest) * softness / curvature)
    return width


@leaf
def strip_weights(place: float, spread: float, wide: bool, weights: Floats2) -> tuple[int, int]:
    """Write a strip's share of each patch, and its derivatives, into `weights` (theory.md, Eq. 5).

    Returns the first patch's knot and the number of entries.
    """
    if not is_finite(place + spread):  # That would give a wild index. The gap is no number either, so the solve ends.
        place = spread = 0.0
    spread = min(spread, _WIDEST_SPREAD)
    first = int(np.floor(place - spread if wide else place)) - 1
    count = int(np.floor(place + spread)) + POINT_STENCIL - 1 - first if wide else POINT_STENCIL
    for k in range(count if wide else 0):
        weights[MEAN, k] = weights[SLOPE, k] = weights[BEND, k] = 0.0
    for side in range(-1 if wide else 0, 2 if wide else 1):
        knot = np.floor(place + side * spread)
        z = place + side * spread - knot
        entry = int(knot) - 1 - first
        values, slopes, bends = _splines(z)
        share = _SIDE_SHARE if side else _MIDDLE_SHARE
        for k in range(POINT_STENCIL):
            if wide:
                weights[MEAN, entry + k] += values[k] * share
                weights[SLOPE, entry + k] += slopes[k] * share
                weights[BEND, entry + k] += slopes[k] * side / (2 * spread)
            else:
                weights[MEAN, entry + k] = values[k] + bends[k] * spread**2 / 4
                weights[SLOPE, entry + k] = slopes[k]
                weights[BEND, entry + k] = bends[k]
    return first, count


@inlined
def _splines(z: float) -> tuple[_Four, _Four, _Four]:
    """The four cubic B-splines at z knots past a knot, and their first and second derivatives (theory.md, Eq. 4)."""
    y = 1 - z
    values = (y**3 / 6, 2 / 3 - z * z * (1 - z / 2), 2 / 3 - y * y * (1 - y / 2), z**3 / 6)
    slopes = (-y * y / 2, z * (1.5 * z - 2), y * (2 - 1.5 * y), z * z / 2)
    bends = (y, 3 * z - 2, 3 * y - 2, z)
    return values, slopes, bends
