"""Linear contact between bodies that are otherwise free: a linear complementarity problem (LCP).

Find forces F and a rigid motion q such that (theory.md, Eq. 30)

    gap + C·F + J·q ≥ 0,   F ≥ 0,   one of the two is zero at each contact,   Bᵀ·F + load = H·q.

C is the contacts' compliance and H the bodies' own small stiffness. Without friction, B is J, and C and H are symmetric
and positive definite. The problem is then strictly convex: it has one solution, and the search for it cannot cycle.
Sliding friction makes B differ from J, and C unsymmetric. The same search then has no such proof, and gives up in time.

C is stored as [source, target], as everywhere in the kernel: row j is what force j does to each gap.
"""

from typing import NamedTuple

import numpy as np

from trochos.geometry.vectors import Floats
from trochos.native.arrays import Flags1, Floats1, Floats2, Ints1, part
from trochos.native.kernels import inlined, kernel, leaf
from trochos.native.lanes import aligned, put_lanes, zero_lanes
from trochos.reducer.exceptions import NoSolutionError
from trochos.solvers.complementarity.factors import ROW_STEP, eliminate

# An exchange that is going to end does so within a few trials.
_BLOCK_TRIALS = 8
# The descent changes one contact at a time, and each only a few times. Only round-off can take it to this bound.
_STEPS_PER_CONTACT, _SPARE_STEPS = 20, 100
# Over the terms of a gap. A smaller overlap is round-off, and must not close a contact.
_GAP_ROUND_OFF = 1e-13

# The tie of `settle` starts at this share of the softest contact's stiffness, so it carries next to nothing.
_TIE = 1e-9
# While the loads do not balance, a body is still on its way: the tie is loosened by this factor, so many times. Any
# looser, it would be lost in the round-off of the contacts' stiffness.
_LOOSENING, _MOST_LOOSENINGS = 10, 4
# A body that has met nothing after so many solves never will.
_MOST_SOLVES = 200
# What may stay out of balance, over the sum of all forces.
_BALANCE_TOLERANCE = 1e-12


class Complementarity(NamedTuple):
    """The problem's C, gap, J, B, H and load; its solution; and room to find that in.

    The arrays may be longer than the problem: only the first contacts count.
    """

    compliance: Floats2
    gap: Floats1
    jacobian: Floats2
    balance: Floats2
    stiffness: Floats2
    load: Floats1
    force: Floats1
    """The first guess, and then the solution."""
    motion: Floats1
    closed: Flags1
    """A guess at which contacts are closed. `_solve_closed` makes the next two of it, and `motion`."""
    trial: Floats1
    """Forces: zero where open, and negative where a closed contact pulls."""
    opening: Floats1
    """Zero where closed, and negative where an open contact overlaps."""
    chosen: Ints1
    """The numbers of the closed contacts."""
    room: Floats1
    """For the matrices that are factored."""

    @classmethod
    def of(
        cls, compliance: Floats, gap: Floats, jacobian: Floats, balance: Floats, stiffness: Floats, load: Floats
    ) -> "Complementarity":
        """The problem with these arrays, which it shares with the caller."""
        count, unknowns = jacobian.shape
        force, trial, opening = np.zeros((3, count))
        closed, chosen, room = (
            np.empty(count, bool),
            np.empty(count, np.int64),
            aligned((count + unknowns + ROW_STEP) ** 2),
        )
        given = compliance, gap, jacobian, balance, stiffness, load
        return cls(*given, force, np.zeros(unknowns), closed, trial, opening, chosen, room)


def settle(compliance: Floats, gap: Floats, jacobian: Floats, load: Floats) -> tuple[Floats, Floats]:
    """The forces and the motion for H = 0, as the limit of steps that each tie the bodies to where the last left them.

    The tie is what carries a loose body across its clearance to the first contact.
    """
    scale = np.linalg.norm(jacobian, axis=0)
    tie = np.diag(_TIE * scale**2 / compliance.diagonal().max())
    force = np.ones(len(gap))
    motion = np.zeros(len(load))
    for attempt in range(_MOST_SOLVES):
        step = np.zeros(len(load))
        if not solve_contacts(compliance, gap + jacobian @ motion, jacobian, tie, load, force, step):
            break
        motion += step
        if np.abs((jacobian.T @ force + load) / scale).max() <= _BALANCE_TOLERANCE * force.sum():
            return force, motion
        if 0 < attempt <= _MOST_LOOSENINGS:
            tie /= _LOOSENING
    raise NoSolutionError("the contact forces did not settle: no set of contacts balances the load")


def solve_contacts(
    compliance: Floats, gap: Floats, jacobian: Floats, stiffness: Floats, load: Floats, force: Floats, motion: Floats
) -> bool:
    """`solve_complementarity` without friction, into `force` and `motion`."""
    given = Complementarity.of(compliance, gap, jacobian, jacobian, stiffness, load)
    return solve_complementarity(given._replace(force=force, motion=motion), len(gap), True)


@kernel
def solve_complementarity(given: Complementarity, count: int, symmetric: bool) -> bool:
    """Solve the LCP of the first `count` contacts (theory.md, Eq. 30). False if a matrix is indefinite.

    It opens every contact that pulls and closes every one that overlaps (Li 2014, Step 4). That is quick, but it can
    cycle; then `_descend` goes on from the best trial. A `symmetric` problem has no friction. Only one triangle of
    it is then factored.
    """
    for i in range(count):
        given.closed[i] = given.force[i] > 0
    fewest = count + 1
    for _ in range(_BLOCK_TRIALS):
        if not _solve_closed(given, count, symmetric):
            return False
        wrong = _exchange_wrong(given, count)
        if wrong < fewest:
            fewest = wrong
            for i in range(count):
                given.force[i] = max(given.trial[i], 0.0)
        if not wrong:
            return True
    return _descend(given, count, symmetric)


@inlined
def _exchange_wrong(given: Complementarity, count: int) -> int:
    """Open the contacts that pull, close those that overlap, and count both."""
    wrong = 0
    for i in range(count):
        if given.trial[i] < 0 or given.opening[i] < 0:
            given.closed[i] = not given.closed[i]
            wrong += 1
    return wrong


@inlined
def _descend(given: Complementarity, count: int, symmetric: bool) -> bool:
    """Lawson and Hanson's active-set method, from `given.force` on. Any energy falls at each step."""
    force, closed, opening = part(given.force, 0, count), given.closed, given.opening
    newest = -1  # The contact that the last step closed.
    for i in range(count):
        closed[i] = force[i] > 0
    for _ in range(_STEPS_PER_CONTACT * count + _SPARE_STEPS):
        if not _solve_closed(given, count, symmetric):
            return False
        if newest >= 0 and given.trial[newest] <= 0:  # Its overlap was round-off, and no other is greater.
            closed[newest] = False
            return _solve_closed(given, count, symmetric)
        newest = -1
        blocking = _move_until_blocked(force, given.trial)
        if blocking >= 0:
            closed[blocking] = False
            force[blocking] = 0.0
            continue
        for i in range(count):
            if opening[i] < 0 and (newest < 0 or opening[i] < opening[newest]):
                newest = i
        if newest < 0:
            return True
        closed[newest] = True
    return False


@inlined
def _move_until_blocked(force: Floats1, goal: Floats1) -> int:
    """Move `force` toward `goal` as far as none turns tensile. Returns the contact that stops it, or −1."""
    reach, blocking = 1.0, -1
    for i in range(len(force)):
        if goal[i] < 0 and force[i] < reach * (force[i] - goal[i]):
            reach, blocking = force[i] / (force[i] - goal[i]), i
    for i in range(len(force)):
        force[i] = max(force[i] + reach * (goal[i] - force[i]), 0.0)
    return blocking


@leaf
def _solve_closed(given: Complementarity, count: int, symmetric: bool) -> bool:
    """Solve with the closed contacts held shut, and find the gaps left at the others."""
    size = 0
    for i in range(count):
        given.trial[i] = 0.0
        if given.closed[i]:
            given.chosen[size] = i
            size += 1
    chosen, unknowns = part(given.chosen, 0, size), len(given.load)
    rows = _closed_system(given, chosen, symmetric)
    if not eliminate(rows, size, symmetric):
        return False
    for a, i in enumerate(chosen):
        given.trial[i] = rows[a, size + unknowns]
    for k in range(unknowns):
        given.motion[k] = rows[size + k, size + unknowns]
    _find_openings(given, count)
    return True


@inlined
def _closed_system(given: Complementarity, chosen: Ints1, symmetric: bool) -> Floats2:
    """[C, J, −gap; Bᵀ, −H, −load] for the `chosen` contacts (theory.md, Eq. 31; theory.md, Eq. 47)."""
    size, unknowns = len(chosen), len(given.load)
    last = size + unknowns
    rows = part(given.room, 0, last, (last + ROW_STEP) & -ROW_STEP)
    for a in range(last):
        for k in range(0, rows.shape[1], ROW_STEP):
            put_lanes(rows[a], k, zero_lanes(ROW_STEP))
    for a, i in enumerate(chosen):
        for b in range(a + 1 if symmetric else size):
            rows[b, a] = given.compliance[i, chosen[b]]
        for k in range(unknowns):
            rows[a, size + k], rows[size + k, a] = given.jacobian[i, k], given.balance[i, k]
        rows[a, last] = -given.gap[i]
    for k in range(unknowns):
        for other in range(unknowns):
            rows[size + k, size + other] = -given.stiffness[k, other]
        rows[size + k, last] = -given.load[k]
    return rows


@inlined
def _find_openings(given: Complementarity, count: int) -> None:
    """The gap at each open contact under the trial's forces and motion (theory.md, Eq. 30)."""
    for i in range(count):
        total, terms = given.gap[i], abs(given.gap[i])
        if not given.closed[i]:
            for k in range(len(given.load)):
                total += given.jacobian[i, k] * given.motion[k]
                terms += abs(given.jacobian[i, k] * given.motion[k])
            for j in range(count):
                total += given.compliance[j, i] * given.trial[j]
        given.opening[i] = 0.0 if given.closed[i] else total + _GAP_ROUND_OFF * terms
