"""The linear problem of one iteration: gaps and equilibrium, to first order about the present forces and poses."""

import numpy as np

from trochos.native.arrays import Floats1, Floats2, Ints2, part
from trochos.native.kernels import inlined, leaf
from trochos.solvers.contact.friction import with_drag
from trochos.solvers.contact.gaps import LEAST_CURVATURE, orbit_of
from trochos.solvers.contact.mechanism import TURN, Circles, Mechanism, Meshes, Tracks
from trochos.solvers.contact.state import LinearProblem, Poses, State
from trochos.solvers.contact.strips import LEAST_FORCE, singular_terms
from trochos.solvers.contact.yielding.compliance import NO_FORCE, own_compliance, series_relief

# A strip as wide as its part would have no compliance left. It keeps this share of its logarithm's factor, and this
# many times its hardening, so that the problem stays convex.
_LEAST_SECANT = 1 / 8
_SECANT_OVER_HARDENING = 2
# A circle that has sunk in too far is taken to keep its centre off the track by its radius over this.
_NEAREST = 10
# A few units of round-off in the sum of a spring's terms, which cancel where it is stiff.
_SPRING_ROUND_OFF = 1e-15


@leaf
def linearise_gaps(
    tracks: Tracks,
    circles: Circles,
    state: State,
    sources: int,
    problem: LinearProblem,
    drift: Floats1,
    typical: float,
    tangent: bool,
) -> float:
    """Make each gap linear in the forces (theory.md, Eq. 24), and return the least compliance of any source.

    Without `tangent`, Hertz's law is replaced by its secant, which converges more slowly and more surely.
    """
    least = np.inf if sources else 1.0
    drifted = False  # Most iterations have just read the tables.
    greatest = typical
    for slot in range(len(state.force)):
        i = state.order[slot]
        greatest = max(greatest, state.force[i])
        # The compliance holds the node's shift too, so the gap must be that without it.
        shifted = state.normal_x[i] * state.shift_x[i] + state.normal_y[i] * state.shift_y[i]
        problem.free_gap[slot] = state.rigid_gap[i] + shifted
        drift[slot] = state.place[i] - state.gathered_place[i]
        drifted |= drift[slot] != 0
        problem.force[slot] = state.force[i]
    for slot in range(sources):
        i = state.order[slot]
        force = state.force[i]
        track = circles.track[i]
        moved = _correct_for_drift(problem, drift, sources, slot, force) if drifted else 0.0
        log, kink = singular_terms(tracks, track, circles, state, i)
        secant = own_compliance(tracks, track, state, i, log, kink)
        if circles.series_compliance[i] > 0:
            secant -= series_relief(circles.series_compliance[i], force, typical)
        hardening = _hardening(circles, i, log) if tangent else 0.0
        if circles.power_compliance[i] > 0:
            rolling, stiffening = _rolling_elements(circles, i, force, max(LEAST_FORCE * greatest, NO_FORCE))
            secant += rolling
            hardening += stiffening if tangent else 0.0
        secant = max(secant, _SECANT_OVER_HARDENING * hardening, log * _LEAST_SECANT)
        problem.compliance[slot, slot] = secant - hardening
        problem.free_gap[slot] += moved + hardening * force
        least = min(least, secant)
    return least


@inlined
def _hardening(circles: Circles, i: int, log: float) -> float:
    """How far Hertz's tangent compliance lies below the secant, since the strip widens (theory.md, Eq. 24)."""
    return log / 4 + circles.series_compliance[i] if circles.fixed_width[i] == 0 else 0.0


@inlined
def _rolling_elements(circles: Circles, i: int, force: float, least: float) -> tuple[float, float]:
    """The secant compliance of a cell's balls or needles, and its hardening (theory.md, Eq. 50).

    Under the force `least` they are linear, since they start with no stiffness at all.
    """
    secant: float = circles.power_compliance[i] * max(force, least) ** (circles.power[i] - 1)
    return secant, (1 - circles.power[i]) * secant if force > least else 0.0


@inlined
def _correct_for_drift(problem: LinearProblem, drift: Floats1, sources: int, slot: int, force: float) -> float:
    """Make up for the strips' moves since the tables were read (theory.md, Eq. 25).

    Each gap gets what its own strip's move changes under this slot's force. Returned is what the other strips' moves
    change in this slot's gap, which by reciprocity stands in this slot's row of the slopes too.
    """
    moved = 0.0
    for other in range(sources):
        moved += problem.slopes[slot, other] * drift[other] * problem.force[other]
    for other in range(len(drift)):
        problem.free_gap[other] += problem.slopes[slot, other] * drift[other] * force
    return moved


@leaf
def linearise_motion(
    tracks: Tracks,
    circles: Circles,
    freedoms: Ints2,
    poses: Poses,
    state: State,
    problem: LinearProblem,
    sliding: Floats1,
) -> None:
    """How the gaps open as the bodies move, and the geometric stiffness that the forces give them by turning."""
    stiffness = problem.stiffness
    for a in range(len(sliding)):
        problem.through[a] = sliding[a] = 0.0
    _clear(stiffness)
    _clear(problem.jacobian)
    for slot in range(len(state.force)):
        i = state.order[slot]
        bodies = tracks.body[circles.track[i]], circles.body[i]
        x, y = state.normal_x[i], state.normal_y[i]
        centre = state.centre_x[i], state.centre_y[i]
        force = state.force[i]
        _motion_row(freedoms, poses, bodies, centre, x, y, problem.jacobian[slot])
        if force == 0:
            continue
        for body in bodies:
            for k in freedoms[body]:
                if k >= 0:
                    problem.through[k] += force
        climb = _climbing_stiffness(circles, state, i, force)
        _motion_row(freedoms, poses, bodies, centre, y, -x, sliding)
        _add_turning_stiffness(freedoms, poses, bodies, centre, x, y, force, sliding, stiffness)
        for a in range(len(sliding)):  # This leaves `sliding` clear for the next contact.
            rate, sliding[a] = sliding[a], 0.0
            if rate != 0:
                stiffness[a, a] += climb * rate * rate
                for b in range(a + 1, len(sliding)):
                    stiffness[a, b] += climb * rate * sliding[b]
                    stiffness[b, a] += climb * rate * sliding[b]


@leaf
def _clear(matrix: Floats2) -> None:
    entries = part(matrix, 0, matrix.shape[0] * matrix.shape[1])
    for k in range(len(entries)):
        entries[k] = 0.0


@leaf
def linearise_friction(mechanism: Mechanism, poses: Poses, state: State, problem: LinearProblem) -> None:
    """The load that each contact's unit force puts on the bodies, with its friction (theory.md, Eq. 46)."""
    tracks, circles = mechanism.tracks, mechanism.circles
    _clear(problem.balance)
    for slot, i in enumerate(state.order):
        bodies = tracks.body[circles.track[i]], circles.body[i]
        reach = circles.radius[i] / np.sqrt(state.normal_x[i] ** 2 + state.normal_y[i] ** 2)
        at_x, at_y = state.centre_x[i] + reach * state.normal_x[i], state.centre_y[i] + reach * state.normal_y[i]
        x, y = with_drag(state, i)
        _motion_row(mechanism.freedoms, poses, bodies, (at_x, at_y), x, y, problem.balance[slot])
        if mechanism.reaction >= 0 and circles.on_input[i]:
            problem.balance[slot, mechanism.reaction] -= at_y * x - at_x * y


@inlined
def _motion_row(
    freedoms: Ints2, poses: Poses, bodies: tuple[int, int], at: tuple[float, float], x: float, y: float, row: Floats1
) -> None:
    """Fill a row of the Jacobian, which comes in clear (theory.md, Eq. 26).

    It is how far the first body moves against the second, at a point and along (x, y), for a unit of each unknown.
    """
    at_x, at_y = at
    for is_second, body in enumerate(bodies):
        arm = (at_y - poses.y[body]) * x - (at_x - poses.x[body]) * y
        for freedom, share in enumerate((x, y, arm)):
            if freedoms[body, freedom] >= 0:
                row[freedoms[body, freedom]] += -share if is_second else share
        orbit = orbit_of(freedoms, body)
        if orbit >= 0:
            row[orbit] += (poses.y[body] * x - poses.x[body] * y) * (-1 if is_second else 1)


@inlined
def _climbing_stiffness(circles: Circles, state: State, i: int, force: float) -> float:
    """The stiffness (N/mm) against sliding along the track: the first term of theory.md, Eq. 27.

    A circle in a hollow climbs the wall as it slides, which is all that holds a loose body. On a bulge it is negative.
    """
    distance: float = max(circles.radius[i] + state.rigid_gap[i], circles.radius[i] / _NEAREST)
    # How far the contact runs along the track for each mm that the circle slides. A cell stays where it is.
    rolling = (
        0.0
        if circles.fixed_width[i]
        else 1 / max(distance * state.rigid_bend[i] / state.speed[i] ** 2, LEAST_CURVATURE)
    )
    return force / distance * (rolling - 1)


@inlined
def _add_turning_stiffness(
    freedoms: Ints2,
    poses: Poses,
    bodies: tuple[int, int],
    centre: tuple[float, float],
    x: float,
    y: float,
    force: float,
    sliding: Floats1,
    stiffness: Floats2,
) -> None:
    """Add the other terms of theory.md, Eq. 27, for a force along (x, y).

    A turning body carries its points along arcs, and the track's body turns the force too.
    """
    centre_x, centre_y = centre
    for carries_circle, body in enumerate(bodies):
        turn = freedoms[body, TURN]
        if turn >= 0:
            outward = force * (x * (centre_x - poses.x[body]) + y * (centre_y - poses.y[body]))
            stiffness[turn, turn] += -outward if carries_circle else outward
            for a in range(0 if carries_circle else len(sliding)):
                stiffness[turn, a] -= force * sliding[a]
                stiffness[a, turn] -= force * sliding[a]
        orbit = orbit_of(freedoms, body)
        if orbit >= 0:
            outward = force * (x * poses.x[body] + y * poses.y[body])
            stiffness[orbit, orbit] += -outward if carries_circle else outward


@leaf
def net_loads(springs: Floats2, lever: Floats1, motion: Floats1, applied: Floats1, problem: LinearProblem) -> float:
    """Take the springs' pull off the applied loads (theory.md, Eq. 28), and return the greatest pull, in N."""
    greatest = 0.0
    for a in range(len(applied)):
        pull = terms = 0.0
        for b in range(len(springs)):
            pull += springs[a, b] * motion[b]
            terms += abs(springs[a, b] * motion[b])
        problem.load[a] = applied[a] - pull
        problem.load_noise[a] = _SPRING_ROUND_OFF * terms / lever[a]
        greatest = max(greatest, abs(pull) / lever[a])
    return greatest


@leaf
def add_springs(springs: Floats2, lever: Floats1, applied: Floats1, problem: LinearProblem) -> None:
    """Add the springs to the geometric stiffness (theory.md, Eq. 28). It follows `net_loads`."""
    for a in range(len(springs)):
        problem.through[a] += abs(applied[a] - problem.load[a]) / lever[a]
        for b in range(len(springs)):
            problem.stiffness[a, b] += springs[a, b]


@leaf
def mesh_force(meshes: Meshes, slack: Floats2, motion: Floats1, mesh: int, eager: bool) -> tuple[float, bool]:
    """A mesh's force, and whether it is engaged (theory.md, Eq. 55).

    An `eager` one is engaged even in its dead zone: on the flank that is nearer, or midway between the two.
    """
    stretch, least, greatest = 0.0, slack[mesh, 0], slack[mesh, 1]
    for k in range(len(motion)):
        stretch += meshes.levers[mesh, k] * motion[k]
    if least < stretch < greatest and not eager:
        return 0.0, False
    middle = (least + greatest) / 2
    flank = middle if stretch == 0 and eager else greatest if stretch > middle else least
    return meshes.stiffness[mesh] * (stretch - flank), True


@leaf
def pull_meshes(
    meshes: Meshes, slack: Floats2, lever: Floats1, motion: Floats1, problem: LinearProblem, stiffen: bool, eager: bool
) -> float:
    """As `net_loads`, which it follows; and if it is to `stiffen`, as `add_springs`. Returns the greatest force."""
    greatest = 0.0
    for mesh in range(len(meshes.stiffness)):
        force, engaged = mesh_force(meshes, slack, motion, mesh, eager)
        greatest, terms = max(greatest, abs(force)), 0.0
        for b in range(len(motion)):
            terms += meshes.stiffness[mesh] * abs(meshes.levers[mesh, b] * motion[b])
        for a in range(len(motion) if engaged else 0):
            pull = meshes.pulls[mesh, a]
            problem.load[a] -= pull * force
            problem.load_noise[a] += _SPRING_ROUND_OFF * terms * abs(pull) / lever[a]
            if stiffen:
                problem.through[a] += abs(pull * force) / lever[a]
                for b in range(len(motion)):
                    problem.stiffness[a, b] += meshes.stiffness[mesh] * pull * meshes.levers[mesh, b]
    return greatest
