"""The compliance between strips (their influence coefficients), read from the tables at their present places."""

import numpy as np

from trochos.native.arrays import Floats2
from trochos.native.kernels import inlined, leaf
from trochos.solvers.contact.friction import with_drag
from trochos.solvers.contact.mechanism import Circles, Mechanism, Tracks
from trochos.solvers.contact.state import BEND, State, Stencils
from trochos.solvers.contact.strips import (
    LEAST_FORCE,
    MEAN_DISTANCE,
    MEAN_LOG,
)
from trochos.solvers.contact.yielding.stencils import add_response, lay_stencils, read_sinking

# An open contact is a source if its gap is within this share of the deepest dent: it may well close.
_NEARLY_TOUCHING = 0.02
# A strip without load may drift so many times as far as a loaded one before the tables are read again ...
_UNLOADED_DRIFT = 10
# ... and any distance, if its gap is over so many times its elastic displacement.
_FAR_OPEN = 4
# A loaded strip's spread² may change by this share of the allowed drift, times its spread ...
_GROWTH = 1 / 4
# ... or times so many knots, if it is narrower.
_NARROW_SPREAD = 0.25
# N. Keeps the logarithm of a force finite where there is no load at all.
NO_FORCE = 1e-30
# Knots. A solution does not say which strips were wide; below this spread, both rules give all but the same weights.
WIDE_SPREAD = 0.1


@leaf
def choose_sources(state: State, kept: int) -> int:
    """Put first the contacts that carry load or nearly touch, and count them.

    The first `kept` slots stay among them, so that none can flicker in and out.
    """
    margin = 0.0
    for i in range(len(state.force)):
        if state.force[i] > 0:
            margin = max(margin, _NEARLY_TOUCHING * state.force[i] * state.smooth_compliance[i])
    for i in range(len(state.force)):
        state.is_source[i] = state.force[i] > 0 or state.gap[i] <= margin
    for slot in range(kept):
        state.is_source[state.order[slot]] = True
    filled = sources = 0
    for wanted in (True, False):
        for i in range(len(state.force)):
            if state.is_source[i] == wanted:
                state.order[filled] = i
                filled += 1
        if wanted:
            sources = filled
    return sources


@leaf
def has_drifted(state: State, sources: int, allowed: float) -> bool:
    """Whether a strip has moved or widened too much since the tables were read. A loaded one may move `allowed`."""
    for slot, i in enumerate(state.order):
        moved = abs(state.place[i] - state.gathered_place[i])
        if state.widened[i]:
            return True
        if slot < sources and state.force[i] > 0:
            grown = abs(state.spread[i] ** 2 - state.gathered_spread[i] ** 2)
            if moved > allowed or grown > allowed * max(state.spread[i], _NARROW_SPREAD) * _GROWTH:
                return True
        elif moved > _UNLOADED_DRIFT * allowed and state.gap[i] < _FAR_OPEN * abs(state.rigid_gap[i] - state.gap[i]):
            return True
    return False


@leaf
def gather(
    mechanism: Mechanism,
    state: State,
    sources: int,
    stencils: Stencils,
    blend: float,
    compliance: Floats2,
    slopes: Floats2,
) -> None:
    """Fill the sources' rows of both matrices, as [source, target] (theory.md, Eq. 6).

    Each contact's `bend` takes the share `blend` of its change (theory.md, Eq. 32).
    """
    tracks, circles, order = mechanism.tracks, mechanism.circles, state.order
    for slot, i in enumerate(order):
        stencils.tracks[slot] = circles.track[i]
    lay_stencils(tracks, state, stencils)
    for i in range(len(order)):
        state.bend[i] *= 1 - blend
    for source in range(sources):
        j = order[source]
        for target, i in enumerate(order):
            compliance[source, target], slopes[source, target] = _support(mechanism.support, circles, state, j, i), 0.0
        share = blend * state.force[j]
        own_bend = add_response(
            mechanism, state, stencils, source, state.drag[j], share, compliance[source], slopes[source]
        )
        state.bend[j] += share * own_bend
        state.smooth_compliance[j] = compliance[source, source]
    for slot, i in enumerate(order):
        state.bend[i] += read_sinking(stencils, slot, BEND)


@inlined
def _support(support: Floats2, circles: Circles, state: State, j: int, i: int) -> float:
    """How far circle i's support gives way under a unit force on circle j (theory.md, Eq. 6)."""
    given: float = support[j, i]
    if given != 0 and circles.swivels[j]:
        x, y = with_drag(state, j)
        given *= state.normal_x[i] * x + state.normal_y[i] * y
    return given


@inlined
def own_compliance(tracks: Tracks, track: int, state: State, i: int, log: float, kink: float) -> float:
    """How far strip i sinks under its own unit force, on average over its width (theory.md, Eq. 10)."""
    width = state.half_width[i]
    bounded: float = state.smooth_compliance[i] + kink * MEAN_DISTANCE * width
    of_logs: float = tracks.log_compliance[track] * (MEAN_LOG + np.log(2 * state.speed[i])) - log * np.log(width)
    return bounded + of_logs


@inlined
def series_relief(series: float, force: float, typical: float) -> float:
    """What a second Hertz contact behind a circle takes off its compliance as the force grows (theory.md, Eq. 10)."""
    relief: float = series * np.log(max(force, LEAST_FORCE * typical, NO_FORCE))
    return relief
