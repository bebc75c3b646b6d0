"""Reading a body's table of patches under its strips.

A table cannot see a strip narrower than its patches. So the singular part of a strip's own compliance is taken out as
the patches render it, and `own_compliance` puts it back in closed form for the true width.
"""

from trochos.native.arrays import Floats1, Singles1, part
from trochos.native.kernels import inlined, leaf
from trochos.native.lanes import lane_sum, lanes, put_lanes, zero_lanes
from trochos.solvers.contact.mechanism import KINK, LOG, STEP, Mechanism, Tracks
from trochos.solvers.contact.state import BEND, MEAN, POINT_STENCIL, SLOPE, State, Stencils
from trochos.solvers.contact.strips import meshed_curvature, strip_weights


@leaf
def lay_stencils(tracks: Tracks, state: State, stencils: Stencils) -> None:
    """List the patches under every strip with their weights, and note where the strips were."""
    for slot, i in enumerate(state.order):
        stencils.slots[i] = slot
    quad = 0
    for body in range(tracks.body[len(tracks.body) - 1] + 1):
        for i, slot in enumerate(stencils.slots):  # In this order, a table's rows are read from end to end.
            track = stencils.tracks[slot]
            if tracks.body[track] != body:
                continue
            state.gathered_place[i] = state.place[i]
            state.gathered_spread[i] = state.spread[i]
            state.gathered_drag[i] = state.drag[i]
            state.widened[i] = False
            first, stencils.counts[slot] = strip_weights(
                state.place[i], state.spread[i], state.wide[i], stencils.weights[slot]
            )
            stencils.of_slot[slot, 0] = quad
            if tracks.table_size[track]:
                quad = _lay_quads(stencils, slot, first, tracks.knots[track], tracks.first_patch[track], quad)
            stencils.of_slot[slot, 1] = quad
        stencils.of_body[body + 1] = quad


@inlined
def _lay_quads(stencils: Stencils, slot: int, first: int, knots: int, first_patch: int, quad: int) -> int:
    """Cut a strip's patches into fours, none of which passes the end of its track. Returns the next quad."""
    done, count = 0, stencils.counts[slot]
    while done < count:
        knot = first + done if 0 <= first + done < knots else (first + done) % knots
        lead = max(knot + POINT_STENCIL - knots, 0)
        stencils.quads.patch[quad], stencils.quads.slot[quad] = first_patch + knot - lead, slot
        put_lanes(stencils.sinking[quad], 0, zero_lanes(POINT_STENCIL))
        for row in range(3):
            for k in range(POINT_STENCIL):
                inside = lead <= k < lead + count - done
                stencils.quad_weights[quad, row, k] = stencils.weights[slot, row, done + k - lead] if inside else 0.0
        done, quad = done + POINT_STENCIL - lead, quad + 1
    return quad


@leaf
def add_response(
    mechanism: Mechanism, strips: State, stencils: Stencils, source: int, drag: float, share: float,
    means: Floats1, slopes: Floats1,
) -> float:  # fmt: skip
    """Add the response to a unit force on a strip, and its `drag`, to each slot's mean and slope (theory.md, Eq. 6).

    `stencils.sinking` gets `share` of it. That keeps the singular part; returned is the bend that takes it out.
    """
    tracks = mechanism.tracks
    if not tracks.table_size[stencils.tracks[source]]:
        return 0.0
    _add_table_rows(tracks, mechanism.tables, stencils, source, 1.0, share, means, slopes)
    if drag != 0:
        _add_table_rows(tracks, mechanism.shear_tables, stencils, source, drag, share, means, slopes)
    mean, slope, bend = _singular_part(mechanism, strips, stencils, source, drag)
    means[source] -= mean
    slopes[source] -= slope
    return -bend


@inlined
def _singular_part(
    mechanism: Mechanism, strips: State, stencils: Stencils, source: int, drag: float
) -> tuple[float, float, float]:
    """Its mean, slope and bend under the source's own strip, as the patches render it.

    It is a logarithm and a kink (theory.md, Eq. 9), and the step that friction causes (theory.md, Eq. 45).
    """
    tracks, singular, track, j = mechanism.tracks, mechanism.singular, stencils.tracks[source], strips.order[source]
    log, step = tracks.log_compliance[track], tracks.kink_compliance[track] * strips.sense[j] * drag
    kink = tracks.kink_compliance[track] * meshed_curvature(strips, j) * strips.speed[j]
    weights, mean, slope, bend = stencils.weights[source], 0.0, 0.0, 0.0
    for a in range(stencils.counts[source]):
        rendered = 0.0
        for b in range(stencils.counts[source]):
            apart, ahead = abs(a - b), step if a > b else -step
            rendered += weights[MEAN, b] * (
                log * singular[LOG, apart] + kink * singular[KINK, apart] + ahead * singular[STEP, apart]
            )
        mean += weights[MEAN, a] * rendered
        slope += weights[SLOPE, a] * rendered
        bend += weights[BEND, a] * rendered
    return mean, slope, bend


@leaf
def _add_table_rows(
    tracks: Tracks, table: Singles1, stencils: Stencils, source: int, force: float, share: float,
    means: Floats1, slopes: Floats1,
) -> None:  # fmt: skip
    """The four rows under each of the source's quads, read at every quad of its body."""
    track, quads, count = stencils.tracks[source], stencils.quads, len(stencils.sinking)
    weights = part(stencils.quad_weights, 0, count, 3, POINT_STENCIL)  # Now the compiler knows these lengths.
    sinking = part(stencils.sinking, 0, count, POINT_STENCIL)
    size, body = tracks.table_size[track], tracks.body[track]
    for own in range(stencils.of_slot[source, 0], stencils.of_slot[source, 1]):
        pressing = force * tracks.table_scale[track] * lanes(weights[own, MEAN], 0, POINT_STENCIL)
        rows = part(table, tracks.table_start[track] + size * quads.patch[own], POINT_STENCIL, size)
        for quad in range(stencils.of_body[body], stencils.of_body[body + 1]):
            patch, slot = quads.patch[quad], quads.slot[quad]
            response = pressing[0] * lanes(rows[0], patch, POINT_STENCIL)
            for row in range(1, POINT_STENCIL):
                response += pressing[row] * lanes(rows[row], patch, POINT_STENCIL)
            means[slot] += lane_sum(response * lanes(weights[quad, MEAN], 0, POINT_STENCIL))
            slopes[slot] += lane_sum(response * lanes(weights[quad, SLOPE], 0, POINT_STENCIL))
            put_lanes(sinking[quad], 0, lanes(sinking[quad], 0, POINT_STENCIL) + share * response)


@inlined
def read_sinking(stencils: Stencils, slot: int, row: int) -> float:
    """The `MEAN`, `SLOPE` or `BEND` of `stencils.sinking` over a strip."""
    total = zero_lanes(POINT_STENCIL)
    for quad in range(stencils.of_slot[slot, 0], stencils.of_slot[slot, 1]):
        weights = lanes(stencils.quad_weights[quad, row], 0, POINT_STENCIL)
        total += weights * lanes(stencils.sinking[quad], 0, POINT_STENCIL)
    return lane_sum(total)
