"""The contact problem linearised about a solution (theory.md, Eq. 37), and what its three solvers share.

Geometry and compliances are frozen, but contacts still open and close. That is some hundred times cheaper than a
whole solve, and close enough to rank changes of the gaps.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from trochos.geometry.vectors import Flags, Floats, Ints
from trochos.solvers.contact.mechanism import Mechanism, Solution, Steps
from trochos.solvers.linear.linearised import linearised

Singles = NDArray[np.float32]

# The stiffness that keeps a loose body in place, over that of the softest contact.
_TIE = 1e-7
# How a gear mesh's stretch opens its two flanks.
_FLANKS = np.array([1.0, -1.0])


class Tangent(NamedTuple):
    """Gaps grow by compliance · forces + jacobian · motions, while balanceᵀ · forces = stiffness · motions.

    Forces and motions count from the solution. A motion is in mm at its unknown's lever.
    """

    contacts: Ints
    """The mechanism's contacts that are near enough to matter, and then both flanks of every gear mesh, which are
    numbered on from its last contact. The other arrays hold only these."""
    force: Floats
    """(contact,), N: in the solution."""
    gap: Floats
    """(contact,), mm: in the solution."""
    compliance: Floats
    """(gap, force), mm/N: symmetric without friction."""
    jacobian: Floats
    """(contact, unknown), mm/mm."""
    stiffness: Floats
    """(unknown, unknown), N/mm: the geometric stiffness and the springs, made positive definite."""
    watched: int
    """The unknown whose value the solvers report."""
    turn: float
    """Its value in the solution: radians, if it is a turn."""
    lever: float
    """Its lever."""
    balance: Floats | None = None
    """As `jacobian`, for each force with its friction. None where the two are the same."""

    @classmethod
    def about(
        cls, mechanism: Mechanism, steps: Steps, solution: Solution, step: int, reach: float, watched: int
    ) -> "Tangent":
        """The tangent at one solved step (theory.md, Eq. 37). Contacts with a gap over `reach` (mm) are left out."""
        problem = linearised(mechanism, steps, solution, step)
        near = np.flatnonzero(solution.gap[step] <= reach)
        rubs, compliance = solution.drag[step].any(), problem.compliance.T[near][:, near]
        stiffness = problem.stiffness + mechanism.springs if len(mechanism.springs) else problem.stiffness
        lever, meshes, flank_force = mechanism.lever, mechanism.meshes, _flank_forces(solution, step)
        opening = (_FLANKS[:, None] * meshes.levers.reshape(-1, 1, len(lever))).reshape(-1, len(lever))
        giving = np.repeat(1 / meshes.stiffness, 2)
        flank_gap = opening @ solution.motion[step] + flank_clearances(steps)[step] + giving * flank_force
        return cls(
            contacts=np.append(near, len(solution.gap[step]) + np.arange(len(giving))),
            force=np.append(solution.pressing[step, near], flank_force),
            gap=np.append(solution.gap[step, near], np.maximum(flank_gap, 0.0)),
            compliance=_with_diagonal(compliance if rubs else (compliance + compliance.T) / 2, giving),
            jacobian=np.vstack([problem.jacobian[near], opening]) / lever,
            stiffness=_at_least(stiffness / np.outer(lever, lever), _TIE / compliance.diagonal().max()),
            watched=watched,
            turn=solution.motion[step, watched],
            lever=lever[watched],
            balance=np.vstack([problem.balance[near], opening]) / lever if rubs else None,
        )


def flank_clearances(steps: Steps) -> Floats:
    """(step, flank), mm: the gap of each flank of each gear mesh, while no body has moved."""
    return np.asarray(-_FLANKS * steps.slack).reshape(len(steps.centres), -1)


def _flank_forces(solution: Solution, step: int) -> Floats:
    return np.ravel(np.maximum(-_FLANKS * solution.mesh_force[step, :, None], 0.0))


def _with_diagonal(matrix: Floats, more: Floats) -> Floats:
    whole = np.diag(np.append(matrix.diagonal(), more))
    whole[: len(matrix), : len(matrix)] = matrix
    return whole


def _at_least(stiffness: Floats, least: float) -> Floats:
    """The stiffness with no eigenvalue below `least`. One that would topple a body has no place in a convex problem."""
    rates, modes = np.linalg.eigh(stiffness)
    return np.asarray(modes * np.maximum(rates, least) @ modes.T)


class Guesses(NamedTuple):
    """Where each case starts. A solver overwrites its own kind, so that one step's solution starts the next."""

    closed: Flags
    """(case, any contact): which carry load. For `Tableau`."""
    shifts: Singles
    """(any contact, case): how far the changes move a contact's state. For `Splitting`."""
    moves: Floats
    """(case, unknown), mm: how far the changes move the bodies. For `UnitSprings`."""

    @classmethod
    def at(cls, solution: Solution, step: int, cases: int) -> "Guesses":
        """Guesses for so many cases that nothing changes from one step of `solution`."""
        closed = np.tile(np.append(solution.pressing[step], _flank_forces(solution, step)) > 0, (cases, 1))
        return cls(closed, np.zeros(closed.shape[::-1], np.float32), np.zeros((cases, solution.motion.shape[1])))


class LinearSolver(Protocol):
    """Solves one `Tangent` for many changes of its gaps. Each change is a case."""

    @property
    def contacts(self) -> Ints:
        """The tangent's contacts, to which changes and forces refer."""

    def solve(self, changes: Singles, guesses: Guesses) -> tuple[Singles, Floats]:
        """Forces (contact, case) and the watched unknown (case,), for gaps wider by `changes` (contact, case)."""
