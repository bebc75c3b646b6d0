"""Coulomb friction in gross sliding: each contact drags its track against the way in which that slides."""

import numpy as np

from trochos.native.arrays import Floats2
from trochos.native.kernels import inlined, leaf
from trochos.solvers.contact.mechanism import TINY, TURN, Circles, Tracks, X, Y
from trochos.solvers.contact.state import State

# Where sliding reverses, friction passes through zero along a ramp, so that it cannot flicker. The ramp covers this
# share of the speeds that make up the sliding.
_RAMP = 0.02
# The tables are read again once a loaded contact's drag has changed by this much.
_STALE_DRAG = 1e-3
# A bearing's friction circle stays within this share of its bore. At 1, no force could turn it.
_WIDEST_CIRCLE = 0.95
# The integral of a strip's unit pressure, squared, is this over its half-width.
_MEAN_PRESSURE = 16 / (3 * np.pi**2)


@leaf
def set_drags(circles: Circles, slips: Floats2, share: float, state: State) -> bool:
    """Give each contact `share` of its drag (theory.md, Eq. 44). Returns whether the tables must be read again."""
    stale, bearing, coefficient = False, -1, 0.0
    for i in range(len(state.force)):
        if not circles.in_bearing[i]:
            coefficient, bearing = circles.friction[i], -1
        elif circles.track[i] != bearing:
            coefficient, bearing = _bearing_coefficient(circles, state, i), circles.track[i]
        x, y, rim = slips[i, X], slips[i, Y], slips[i, TURN] * circles.radius[i]
        speed = x * state.normal_y[i] - y * state.normal_x[i] + rim
        ramp = max(_RAMP * (np.sqrt(x * x + y * y) + abs(rim)), TINY)
        state.drag[i] = -share * coefficient * min(max(speed / ramp, -1.0), 1.0)
        stale |= state.force[i] > 0 and abs(state.drag[i] - state.gathered_drag[i]) > _STALE_DRAG
    return stale


@inlined
def _bearing_coefficient(circles: Circles, state: State, first: int) -> float:
    """The one drag with which the contacts of a bearing, from `first` on, give its friction (theory.md, Eq. 44)."""
    x = y = total = 0.0
    for i in range(first, len(state.force)):
        if circles.track[i] != circles.track[first]:
            break
        x += state.force[i] * state.normal_x[i]
        y += state.force[i] * state.normal_y[i]
        total += state.force[i] * np.sqrt(state.normal_x[i] ** 2 + state.normal_y[i] ** 2)
    sine = min(circles.friction[first] * np.sqrt(x * x + y * y) / max(total, TINY), _WIDEST_CIRCLE)
    tangent: float = sine / np.sqrt(1 - sine**2)
    return tangent


@inlined
def with_drag(state: State, i: int) -> tuple[float, float]:
    """The whole force on a track under a unit force at contact i: its normal, and its friction."""
    x, y, drag = state.normal_x[i], state.normal_y[i], state.drag[i]
    return x + drag * y, y - drag * x


@inlined
def step_slope(tracks: Tracks, circles: Circles, state: State, i: int) -> float:
    """The slope, in mm for each knot, that a strip's own friction gives its gap (theory.md, Eq. 45).

    Each surface sinks ahead of the friction on it, and rises behind. Between like materials the two steps cancel.
    """
    track, force = circles.track[i], state.force[i]
    step = tracks.kink_compliance[track] - circles.kink_compliance[i] * circles.radius[i]
    # A contact that has just closed is not sized yet. It counts as half as wide as Hertz would have it.
    softness = (tracks.log_compliance[track] + circles.log_compliance[i]) * state.speed[i] ** 2
    least = np.sqrt(force * softness / (2 * max(state.rigid_bend[i], TINY)))
    width = max(state.half_width[i], min(least, circles.radius[i]))
    slope: float = 2 * step * state.sense[i] * state.drag[i] * force * _MEAN_PRESSURE / width * state.speed[i]
    return slope
