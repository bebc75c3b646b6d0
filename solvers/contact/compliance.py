"""The compliance between strips (their influence coefficients), read from the patch tables at their present places.

A table cannot see a strip narrower than its patches. So the singular part of a strip's own compliance is
taken out as the patches render it, and `own_compliance` puts it back in closed form for the true width.
"""

import numpy as np

from trochos.native.arrays import Floats2, Singles1
from trochos.native.kernels import inlined, leaf
from trochos.solvers.contact.friction import with_drag
from trochos.solvers.contact.mechanism import KINK, LOG, STEP, Circles, Mechanism, Tracks
from trochos.solvers.contact.state import BEND, MEAN, SLOPE, State, Stencils
from trochos.solvers.contact.strips import (
    LEAST_FORCE,
    MEAN_DISTANCE,
    MEAN_LOG,
    POINT_STENCIL,
    meshed_curvature,
    strip_weights,
)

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
        track = circles.track[j]
        share = blend * state.force[j]
        respond(tracks, mechanism.tables, stencils, source, track)
        if state.drag[j] != 0:
            add_table_rows(tracks, mechanism.shear_tables, stencils, source, track, state.drag[j])
            remove_step(tracks, mechanism.singular, stencils, source, track, state.sense[j] * state.drag[j])
        remove_singular_part(tracks, mechanism.singular, state, stencils, source, track, j)
        for target in range(len(order)):
            i = order[target]
            mean, slope, bend = read_strip(stencils, target, state.wide[i])
            compliance[source, target] = mean + _support(mechanism.support, circles, state, j, i)
            slopes[source, target] = slope
            state.bend[i] += share * bend
        state.smooth_compliance[j] = compliance[source, source]


@leaf
def lay_stencils(tracks: Tracks, state: State, stencils: Stencils) -> None:
    """List the patches under every strip with their weights, and note where the strips were."""
    starts = stencils.starts
    for slot, i in enumerate(state.order):
        track = stencils.tracks[slot]
        state.gathered_place[i] = state.place[i]
        state.gathered_spread[i] = state.spread[i]
        state.gathered_drag[i] = state.drag[i]
        state.widened[i] = False
        first, count = strip_weights(state.place[i], state.spread[i], state.wide[i], stencils.weights, starts[slot])
        starts[slot + 1] = starts[slot] + count
        knot = first % tracks.knots[track]
        for entry in range(starts[slot], starts[slot + 1]):
            stencils.patches[entry] = tracks.first_patch[track] + knot
            knot = knot + 1 if knot + 1 < tracks.knots[track] else 0


@inlined
def respond(
    tracks: Tracks,
    table: Singles1,
    stencils: Stencils,
    source: int,
    track: int,
) -> None:
    """Fill `stencils.response` for a unit force on the source's strip (theory.md, Eq. 6)."""
    for entry in range(stencils.starts[len(stencils.tracks)]):
        stencils.response[entry] = 0.0
    add_table_rows(tracks, table, stencils, source, track, 1.0)


@leaf
def add_table_rows(
    tracks: Tracks,
    table: Singles1,
    stencils: Stencils,
    source: int,
    track: int,
    force: float,
) -> None:
    """Add a table's rows under the source's strip, times its weights and a force (theory.md, Eq. 6; theory.md, Eq. 45).

    Most of a solve's time is spent here. So the four patches that every strip has are read in one pass.
    """
    starts, patches, weights, response = stencils.starts, stencils.patches, stencils.weights, stencils.response
    size, body = tracks.table_size[track], tracks.body[track]
    at = starts[source]
    first, last = at, starts[source + 1]
    scale, origin = force * tracks.table_scale[track], tracks.table_start[track]
    # The first four patches' weights w, and where their rows r start in the table.
    w0, w1 = scale * weights[MEAN, at], scale * weights[MEAN, at + 1]
    w2, w3 = scale * weights[MEAN, at + 2], scale * weights[MEAN, at + 3]
    r0, r1 = origin + size * patches[at], origin + size * patches[at + 1]
    r2, r3 = origin + size * patches[at + 2], origin + size * patches[at + 3]
    target = 0
    while size and target < len(stencils.tracks):
        end = _end_of_run(tracks, stencils, target)
        low, high = starts[target], starts[end]
        if tracks.body[stencils.tracks[target]] == body:
            for entry in range(low, high):
                k = patches[entry]
                response[entry] += w0 * table[r0 + k] + w1 * table[r1 + k] + w2 * table[r2 + k] + w3 * table[r3 + k]
            for extra in range(first + POINT_STENCIL, last):
                weight, row = scale * weights[MEAN, extra], origin + size * patches[extra]
                for entry in range(low, high):
                    response[entry] += weight * table[row + patches[entry]]
        target = end


@inlined
def remove_step(tracks: Tracks, singular: Floats2, stencils: Stencils, source: int, track: int, along: float) -> None:
    """Take the step that friction `along` u causes out of the response under the source's strip (theory.md, Eq. 45)."""
    starts, step = stencils.starts, along * tracks.kink_compliance[track]
    for a in range(starts[source], starts[source + 1]):
        for b in range(starts[source], starts[source + 1]):
            rendered = singular[STEP, a - b] if a > b else -singular[STEP, b - a]
            stencils.response[a] -= stencils.weights[MEAN, b] * step * rendered


@inlined
def _end_of_run(tracks: Tracks, stencils: Stencils, slot: int) -> int:
    """The next slot whose track is on another body. All before it are read in one loop."""
    body, end = tracks.body[stencils.tracks[slot]], slot + 1
    while end < len(stencils.tracks) and tracks.body[stencils.tracks[end]] == body:
        end += 1
    return end


@inlined
def remove_singular_part(
    tracks: Tracks, singular: Floats2, state: State, stencils: Stencils, source: int, track: int, j: int
) -> None:
    """Take the logarithm and the kink out of the response under the source's own strip (theory.md, Eq. 9)."""
    starts, weights, response = stencils.starts, stencils.weights, stencils.response
    log, kink = tracks.log_compliance[track], tracks.kink_compliance[track]
    kink *= meshed_curvature(state, j) * state.speed[j]
    for a in range(starts[source], starts[source + 1]):
        for b in range(starts[source], starts[source + 1]):
            apart = abs(a - b)
            response[a] -= weights[MEAN, b] * (log * singular[LOG, apart] + kink * singular[KINK, apart])


@inlined
def read_strip(stencils: Stencils, target: int, wide: bool) -> tuple[float, float, float]:
    """The response's mean over the target's strip, and its first and second derivative along u (theory.md, Eq. 6)."""
    starts, weights, response = stencils.starts, stencils.weights, stencils.response
    low = starts[target]
    mean = slope = bend = 0.0
    for offset in range(POINT_STENCIL):  # A loop of fixed length is unrolled.
        entry = low + offset
        mean += weights[MEAN, entry] * response[entry]
        slope += weights[SLOPE, entry] * response[entry]
        bend += weights[BEND, entry] * response[entry]
    if wide:
        for entry in range(low + POINT_STENCIL, starts[target + 1]):
            mean += weights[MEAN, entry] * response[entry]
            slope += weights[SLOPE, entry] * response[entry]
            bend += weights[BEND, entry] * response[entry]
    return mean, slope, bend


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
