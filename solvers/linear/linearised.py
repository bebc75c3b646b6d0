"""One iteration's linear problem at a step that has been solved."""

from trochos.native.arrays import Floats1
from trochos.native.kernels import kernel
from trochos.solvers.contact.gaps import locate_strips, place_bodies
from trochos.solvers.contact.linearise import linearise_friction, linearise_gaps, linearise_motion
from trochos.solvers.contact.mechanism import Mechanism, Solution, Steps
from trochos.solvers.contact.state import LinearProblem, Workspace
from trochos.solvers.contact.strips import size_strips
from trochos.solvers.contact.yielding.compliance import gather
from trochos.solvers.contact.yielding.nodes import displace_nodes, gather_nodes
from trochos.solvers.contact.yielding.seats import gather_seats

# An open contact has no width, and so no compliance. It gets that of this share of the greatest force.
_TYPICAL_SHARE = 0.3


def linearised(mechanism: Mechanism, steps: Steps, solution: Solution, step: int) -> LinearProblem:
    """The compliance between all contacts, their gaps' Jacobian and the geometric stiffness, at one solved step.

    Every contact is a source, and its slot is its number. The problem's other fields mean nothing.
    """
    return linearised_with_state(mechanism, steps, solution, step, _TYPICAL_SHARE).problem


def linearised_with_state(mechanism: Mechanism, steps: Steps, solution: Solution, step: int, least: float) -> Workspace:
    """`linearised` with its strips and mounts. Each strip is sized for `least` times the greatest force or more."""
    work, force = Workspace.of(mechanism, bool(len(steps.slips))), solution.pressing[step]
    work.state.drag[:] = solution.drag[step]
    _linearise(mechanism, steps, step, force, least * force.max(), solution.place[step], solution.motion[step], work)
    return work


@kernel
def _linearise(
    mechanism: Mechanism,
    steps: Steps,
    step: int,
    force: Floats1,
    typical: float,
    place: Floats1,
    motion: Floats1,
    work: Workspace,
) -> None:
    """One iteration's linearisation, with the state's drags, and no elastic slope or bend.

    No strip is sized below `typical`.
    """
    tracks, circles = mechanism.tracks, mechanism.circles
    state, poses, stencils, problem, scratch = work.state, work.poses, work.stencils, work.problem, work.scratch
    count = len(force)
    for i in range(count):
        state.force[i] = force[i]
        state.place[i] = place[i]
        state.order[i] = i
    place_bodies(mechanism.freedoms, steps, step, motion, poses)
    locate_strips(tracks, mechanism.polynomials, circles, steps, step, poses, state)
    if len(work.nodes.sin):
        displace_nodes(mechanism, steps.node_turns[step], work, typical)
    for i in range(count):
        state.force[i] = max(force[i], typical)
    size_strips(tracks, circles, state, typical, True, 1.0)
    locate_strips(tracks, mechanism.polynomials, circles, steps, step, poses, state)
    gather(mechanism, state, count, stencils, 0.0, problem.compliance, problem.slopes)
    gather_seats(mechanism, work, count, 0.0)
    if len(work.nodes.sin):
        gather_nodes(mechanism, work, count)
    linearise_gaps(tracks, circles, state, count, problem, scratch.drift, typical, True)
    for i in range(count):
        state.force[i] = force[i]
    linearise_motion(tracks, circles, mechanism.freedoms, poses, state, problem, scratch.sliding)
    if len(steps.slips):
        linearise_friction(mechanism, poses, state, problem)
