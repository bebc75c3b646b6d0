"""Where each circle meets its track, from exact geometry at the bodies' displaced poses."""

from typing import NamedTuple

import numpy as np

from trochos.native.arrays import Floats1, Floats3, Ints2
from trochos.native.kernels import inlined, leaf
from trochos.native.lanes import lanes, zero_lanes
from trochos.solvers.contact.mechanism import ORBIT, TURN, Circles, Steps, Tracks, X, Y
from trochos.solvers.contact.state import Poses, State

# Of a track's polynomial pieces. One piece to a knot then follows most curves to round-off.
DEGREE = 7
# A circle in a hollow of its own radius has no nearest point. So the relative curvature counts as at least this share
# of the circle's own.
LEAST_CURVATURE = 1e-3

_FIRST_STRIDE = 2.0  # Knots. A longer move could leap to another of the track's nearest points.
_SETTLED = 3e-3  # Knots. A last move this short is made on the Taylor series.
_MOST_MOVES = 40  # A search that has not ended by then goes on in the next iteration.
# A strip may be on the wrong flank if it lies so many knots from where it was put, or if the hollow that it lies in is
# wider than its circle by less than so many times the bodies' travel.
_STRAYED, _SNUG = 2.0, 10.0
# The other flank is sought in strides of so many knots, to either side and over so many of the circle's radii.
_SCAN_STRIDE, _MOST_STRIDES, _SCAN_REACH = 1.0, 32, 2.0
# Chebyshev's points across a strip on an abrupt track, over its spread.
_ACROSS = np.sqrt(2.0) * np.cos(np.pi * (np.arange(16) + 0.5) / 16)


class Probe(NamedTuple):
    """A place on a track as seen from a circle's centre, in the track's frame. Derivatives are along u."""

    distance: float
    slope: float
    bend: float
    """The distance (mm), and its first and second derivative."""
    normal_x: float
    normal_y: float
    swing: float
    """The direction from the centre to the track, and its clockwise rate of turn."""
    speed: float
    stretch: float
    curvature: float
    """The track's own, as in `State`."""


@inlined
def orbit_of(freedoms: Ints2, body: int) -> int:
    """The unknown that carries a body's origin round the frame's, or −1."""
    orbit: int = freedoms[body, ORBIT] if freedoms.shape[1] > ORBIT else -1
    return orbit


@leaf
def place_bodies(freedoms: Ints2, steps: Steps, step: int, motion: Floats1, poses: Poses) -> None:
    """Fill `poses` with each body's ideal pose, plus its motion."""
    for body in range(len(freedoms)):
        along_x, along_y, turn = freedoms[body, X], freedoms[body, Y], freedoms[body, TURN]
        poses.x[body] = steps.origins[step, body, X] + (motion[along_x] if along_x >= 0 else 0.0)
        poses.y[body] = steps.origins[step, body, Y] + (motion[along_y] if along_y >= 0 else 0.0)
        orbit = orbit_of(freedoms, body)
        if orbit >= 0:
            x, y, sin, cos = poses.x[body], poses.y[body], np.sin(motion[orbit]), np.cos(motion[orbit])
            poses.x[body], poses.y[body] = x * cos + y * sin, y * cos - x * sin
        extra = motion[turn] if turn >= 0 else 0.0
        whole = steps.turns[step, body] + extra
        poses.sin[body], poses.cos[body] = np.sin(whole), np.cos(whole)
        poses.extra_sin[body], poses.extra_cos[body] = np.sin(extra), np.cos(extra)


@leaf
def locate_strips(
    tracks: Tracks, polynomials: Floats3, circles: Circles, steps: Steps, step: int, poses: Poses, state: State
) -> None:
    """Slide each strip to where its gap, elastic slope included, is least; note the gap there (theory.md, Eq. 18)."""
    for i in range(len(circles.radius)):
        carrier, track = circles.body[i], circles.track[i]
        _carry_centre(steps, step, poses, carrier, state, i)
        body = tracks.body[track]
        x, y = _into_frame(poses, body, state.centre_x[i], state.centre_y[i])

        place = state.place[i]
        radius = circles.radius[i]
        stride = _FIRST_STRIDE
        previous = 0.0  # The last move.
        for moves in range(_MOST_MOVES):
            seen = _probe(tracks, polynomials, track, place, x, y)
            spread = state.half_width[i] / (seen.speed * np.sqrt(2.0))
            if circles.fixed_width[i] > 0:
                spread = move = 0.0
                break
            if state.wide[i] and tracks.abrupt[track]:
                seen = _mean_over_abrupt_strip(tracks, polynomials, track, place, (x, y), radius, seen, spread)
            elif state.wide[i]:
                before = _probe(tracks, polynomials, track, place - spread, x, y)
                after = _probe(tracks, polynomials, track, place + spread, x, y)
                seen = _mean_over_wide_strip(before, seen, after, spread)
            else:
                seen = _mean_over_narrow_strip(seen, spread)
            move = _move_to_least_gap(seen, state.slope[i], radius)
            if abs(move) < _SETTLED or moves == _MOST_MOVES - 1:
                move = min(max(move, -_SETTLED), _SETTLED)
                break
            if move * previous < 0:  # It has overshot.
                stride = min(stride, abs(previous)) / 2
            previous = min(max(move, -stride), stride)
            place += previous

        swung = seen.swing * move
        nx, ny = seen.normal_x + seen.normal_y * swung, seen.normal_y - seen.normal_x * swung
        state.place[i] = place + move
        state.spread[i] = spread
        state.sense[i] = 1.0 if seen.swing > 0 else -1.0
        state.stretch[i] = seen.stretch
        state.speed[i] = seen.speed * (1 + seen.stretch * move)
        state.track_curvature[i] = seen.curvature
        state.rigid_gap[i] = (
            seen.distance - radius + move * (seen.slope + seen.bend * move / 2) + steps.extra_gaps[step, i]
        )
        state.rigid_bend[i] = seen.bend
        sin, cos = poses.sin[body], poses.cos[body]
        state.normal_x[i], state.normal_y[i] = nx * cos + ny * sin, ny * cos - nx * sin


@leaf
def change_flanks(
    tracks: Tracks, polynomials: Floats3, circles: Circles, ideal: Floats1, poses: Poses, state: State, travel: float
) -> bool:
    """Move each strip to a nearer part of its track, if there is one beyond a rise. Returns whether any has moved.

    In a snug hollow the gap has a least value on each flank, and `locate_strips` stays with the one that it had.
    """
    changed = False
    for i in range(len(circles.radius)):
        track, radius = circles.track[i], circles.radius[i]
        knots = tracks.knots[track]
        strayed = abs(state.place[i] - ideal[i]) > _STRAYED and _knots_apart(state.place[i], ideal[i], knots) > _STRAYED
        snug = state.rigid_bend[i] * radius**2 < _SNUG * travel * state.speed[i] ** 2
        if circles.fixed_width[i] > 0 or not (strayed or snug):
            continue
        x, y = _into_frame(poses, tracks.body[track], state.centre_x[i], state.centre_y[i])
        best, least = _nearest_sample(tracks, polynomials, track, ideal[i], x, y, _SCAN_REACH * radius)
        here = _probe(tracks, polynomials, track, state.place[i], x, y).distance
        beside = _STRAYED + (2 * state.spread[i] if state.force[i] > 0 else 0.0)
        if least < here and _knots_apart(best, state.place[i], knots) > beside:
            state.place[i] = best
            state.slope[i] = state.bend[i] = 0.0
            changed = True
    return changed


@inlined
def _knots_apart(first: float, second: float, knots: int) -> float:
    apart: float = abs(first - second - knots * np.rint((first - second) / knots))
    return apart


@leaf
def _nearest_sample(
    tracks: Tracks, polynomials: Floats3, track: int, start: float, x: float, y: float, reach: float
) -> tuple[float, float]:
    """The place and the distance of the sample nearest to (x, y), within `reach` mm to either side of `start`."""
    best, least = start, np.inf
    for side in (-1.0, 1.0):
        walked = 0.0
        for strides in range(_MOST_STRIDES):
            place = start + side * strides * _SCAN_STRIDE
            seen = _probe(tracks, polynomials, track, place, x, y)
            if seen.distance < least:
                best, least = place, seen.distance
            walked += seen.speed * _SCAN_STRIDE
            if walked > reach:
                break
    return best, least


@inlined
def _carry_centre(steps: Steps, step: int, poses: Poses, carrier: int, state: State, i: int) -> None:
    """Move circle i's centre with the body that carries it, and with its node (theory.md, Eq. 17)."""
    x = steps.centres[step, i, X] - steps.origins[step, carrier, X]
    y = steps.centres[step, i, Y] - steps.origins[step, carrier, Y]
    sin, cos = poses.extra_sin[carrier], poses.extra_cos[carrier]
    state.centre_x[i] = poses.x[carrier] + x * cos + y * sin + state.shift_x[i]
    state.centre_y[i] = poses.y[carrier] + y * cos - x * sin + state.shift_y[i]


@inlined
def _into_frame(poses: Poses, body: int, x: float, y: float) -> tuple[float, float]:
    """A point's x and y in a body's own frame (theory.md, Eq. 17)."""
    dx, dy = x - poses.x[body], y - poses.y[body]
    sin, cos = poses.sin[body], poses.cos[body]
    return dx * cos - dy * sin, dy * cos + dx * sin


@inlined
def _mean_over_wide_strip(before: Probe, middle: Probe, after: Probe, spread: float) -> Probe:
    """The distance and direction averaged over a strip, from its three points (theory.md, Eq. 5)."""
    return Probe(
        distance=middle.distance / 2 + (before.distance + after.distance) / 4,
        slope=middle.slope / 2 + (before.slope + after.slope) / 4,
        bend=(after.slope - before.slope) / (2 * spread),
        normal_x=middle.normal_x / 2 + (before.normal_x + after.normal_x) / 4,
        normal_y=middle.normal_y / 2 + (before.normal_y + after.normal_y) / 4,
        swing=middle.swing,
        speed=middle.speed,
        stretch=middle.stretch,
        curvature=middle.curvature,
    )


@leaf
def _mean_over_abrupt_strip(
    tracks: Tracks,
    polynomials: Floats3,
    track: int,
    place: float,
    centre: tuple[float, float],
    radius: float,
    middle: Probe,
    spread: float,
) -> Probe:
    """The means over a strip that may hold a corner, from the distance's Chebyshev series (theory.md, Eq. 43).

    A sampled slope jumps as its point passes the corner, so it serves only for `bend`, which steers the iteration.
    The curvature is the one that sizes the strip.
    """
    mean = first = second = bend = normal_x = normal_y = 0.0
    for offset in _ACROSS:
        seen = _probe(tracks, polynomials, track, place + offset * spread, centre[0], centre[1])
        rise, weight = (seen.distance - middle.distance) / len(_ACROSS), (2 - offset**2) / len(_ACROSS)
        mean += rise * (2 - offset**2)
        first += rise * offset
        second += rise * (offset**2 - 1)
        bend += (seen.slope - middle.slope) * offset / (len(_ACROSS) * spread)
        normal_x += weight * seen.normal_x
        normal_y += weight * seen.normal_y
    return Probe(
        distance=middle.distance + mean,
        slope=first / spread,
        bend=bend,
        normal_x=normal_x,
        normal_y=normal_y,
        swing=middle.swing,
        speed=middle.speed,
        stretch=middle.stretch,
        curvature=4 * second / (spread * middle.speed) ** 2 - 1 / radius,
    )


@inlined
def _mean_over_narrow_strip(middle: Probe, spread: float) -> Probe:
    """The distance and direction averaged over a strip, from the Taylor series at its middle (theory.md, Eq. 5)."""
    distance = middle.distance + middle.bend * spread**2 / 4
    shortening = 1 - (middle.swing * spread) ** 2 / 4
    return Probe(
        distance=distance,
        slope=middle.slope,
        bend=middle.bend,
        normal_x=middle.normal_x * shortening,
        normal_y=middle.normal_y * shortening,
        swing=middle.swing,
        speed=middle.speed,
        stretch=middle.stretch,
        curvature=middle.curvature,
    )


@inlined
def _move_to_least_gap(seen: Probe, elastic_slope: float, radius: float) -> float:
    """Newton's step, in knots, toward the place where the loaded surfaces are parallel (theory.md, Eq. 21)."""
    return -(seen.slope + elastic_slope) / max(seen.bend, LEAST_CURVATURE * seen.speed**2 / radius)


@inlined
def _probe(tracks: Tracks, polynomials: Floats3, track: int, place: float, x: float, y: float) -> Probe:
    """The track at `place`, as seen from the centre (x, y) (theory.md, Eq. 18)."""
    pieces, knots = tracks.pieces[track], tracks.knots[track]
    scaled = (place if 0 <= place < knots else place - knots * np.floor(place / knots)) * pieces
    piece = min(max(int(scaled), 0), knots * pieces - 1)
    z = 2 * (scaled - piece) - 1
    powers = polynomials[tracks.first_piece[track] + piece]
    # Horner's rule for the point p, its derivative v and half its second derivative a; then from z to u.
    p = v = a = zero_lanes(2)
    for power in range(DEGREE, -1, -1):
        a, v, p = a * z + v, v * z + p, p * z + lanes(powers[power], 0, 2)
    px, py, vx, vy = p[X], p[Y], v[X] * 2 * pieces, v[Y] * 2 * pieces
    ax, ay = a[X] * 8 * pieces**2, a[Y] * 8 * pieces**2

    distance = np.sqrt((px - x) ** 2 + (py - y) ** 2)
    inverse = 1 / distance
    speed = np.sqrt(vx * vx + vy * vy)
    nx, ny = (px - x) * inverse, (py - y) * inverse
    slowness = 1 / speed
    across = ny * vx - nx * vy
    return Probe(
        bend=across**2 * inverse + nx * ax + ny * ay,
        curvature=(ay * vx - ax * vy) * slowness**3 * (1 if across > 0 else -1),
        stretch=(vx * ax + vy * ay) * slowness**2,
        distance=distance,
        slope=nx * vx + ny * vy,
        normal_x=nx,
        normal_y=ny,
        swing=across * inverse,
        speed=speed,
    )
