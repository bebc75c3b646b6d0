"""Calling the solver from Python, and putting what it did into words."""

import logging

import numpy as np

from trochos.solvers.contact.mechanism import Failure, Mechanism, Solution, Steps
from trochos.solvers.contact.newton import COLD_ITERATIONS, DEEPEST
from trochos.solvers.contact.state import COLD, WARM, WARY, IterationLog, Workspace
from trochos.solvers.contact.stepping import solve_steps

# Each run of steps starts cold. Its length is fixed, so that results do not depend on the number of cores.
RUN_LENGTH = 180

_ATTEMPTS = {WARM: "warm", COLD: "cold", WARY: "wary"}
_ASYMMETRY = 1e-12  # What round-off may leave in a matrix of springs, over its greatest entry.
_LOGGER = logging.getLogger("trochos.contact")
_NO_LOG = IterationLog.of(0)
_CAUSES = {
    Failure.NONE: "the forces balance",
    Failure.SANK: f"a part gives way by over {100 * DEEPEST:.0f} % of its radius",
    Failure.NOT_FINITE: "a force or a motion is not finite",
    Failure.INDEFINITE: "the parts have no stable position under these forces",
    Failure.OUT_OF_ITERATIONS: "the forces do not settle",
    Failure.SLIPPED: "the forces balance only once a part has slipped past its contacts",
}


def runs(total: int) -> list[slice]:
    """The rows of `total` steps, cut into runs that may be solved side by side."""
    return [slice(first, first + RUN_LENGTH) for first in range(0, total, RUN_LENGTH)]


def new_solution(mechanism: Mechanism, total: int) -> Solution:
    """Room for the solution of `total` steps, for `solve` to fill."""
    by_contact = total, len(mechanism.support)
    return Solution(
        iterations=np.empty(total, np.int64),
        motion=np.empty((total, len(mechanism.lever))),
        force=np.empty(by_contact),
        pressing=np.empty(by_contact),
        gap=np.empty(by_contact),
        curvature=np.empty(by_contact),
        place=np.empty(by_contact),
        spread=np.empty(by_contact),
        point=np.empty((*by_contact, 2)),
        direction=np.empty((*by_contact, 2)),
        drag=np.empty(by_contact),
        seat_place=np.empty((total, len(mechanism.seat_places))),
        seat_spread=np.empty((total, len(mechanism.seat_places))),
        failure=np.empty(total, np.int64),
        force_change=np.empty(total),
        imbalance=np.empty(total),
        mesh_force=np.empty((total, len(mechanism.meshes.stiffness))),
    )


def solve(mechanism: Mechanism, steps: Steps, solution: Solution) -> None:
    """Fill `solution` with all steps in turn, on this thread.

    The logger "trochos.contact" hears of every iteration, if it is enabled for DEBUG.
    """
    _require_fitting_springs(mechanism)
    _require_fitting_steps(mechanism, steps)
    logged = _LOGGER.isEnabledFor(logging.DEBUG)
    log = IterationLog.of(len(steps.trend) * len(_ATTEMPTS) * COLD_ITERATIONS) if logged else _NO_LOG
    solve_steps(mechanism, steps, Workspace.of(mechanism, bool(len(steps.slips))), solution, log)
    if logged:
        _write_log(log, solution)


def failure_in_words(solution: Solution, step: int) -> str:
    """Why a step has no solution, and how far it was from one: an ASCII clause for an error message."""
    count = abs(solution.iterations[step])
    cause, after = Failure(solution.failure[step]), f"after {count} iteration{'s' * int(count != 1)}"
    if cause == Failure.NOT_FINITE:
        return f"{_CAUSES[cause]} ({after})"
    change = f"forces still change by {100 * solution.force_change[step]:.3g} %"
    return f"{_CAUSES[cause]} ({after}: {change}, imbalance {solution.imbalance[step]:.1e})"


def _require_fitting_springs(mechanism: Mechanism) -> None:
    """The kernel checks no index, and reads only one triangle of a stiffness."""
    springs, unknowns = mechanism.springs, len(mechanism.lever)
    if springs.shape == (0, 0):
        return
    if springs.shape != (unknowns, unknowns) or np.abs(springs - springs.T).max() > _ASYMMETRY * np.abs(springs).max():
        raise ValueError(f"springs must be a symmetric matrix of {unknowns} by {unknowns} unknowns, or of 0 by 0")


def _require_fitting_steps(mechanism: Mechanism, steps: Steps) -> None:
    if len(steps.slips) and len(mechanism.shear_tables) != len(mechanism.tables):
        raise ValueError("steps with slips need a shear table for each table")
    if steps.node_turns.shape[1] != len(mechanism.nodes.compliance):
        raise ValueError("steps need a turn for each node")
    if steps.slack.shape[1] != len(mechanism.meshes.stiffness):
        raise ValueError("steps need a slack for each mesh")


def _write_log(log: IterationLog, solution: Solution) -> None:
    for step, reached in enumerate(log.reached.reshape(-1, len(_ATTEMPTS), COLD_ITERATIONS)):
        for attempt, iteration in np.argwhere(reached).tolist():
            at = (step * len(_ATTEMPTS) + attempt) * COLD_ITERATIONS + iteration
            _LOGGER.debug(
                "step %d, %s, iteration %d: force change %.1e, imbalance %.1e, %d closed, travel %.1e mm, damping %.1f",
                step,
                _ATTEMPTS[attempt],
                iteration,
                log.force_change[at],
                log.imbalance[at],
                log.closed[at],
                log.travel[at],
                log.damping[at],
            )
        if solution.iterations[step] < 0:
            _LOGGER.debug("step %d has no solution: %s", step, failure_in_words(solution, step))
