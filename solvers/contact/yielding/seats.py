"""Circles that are teeth of an elastic body: each has a second strip, on that body's own table.

The gap is still that of a circle. Its dent is in closed form, as any circle's, so it is taken out of the table here.
"""

import numpy as np

from trochos.native.kernels import inlined, leaf
from trochos.solvers.contact.mechanism import PLACE, SEAT_ANGLE, SPEED, STRETCH, Mechanism
from trochos.solvers.contact.state import BEND, MEAN, SLOPE, Poses, State, Workspace
from trochos.solvers.contact.strips import MEAN_LOG
from trochos.solvers.contact.yielding.compliance import WIDE_SPREAD
from trochos.solvers.contact.yielding.stencils import add_response, lay_stencils, read_sinking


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
        strips.sense[seat] = 1.0  # Teeth are an inner edge.


@leaf
def gather_seats(mechanism: Mechanism, work: Workspace, sources: int, blend: float) -> None:
    """Add how the teeth's bodies give way to what `gather` has just found (theory.md, Eq. 41)."""
    tracks, seats, state, seated, problem = mechanism.tracks, mechanism.seats, work.state, work.seated, work.problem
    strips, stencils, slots = seated.strips, seated.stencils, work.stencils.slots
    locate_seats(mechanism, work.poses, state, strips)
    for seat, track in enumerate(seats.track):
        stencils.tracks[seat] = track
    lay_stencils(tracks, strips, stencils)
    for seat in range(len(seats.contact)):
        j, track = seats.contact[seat], seats.track[seat]
        source = slots[j]
        if source >= sources:
            continue
        means, slopes, share = seated.response[MEAN], seated.response[SLOPE], blend * state.force[j]
        for other in range(len(means)):
            means[other] = slopes[other] = 0.0
        own_bend = add_response(mechanism, strips, stencils, seat, state.drag[j], share, means, slopes)
        state.bend[j] += share * own_bend * _pace(state, strips, j, seat) ** 2
        for other, i in enumerate(seats.contact):
            pace = _pace(state, strips, i, other)
            problem.compliance[source, slots[i]] += means[other]
            problem.slopes[source, slots[i]] += pace * slopes[other]
            state.bend[i] -= share * pace**2 * slopes[other] * strips.stretch[other]
        # The logarithm was taken out by distances in knots, and is put back by distances in mm.
        log = tracks.log_compliance[track]
        problem.compliance[source, source] += log * (MEAN_LOG + np.log(2 * strips.speed[seat]))
        problem.slopes[source, source] += log * strips.stretch[seat] / 2 * _pace(state, strips, j, seat)
        state.smooth_compliance[j] = problem.compliance[source, source]
    for seat, i in enumerate(seats.contact):
        state.bend[i] += _pace(state, strips, i, seat) ** 2 * read_sinking(stencils, seat, BEND)


@inlined
def _pace(state: State, strips: State, i: int, seat: int) -> float:
    """A tooth's strip moves as far as the one that it touches: by so many of its knots for each of the other's."""
    pace: float = state.speed[i] / strips.speed[seat]
    return pace
