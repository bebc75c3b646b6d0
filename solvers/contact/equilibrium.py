"""Equilibrium of a mechanism, step by step.

The solution makes the complementary energy stationary in each strip's force, place and width. Each iteration
moves the strips, linearises the gaps and Hertz's law, and solves the convex contact problem that results.
"""

from typing import NamedTuple

import numpy as np

from trochos.fem.jit import kernel, leaf
from trochos.reducer.plane import Floats
from trochos.solvers.complementarity import cholesky, solve_contacts, substitute_back
from trochos.solvers.contact.coupling import WIDEST_SPREAD, Stencils, gather, new_stencils
from trochos.solvers.contact.geometry import locate_strips, motion_row, place_bodies
from trochos.solvers.contact.mechanism import Mechanism, Solution, State, Steps

# Mean of |x − y| under a semi-elliptic pressure, over its half-width.
MEAN_DISTANCE = 256 / (45 * np.pi**2)

_FORCE_TOLERANCE = 2e-4  # Of the last change, over the greatest force. What remains is far smaller.
_BALANCE_TOLERANCE = 1e-11
_ROUND_OFF = 3e-14  # In a gap, over the mechanism's size.
_DRIFT = 0.02  # Knots that a loaded strip may move before the tables are read again.
_WARM_ITERATIONS, _COLD_ITERATIONS = 40, 600


class Scratch(NamedTuple):
    """By slot, or by unknown."""

    poses: Floats
    jacobian: Floats
    opening: Floats
    trial: Floats
    slope: Floats
    drift: Floats
    move: Floats
    row: Floats
    stiffness: Floats
    balance: Floats


@kernel
def solve_steps(mechanism: Mechanism, steps: Steps, state: State, solution: Solution) -> None:
    """Fill `solution`, starting each step from the one before."""
    count, unknowns = len(state.force), len(state.motion)
    stencils = new_stencils(count)
    scratch = Scratch(
        np.empty((len(mechanism.freedoms), 6)), np.empty((count, unknowns)), np.empty(count), np.empty(count),
        np.empty(count), np.empty(count), np.empty(unknowns), np.empty(unknowns), np.empty((unknowns, unknowns)),
        np.empty((unknowns + 1, unknowns)),
    )  # fmt: skip
    solved = 0
    for step in range(len(steps.trend)):
        iterations = -1
        for attempt in range(0 if solved else 1, 3):
            if attempt:
                _start_cold(mechanism, steps, step, state)
            else:
                _start_warm(steps, step, state, solution, steps.trend[step] if solved > 1 else 0.0)
            iterations = _iterate(mechanism, steps, step, state, stencils, scratch, attempt)
            if iterations > 0:
                break
        solution.iterations[step], solved = iterations, solved + 1 if iterations > 0 else 0
        _record(mechanism, state, scratch.move, solution, step)


@leaf
def _typical_force(mechanism: Mechanism, steps: Steps, step: int) -> float:
    total = 0.0
    for k in range(len(mechanism.lever)):
        total += abs(steps.loads[step, k]) / mechanism.lever[k]
    return total


@leaf
def _start_cold(mechanism: Mechanism, steps: Steps, step: int, state: State) -> None:
    force = _typical_force(mechanism, steps, step) / np.sqrt(len(state.force))
    for k in range(len(state.motion)):
        state.motion[k] = 0.0
    for i in range(len(state.force)):
        state.force[i], state.place[i], state.wide[i] = force, steps.places[step, i], False
        state.gap[i] = state.slope[i] = state.bend[i] = state.half_width[i] = 0.0


@leaf
def _start_warm(steps: Steps, step: int, state: State, solution: Solution, trend: float) -> None:
    for k in range(len(state.motion)):
        state.motion[k] = solution.motion[step - 1, k]
        if trend:
            state.motion[k] += trend * (solution.motion[step - 1, k] - solution.motion[step - 2, k])
    for i in range(len(state.force)):
        state.place[i] += steps.places[step, i] - steps.places[step - 1, i]
        if trend and state.force[i] > 0:
            change = trend * (solution.pressing[step - 1, i] - solution.pressing[step - 2, i])
            state.force[i] = max(state.force[i] + change, 0.0)


@kernel
def _iterate(
    mechanism: Mechanism, steps: Steps, step: int, state: State, stencils: Stencils, scratch: Scratch, attempt: int
) -> int:
    """The number of iterations that it took, or −1. Attempt 0 is warm, 1 cold, and 2 cold and wary."""
    load, typical = steps.loads[step], _typical_force(mechanism, steps, step)
    sources, stale, sinking, softest = 0, True, 0.0, 0.0
    for iteration in range(1, _COLD_ITERATIONS if attempt else _WARM_ITERATIONS):
        # Strips and elastic slopes feed back on each other. If that does not die out, damp it, then stop it.
        blend = 1.0 if iteration < 10 and attempt < 2 else 0.5 if iteration < 30 else 0.2 if iteration < 150 else 0.0
        place_bodies(mechanism, steps, step, state.motion, scratch.poses)
        if iteration == 1 and attempt:
            locate_strips(mechanism, steps, step, scratch.poses, state)
        resized = _size_strips(mechanism, state, typical, stale, 1.0 if iteration == 1 else max(blend, 0.2))
        locate_strips(mechanism, steps, step, scratch.poses, state)
        if stale or _drifted(state, sources, _DRIFT if blend else 10 * _DRIFT):
            sources = _choose_sources(mechanism, state, sources if iteration > 1 else 0)
            gather(mechanism, state, sources, stencils, blend)
        softest = _linearise(mechanism, state, sources, scratch, typical, attempt)
        compliance, trial = state.compliance, scratch.trial[:sources]
        if not solve_contacts(
            compliance, scratch.opening[:sources], scratch.jacobian, scratch.stiffness, load, trial, scratch.move
        ):
            return -1
        change, greatest, sinking, stale = _accept(mechanism, state, sources, scratch, blend)
        travel = noise = 0.0
        for k in range(len(load)):
            travel = max(travel, abs(scratch.move[k]) * mechanism.lever[k])
            noise = max(noise, _ROUND_OFF * mechanism.lever[k] / softest)
        if not (np.isfinite(travel + greatest) and sinking < 1):
            if iteration > 20 or not np.isfinite(travel + greatest):
                return -1
        elif not stale and typical == 0 and greatest <= noise:
            state.force[:] = 0.0
            return iteration
        elif not stale and change <= _FORCE_TOLERANCE * greatest + 100 * noise and resized < 0.01:
            if _balance(mechanism, state, sources, scratch, load, typical):
                return iteration
        reach = mechanism.reach / (4 if attempt == 2 else 1)
        for k in range(len(load)):
            state.motion[k] += scratch.move[k] * min(1.0, reach / max(travel, 1e-300))
    return -1


@leaf
def _size_strips(mechanism: Mechanism, state: State, typical: float, stale: bool, blend: float) -> float:
    """Hertz's half-width, for the curvature that the loaded surfaces have. Returns the greatest relative change."""
    tracks, circles = mechanism.tracks, mechanism.circles
    greatest, resized = typical, 0.0
    for force in state.force:
        greatest = max(greatest, force)
    for i in range(len(state.force)):
        track, radius, old = circles.track[i], circles.radius[i], state.half_width[i]
        if circles.fixed_width[i] > 0:
            state.half_width[i] = circles.fixed_width[i]
            continue
        log = tracks.log_compliance[track] + circles.log_compliance[i]
        kink = tracks.kink_compliance[track] * state.track_curvature[i] + circles.kink_compliance[i]
        softness = max(log - kink * MEAN_DISTANCE * old, log / 2)
        rigid = max(state.rigid_bend[i] / state.speed[i] ** 2, 1e-3 / radius)
        curvature = max(rigid + state.bend[i] / state.speed[i] ** 2, rigid / 8)
        width = np.sqrt(2 * max(state.force[i], 1e-6 * greatest) * softness / curvature)
        width = max(min(width, radius, WIDEST_SPREAD * state.speed[i]), 1e-12 * radius)
        if state.wide[i]:
            width = old + blend * (width - old)
            resized = max(resized, abs(width - old) / (blend * radius) * 50 * state.force[i] / greatest)
        state.half_width[i] = width
        if width > min(0.06 * radius, 0.4 * state.speed[i]):
            if not state.wide[i]:
                state.wide[i], state.gathered_spread[i] = True, -1.0
        elif stale:
            state.wide[i] = False
    return resized


@leaf
def _drifted(state: State, sources: int, allowed: float) -> bool:
    for slot, i in enumerate(state.order):
        moved = abs(state.place[i] - state.gathered_place[i])
        if state.gathered_spread[i] < 0:
            return True
        if slot < sources and state.force[i] > 0:
            if (
                moved > allowed
                or abs(state.spread[i] ** 2 - state.gathered_spread[i] ** 2) > allowed * max(state.spread[i], 0.25) / 4
            ):
                return True
        elif moved > 10 * allowed and state.gap[i] < 4 * abs(state.rigid_gap[i] - state.gap[i]):
            return True
    return False


@leaf
def _choose_sources(mechanism: Mechanism, state: State, kept: int) -> int:
    """Put first the contacts that carry load or nearly touch. The `kept` first ones stay, so none can flicker."""
    margin = 0.0
    for i in range(len(state.force)):
        if state.force[i] > 0:
            margin = max(margin, 0.02 * state.force[i] * state.smooth_compliance[i])
    for slot in range(kept):
        state.gap[state.order[slot]] = min(state.gap[state.order[slot]], 0.0)
    filled = sources = 0
    for wanted in (True, False):
        for i in range(len(state.force)):
            if (state.force[i] > 0 or state.gap[i] <= margin) == wanted:
                state.order[filled], filled = i, filled + 1
        if wanted:
            sources = filled
    return sources


@leaf
def _linearise(
    mechanism: Mechanism, state: State, sources: int, scratch: Scratch, typical: float, attempt: int
) -> float:
    """Set up the linear problem about the present state. Returns the least compliance of any contact."""
    tracks, circles, stiffness, row = mechanism.tracks, mechanism.circles, scratch.stiffness, scratch.row
    unknowns, least, total = len(row), np.inf, typical
    for a in range(unknowns):
        for b in range(unknowns):
            stiffness[a, b] = 0.0
    for slot, i in enumerate(state.order):
        motion_row(mechanism, scratch.poses, state, i, state.normal[i, 0], state.normal[i, 1], scratch.jacobian[slot])
        scratch.opening[slot], scratch.slope[slot] = state.rigid_gap[i], 0.0
        scratch.drift[slot] = (state.place[i] - state.gathered_place[i]) * state.force[i]
    for slot in range(sources):
        i = state.order[slot]
        force, track, width = state.force[i], circles.track[i], state.half_width[i]
        # Strips have moved a little since the tables were read; the slopes make up for that.
        moved = 0.0
        for other in range(np.uint64(sources)):
            moved += state.slopes[slot, other] * scratch.drift[other]
        scratch.opening[slot] += moved
        for other in range(np.uint64(len(state.order))):
            scratch.slope[other] += state.slopes[slot, other] * force

        log = tracks.log_compliance[track] + circles.log_compliance[i]
        kink = tracks.kink_compliance[track] * state.track_curvature[i] + circles.kink_compliance[i]
        secant = state.smooth_compliance[i] + kink * MEAN_DISTANCE * width
        secant += tracks.log_compliance[track] * (0.25 + np.log(2 * state.speed[i])) - log * np.log(width)
        hardening = 0.0 if circles.fixed_width[i] > 0 or attempt == 2 else log / 4 + circles.series_compliance[i]
        if circles.series_compliance[i] > 0:
            secant -= circles.series_compliance[i] * np.log(max(force, 1e-6 * typical, 1e-30))
        secant = max(secant, 2 * hardening, log / 8)
        state.compliance[slot, slot], scratch.trial[slot] = secant - hardening, force
        scratch.opening[slot] += hardening * force
        least, total = min(least, secant), total + force

        # A circle in a hollow climbs the wall as it slides: that stiffness is all that holds a loose body.
        distance = max(circles.radius[i] + state.rigid_gap[i], circles.radius[i] / 10)
        climb = state.speed[i] ** 2 / (distance**2 * max(state.rigid_bend[i], 1e-3 * state.speed[i] ** 2 / distance))
        climb = force * (climb - 1 / distance)
        if climb > 0 and circles.fixed_width[i] == 0:
            motion_row(mechanism, scratch.poses, state, i, state.normal[i, 1], -state.normal[i, 0], row)
            for a in range(unknowns):
                for b in range(unknowns):
                    stiffness[a, b] += climb * row[a] * row[b]
    size = 0.0
    for lever in mechanism.lever:
        size = max(size, lever)
    for a in range(unknowns):
        stiffness[a, a] += (0.01 * total / size + (1e-13 / least if sources else 1e-13)) * mechanism.lever[a] ** 2
    for slot, i in enumerate(state.order):
        scratch.opening[slot] += scratch.slope[slot] * (state.place[i] - state.gathered_place[i])
    return least if sources else 1.0


@leaf
def _accept(
    mechanism: Mechanism, state: State, sources: int, scratch: Scratch, blend: float
) -> tuple[float, float, float, bool]:
    """Take the new forces. Returns their greatest change, the greatest of them, the deepest that a circle sinks
    over its radius, and whether a contact that was left out now overlaps."""
    change = greatest = sinking = 0.0
    missed = False
    for slot in range(len(state.order)):
        scratch.slope[slot] = 0.0
        for k in range(len(scratch.move)):
            scratch.opening[slot] += scratch.jacobian[slot, k] * scratch.move[k]
    for slot in range(sources):
        i, force = state.order[slot], scratch.trial[slot]
        change, greatest = max(change, abs(force - state.force[i])), max(greatest, force)
        state.force[i] = force
        if force > 0:
            sinking = max(sinking, -state.rigid_gap[i] / (0.8 * mechanism.circles.radius[i]))
            for other in range(np.uint64(len(state.order))):
                scratch.opening[other] += state.compliance[slot, other] * force
                scratch.slope[other] += state.slopes[slot, other] * force
    for slot, i in enumerate(state.order):
        state.gap[i], slope = scratch.opening[slot], scratch.slope[slot]
        missed |= slot >= sources and state.gap[i] < 0
        if not state.wide[i]:  # Uneven knots tilt the smooth part; a wide strip's own geometry cancels that.
            slope += mechanism.tracks.log_compliance[mechanism.circles.track[i]] * state.force[i] * state.stretch[i] / 2
        state.slope[i] += blend * (slope - state.slope[i])
    return change, greatest, sinking, missed


@leaf
def _balance(mechanism: Mechanism, state: State, sources: int, scratch: Scratch, load: Floats, typical: float) -> bool:
    """If the forces all but balance the load, scale each by a hair so that they do; say whether they now do."""
    unknowns, system, total = len(load), scratch.balance, typical
    for slot in range(sources):
        total += scratch.trial[slot]
    for polished in (False, True):
        worst = 0.0
        for a in range(unknowns):
            system[unknowns, a] = load[a]
            for slot in range(sources):
                system[unknowns, a] += scratch.jacobian[slot, a] * scratch.trial[slot]
            worst = max(worst, abs(system[unknowns, a]) / mechanism.lever[a])
        if worst <= _BALANCE_TOLERANCE * total:
            for slot in range(sources):
                state.force[state.order[slot]] = scratch.trial[slot]
            return True
        if polished or worst > 1e-5 * total:
            return False
        for a in range(unknowns):
            for b in range(a + 1):
                system[a, b] = 1e-13 * total * mechanism.lever[a] ** 2 if a == b else 0.0
                for slot in range(sources):
                    system[a, b] += scratch.trial[slot] * scratch.jacobian[slot, a] * scratch.jacobian[slot, b]
        if not cholesky(system):
            return False
        substitute_back(system, system[unknowns])
        for slot in range(sources):
            share = 0.0
            for a in range(unknowns):
                share += scratch.jacobian[slot, a] * system[unknowns, a]
            if scratch.trial[slot] > 0 and abs(share) > _FORCE_TOLERANCE:
                return False
            scratch.trial[slot] *= 1 - share
    return False


@leaf
def _record(mechanism: Mechanism, state: State, move: Floats, solution: Solution, step: int) -> None:
    for k in range(len(move)):
        solution.motion[step, k] = state.motion[k] + move[k]
    for i in range(len(state.force)):
        radius, size = mechanism.circles.radius[i], np.sqrt(state.normal[i, 0] ** 2 + state.normal[i, 1] ** 2)
        solution.pressing[step, i], solution.force[step, i] = state.force[i], state.force[i] * size
        solution.gap[step, i] = 0.0 if state.force[i] > 0 else max(state.gap[i], 0.0)
        solution.curvature[step, i] = max(1 / radius + state.track_curvature[i], 1e-9 / radius)
        solution.place[step, i], solution.spread[step, i] = state.place[i], state.spread[i]
        for axis in range(2):
            solution.direction[step, i, axis] = state.normal[i, axis] / size
            solution.point[step, i, axis] = state.centre[i, axis] + radius * state.normal[i, axis] / size
