"""The linear problem of rigid bodies on unit springs, solved by Newton's method on the bodies' few motions.

An unloaded body floats in its clearance and touches other contacts in every case, which would take many pivots.
"""

from typing import NamedTuple

import numpy as np

from trochos.geometry.vectors import Floats, Ints
from trochos.native.arrays import Floats1, Floats2
from trochos.native.kernels import kernel, leaf
from trochos.solvers.complementarity.factors import cholesky, substitute_back
from trochos.solvers.linear.tangent import Guesses, Singles, Tangent

# Bounds that only round-off can reach: on Newton's steps, and on the trials along each.
_MOST_ITERATIONS, _MOST_TRIALS = 200, 40
# What may stay out of balance, over the greatest force.
_BALANCE = 3e-3
# A search along a line ends when the energy's slope has fallen to this share.
_FLAT = 0.01


class UnitSprings(NamedTuple):
    """A `LinearSolver` for a tangent whose compliance is the identity. Other fields are as in `Tangent`."""

    contacts: Ints
    clearance: Floats
    """(contact,): each gap before its spring gives way. Where it is negative, it is minus the force."""
    jacobian: Floats
    """(unknown, contact)."""
    stiffness: Floats
    load: Floats
    """(unknown,): what the solution's forces balance."""
    watched: int
    turn: float
    lever: float

    @classmethod
    def of(cls, tangent: Tangent) -> "UnitSprings":
        """The solver for `tangent`, whose compliance is not read."""
        clearance = np.where(tangent.force > 0, -tangent.force, tangent.gap)
        jacobian = np.ascontiguousarray(tangent.jacobian.T)
        load = -tangent.force @ tangent.jacobian
        return cls(
            tangent.contacts, clearance, jacobian, tangent.stiffness, load, tangent.watched, tangent.turn, tangent.lever
        )

    def solve(self, changes: Singles, guesses: Guesses) -> tuple[Singles, Floats]:
        """Forces and the watched unknown for each case of `changes`, starting from `guesses.moves`."""
        gaps = np.add(changes.T, self.clearance, order="C")
        room = np.empty((len(self.load) + 1, len(self.load))), np.empty(len(self.clearance))
        _settle_cases(gaps, self.jacobian, self.stiffness, self.load, guesses.moves, *room)
        return np.maximum(-gaps.T, 0, dtype=np.float32), self.turn + guesses.moves[:, self.watched] / self.lever


@kernel
def _settle_cases(
    gaps: Floats2,
    jacobian: Floats2,
    stiffness: Floats2,
    load: Floats1,
    moves: Floats2,
    system: Floats2,
    opening: Floats1,
) -> None:
    """Carry `moves` (case, unknown) into balance. `gaps` (case, contact) come in as at no move, and follow them."""
    size = len(load)
    for case in range(len(gaps)):
        gap, move = gaps[case], moves[case]
        way = system[size]  # The right-hand side, which the substitutions turn into Newton's step.
        _opening(jacobian, move, opening)
        for i in range(len(gap)):
            gap[i] += opening[i]
        for _ in range(_MOST_ITERATIONS):
            if _newton_system(gap, jacobian, stiffness, load, move, system) or not cholesky(system):
                break
            substitute_back(system, way)
            _opening(jacobian, way, opening)
            slope = bend = 0.0
            for a in range(size):
                slope -= load[a] * way[a]
                for b in range(size):
                    slope += way[a] * stiffness[a, b] * move[b]
                    bend += way[a] * stiffness[a, b] * way[b]
            share = _least_along(gap, opening, slope, bend)
            for a in range(size):
                move[a] += share * way[a]
            for i in range(len(gap)):
                gap[i] += share * opening[i]


@leaf
def _opening(jacobian: Floats2, move: Floats1, opening: Floats1) -> None:
    """Fill `opening` with how far `move` widens each gap."""
    for i in range(len(opening)):
        opening[i] = 0.0
    for a in range(len(move)):
        for i in range(len(opening)):
            opening[i] += move[a] * jacobian[a, i]


@leaf
def _newton_system(
    gap: Floats1, jacobian: Floats2, stiffness: Floats2, load: Floats1, move: Floats1, system: Floats2
) -> bool:
    """Fill `system` with the energy's Hessian, and its last row with the imbalance (theory.md, Eq. 40).

    True if the imbalance is small enough.
    """
    size = len(load)
    greatest = 0.0
    for a in range(size):
        system[size, a] = load[a]
        for b in range(size):
            system[a, b] = stiffness[a, b]
            system[size, a] -= stiffness[a, b] * move[b]
    for i in range(len(gap)):
        if gap[i] < 0:
            greatest = max(greatest, -gap[i])
            for a in range(size):
                rate = jacobian[a, i]
                if rate != 0:
                    system[size, a] -= gap[i] * rate
                    for b in range(a + 1):
                        system[a, b] += rate * jacobian[b, i]
    unbalanced = 0.0
    for a in range(size):
        unbalanced = max(unbalanced, abs(system[size, a]))
    return unbalanced <= _BALANCE * greatest


@leaf
def _least_along(gap: Floats1, opening: Floats1, slope: float, bend: float) -> float:
    """The share of a move at which the energy is least. `slope` and `bend` are its derivatives but for contacts."""
    flat = _FLAT * abs(slope + _spring_derivatives(gap, opening, 0.0)[0])
    low, high, share = 0.0, np.inf, 1.0
    for _ in range(_MOST_TRIALS):
        first, second = _spring_derivatives(gap, opening, share)
        first += slope + share * bend
        if abs(first) <= flat:
            break
        low, high = (share, high) if first < 0 else (low, share)
        share -= first / (second + bend)
        if not low < share < high:
            share = (low + high) / 2
    return share


@leaf
def _spring_derivatives(gap: Floats1, opening: Floats1, share: float) -> tuple[float, float]:
    """The first and second derivative of the contacts' energy along a move, at `share` of it."""
    first = second = 0.0
    for i in range(len(gap)):
        left = gap[i] + share * opening[i]
        rate = opening[i] if left < 0 else 0.0
        first += rate * left
        second += rate * rate
    return first, second
