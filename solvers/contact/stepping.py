"""From one position to the next: where each solve starts, when it is tried again, and what is kept of it."""

import numpy as np

from trochos.native.arrays import Floats1, Floats2
from trochos.native.kernels import kernel, leaf
from trochos.solvers.contact.linearise import mesh_force
from trochos.solvers.contact.mechanism import Circles, Failure, Mechanism, Solution, Steps, X, Y
from trochos.solvers.contact.newton import imbalance, iterate, typical_force
from trochos.solvers.contact.state import COLD, WARM, WARY, IterationLog, State, Workspace
from trochos.solvers.contact.yielding.seats import locate_seats

# A warm start can overshoot into a wedged state that balances too, but that no rising load reaches. Where the forces
# leap by this factor from one step to the next, the step is solved again from the unloaded pose.
_LEAP = 2.0
# A locked drive takes every iteration that it is given. After so many failures in a row, a step gets one brief attempt.
_LOCKED_STEPS = 2
# Over the circle's own. A conforming contact is reported with this curvature, since Hertz's formulas divide by it.
_LEAST_REPORTED_CURVATURE = 1e-9


@kernel
def solve_steps(mechanism: Mechanism, steps: Steps, work: Workspace, solution: Solution, log: IterationLog) -> None:
    """Fill `solution`. Each step starts from the one before if it may, and is tried again if that fails."""
    state = work.state
    solved = failed = 0  # Steps in a row, up to this one.
    force_before = 0.0
    for step in range(len(steps.trend)):
        motion = solution.motion[step]
        locked = len(steps.slips) > 0 and failed >= _LOCKED_STEPS
        for attempt in range(WARM if solved and steps.trend[step] >= 0 else COLD, (COLD if locked else WARY) + 1):
            if attempt == WARM:
                trend = steps.trend[step] if solved > 1 else 0.0
                _start_warm(steps.places, step, trend, state, solution.motion, solution.pressing)
            else:
                _start_cold(mechanism.lever, steps.loads[step], steps.places[step], state, motion)
            ending = iterate(mechanism, steps, step, attempt, locked or attempt == WARM, motion, work, log)
            if ending.failure == Failure.NONE and (attempt != WARM or _total_force(state) <= _LEAP * force_before):
                break
        force_before = _total_force(state)
        solved = solved + 1 if ending.failure == Failure.NONE else 0
        failed = 0 if solved else failed + 1
        solution.iterations[step] = ending.iterations if solved else -ending.iterations
        solution.failure[step] = ending.failure.value
        solution.force_change[step] = ending.force_change
        solution.imbalance[step] = imbalance(mechanism.lever, state, work.problem)
        _record_contacts(mechanism.circles, state, solution, step)
        for mesh in range(len(mechanism.meshes.stiffness)):
            force, _ = mesh_force(mechanism.meshes, steps.slack[step], motion, mesh, False)
            solution.mesh_force[step, mesh] = force
        if len(mechanism.seat_places):
            _record_seats(mechanism, work, solution, step)


@leaf
def _total_force(state: State) -> float:
    total = 0.0
    for force in state.force:
        total += force
    return total


@leaf
def _start_cold(lever: Floats1, load: Floats1, places: Floats1, state: State, motion: Floats1) -> None:
    """Start at the unloaded pose, with every contact closed under a force of about the right size."""
    force = typical_force(lever, load) / np.sqrt(len(state.force))
    for k in range(len(motion)):
        motion[k] = 0.0
    for i in range(len(state.force)):
        state.force[i] = force
        state.place[i] = places[i]
        state.wide[i] = False
        state.normal_x[i] = state.normal_y[i] = 0.0  # So the guessed forces displace no node.
        state.gap[i] = state.slope[i] = state.bend[i] = state.half_width[i] = state.smooth_compliance[i] = 0.0


@leaf
def _start_warm(places: Floats2, step: int, trend: float, state: State, motion: Floats2, force: Floats2) -> None:
    """Start at the last step's solution, carried on by `trend` times its change from the step before."""
    for k in range(motion.shape[1]):
        motion[step, k] = motion[step - 1, k] + (trend * (motion[step - 1, k] - motion[step - 2, k]) if trend else 0)
    for i in range(len(state.force)):
        state.place[i] += places[step, i] - places[step - 1, i]
        if trend and state.force[i] > 0:
            state.force[i] = max(state.force[i] + trend * (force[step - 1, i] - force[step - 2, i]), 0.0)


@leaf
def _record_contacts(circles: Circles, state: State, solution: Solution, step: int) -> None:
    """Copy each contact's state into the step's row of `solution`."""
    for i in range(len(state.force)):
        radius = circles.radius[i]
        size = np.sqrt(state.normal_x[i] ** 2 + state.normal_y[i] ** 2)
        x, y = state.normal_x[i] / size, state.normal_y[i] / size
        solution.pressing[step, i] = state.force[i]
        solution.force[step, i] = state.force[i] * size
        solution.gap[step, i] = 0.0 if state.force[i] > 0 else max(state.gap[i], 0.0)
        solution.drag[step, i] = state.drag[i]
        solution.curvature[step, i] = max(1 / radius + state.track_curvature[i], _LEAST_REPORTED_CURVATURE / radius)
        solution.place[step, i] = state.place[i]
        solution.spread[step, i] = state.spread[i]
        solution.direction[step, i, X], solution.direction[step, i, Y] = x, y
        solution.point[step, i, X] = state.centre_x[i] + radius * x
        solution.point[step, i, Y] = state.centre_y[i] + radius * y


@leaf
def _record_seats(mechanism: Mechanism, work: Workspace, solution: Solution, step: int) -> None:
    strips = work.seated.strips
    locate_seats(mechanism, work.poses, work.state, strips)
    for seat in range(len(strips.place)):
        solution.seat_place[step, seat] = strips.place[seat]
        solution.seat_spread[step, seat] = strips.spread[seat]
