"""Circles that are teeth of an elastic body: each has a second strip, on that body's own table.

The gap is still that of a circle. Its dent is in closed form, as any circle's, so it is taken out of the table here.
"""

import numpy as np

from trochos.native.kernels import leaf
from trochos.solvers.contact.compliance import (
    WIDE_SPREAD,
    add_table_rows,
    lay_stencils,
    read_strip,
    remove_singular_part,
    remove_step,
    respond,
)
from trochos.solvers.contact.mechanism import PLACE, SEAT_ANGLE, SPEED, STRETCH, Mechanism, Seats
from trochos.solvers.contact.state import LinearProblem, Poses, Seated, State
from trochos.solvers.contact.strips import MEAN_LOG


@leaf
def locate_seats(mechanism: Mechanism, poses: Poses, state: State, strips: State) -> None:
    """Put each tooth's strip where the force leaves its circle."""
    seats, table = mechanism.seats, mechanism.seat_places
    last = table.shape[1] - 1
    for seat in range(len(seats.contact)):
        i = seats.contact[seat]
        carrier = mechanism.circles.body[i]
        sin, cos = poses.sin[carrier], poses.cos[carrier]
        x, y = state.normal_x[i] * cos - state.normal_y[i] * sin, state.normal_y[i] * cos + state.normal_x[i] * sin
        crown_x, crown_y = seats.crown_x[seat], seats.crown_y[seat]
        angle = np.arctan2(crown_x * y - crown_y * x, crown_x * x + crown_y * y)
        scaled = min(max((angle / SEAT_ANGLE + 1) / 2, 0.0), 1.0) * last
        row = min(max(int(scaled), 0), last - 1)
        share = scaled - row
        strips.place[seat] = (1 - share) * table[seat, row, PLACE] + share * table[seat, row + 1, PLACE]
        strips.speed[seat] = (1 - share) * table[seat, row, SPEED] + share * table[seat, row + 1, SPEED]
        strips.stretch[seat] = (1 - share) * table[seat, row, STRETCH] + share * table[seat, row + 1, STRETCH]
        strips.track_curvature[seat] = 1 / mechanism.circles.radius[i]
        strips.spread[seat] = state.half_width[i] / (strips.speed[seat] * np.sqrt(2.0))
        strips.wide[seat] = strips.spread[seat] > WIDE_SPREAD
        strips.order[seat] = seat


@leaf
def gather_seats(
    mechanism: Mechanism, poses: Poses, state: State, sources: int, seated: Seated, blend: float, problem: LinearProblem
) -> None:
    """Add how the teeth's bodies give way to what `gather` has just found (theory.md, Eq. 41)."""
    tracks, seats = mechanism.tracks, mechanism.seats
    strips, stencils, slots = seated.strips, seated.stencils, seated.slots
    locate_seats(mechanism, poses, state, strips)
    for seat, track in enumerate(seats.track):
        stencils.tracks[seat] = track
    lay_stencils(tracks, strips, stencils)
    for slot, i in enumerate(state.order):
        slots[i] = slot
    for seat in range(len(seats.contact)):
        j, track = seats.contact[seat], seats.track[seat]
        source = slots[j]
        if source < sources:
            respond(tracks, mechanism.tables, stencils, seat, track)
            drag = state.drag[j]
            if drag != 0:
                add_table_rows(tracks, mechanism.shear_tables, stencils, seat, track, drag)
                remove_step(tracks, mechanism.singular, stencils, seat, track, drag)  # Teeth are an inner edge.
            remove_singular_part(tracks, mechanism.singular, strips, stencils, seat, track, seat)
            _add_response(seats, seated, state, source, blend * state.force[j], problem)
            # The logarithm was taken out by distances in knots, and is put back by distances in mm.
            log, speed = tracks.log_compliance[track], strips.speed[seat]
            problem.compliance[source, source] += log * (MEAN_LOG + np.log(2 * speed))
            problem.slopes[source, source] += log * strips.stretch[seat] / 2 * state.speed[j] / speed
            state.smooth_compliance[j] = problem.compliance[source, source]


@leaf
def _add_response(
    seats: Seats, seated: Seated, state: State, source: int, share: float, problem: LinearProblem
) -> None:
    """Add one source's response to every tooth. A tooth's strip moves as far as the one that it touches."""
    strips = seated.strips
    for seat in range(len(seats.contact)):
        i = seats.contact[seat]
        mean, slope, bend = read_strip(seated.stencils, seat, strips.wide[seat])
        pace = state.speed[i] / strips.speed[seat]
        problem.compliance[source, seated.slots[i]] += mean
        problem.slopes[source, seated.slots[i]] += pace * slope
        state.bend[i] += share * pace**2 * (bend - slope * strips.stretch[seat])
