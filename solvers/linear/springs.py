"""The linear problem of rigid bodies on unit springs, solved by Newton's method on the bodies' few motions.

An unloaded body floats in its clearance and touches other contacts in every case, which would take many pivots.
"""

from typing import NamedTuple

import numpy as np

from trochos.geometry.vectors import Floats
from trochos.native.arrays import Floats1, Floats2, Ints1, Singles2
from trochos.native.kernels import inlined, kernel, leaf
from trochos.native.lanes import lane_sum, lanes, put_lanes, where_negative, zero_lanes
from trochos.solvers.complementarity.factors import cholesky, substitute_back
from trochos.solvers.linear.tangent import Guesses, Singles, Tangent

# Bounds that only round-off can reach: on Newton's steps, and on the trials along each.
_MOST_ITERATIONS, _MOST_TRIALS = 200, 40
# What may stay out of balance, over the greatest force.
_BALANCE = 3e-3
# A search along a line ends when the energy's slope has fallen to this share.
_FLAT = 0.01
_WIDTH = 8  # Contacts are padded to a multiple of so many lanes, with open ones.


class UnitSprings(NamedTuple):
    """A `LinearSolver` for a tangent whose compliance is the identity. Other fields are as in `Tangent`."""

    contacts: Ints1
    clearance: Floats1
    """(contact and padding,): each gap before its spring gives way. Where it is negative, it is minus the force."""
    jacobian: Floats2
    """(unknown, contact and padding)."""
    stiffness: Floats2
    load: Floats1
    """(unknown,): what the solution's forces balance."""
    watched: int
    turn: float
    lever: float

    @classmethod
    def of(cls, tangent: Tangent) -> "UnitSprings":
        """The solver for `tangent`, whose compliance is not read."""
        clearance, padding = np.where(tangent.force > 0, -tangent.force, tangent.gap), -len(tangent.force) % _WIDTH
        return cls(
            contacts=tangent.contacts,
            clearance=np.pad(clearance, (0, padding), constant_values=1.0),
            jacobian=np.pad(tangent.jacobian.T, ((0, 0), (0, padding))).copy(),
            stiffness=tangent.stiffness,
            load=-tangent.force @ tangent.jacobian,
            watched=tangent.watched,
            turn=tangent.turn,
            lever=tangent.lever,
        )

    def solve(self, changes: Singles, guesses: Guesses) -> tuple[Singles, Floats]:
        """Forces and the watched unknown for each case of `changes`, starting from `guesses.moves`."""
        forces, system = np.empty(changes.shape, np.float32), np.empty((len(self.load) + 1, len(self.load)))
        _settle_cases(self, changes, guesses.moves, forces, system, *np.empty((2, len(self.clearance))))
        return forces, self.turn + guesses.moves[:, self.watched] / self.lever


@kernel
def _settle_cases(
    given: UnitSprings,
    changes: Singles2,
    moves: Floats2,
    forces: Singles2,
    system: Floats2,
    gap: Floats1,
    opening: Floats1,
) -> None:
    """Carry `moves` (case, unknown) into balance, and fill in the `forces`."""
    jacobian, stiffness, load, size = given.jacobian, given.stiffness, given.load, len(given.load)
    for case in range(len(moves)):
        move, way = moves[case], system[size]  # The right-hand side, which the substitutions turn into Newton's step.
        _opening(jacobian, move, gap)
        _add_share(gap, 1.0, given.clearance)
        for i in range(len(changes)):
            gap[i] += changes[i, case]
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
            _add_share(gap, share, opening)
        for i in range(len(changes)):
            forces[i, case] = max(-gap[i], 0.0)


@inlined
def _add_share(gap: Floats1, share: float, opening: Floats1) -> None:
    for i in range(0, len(gap), _WIDTH):
        put_lanes(gap, i, lanes(gap, i, _WIDTH) + share * lanes(opening, i, _WIDTH))


@inlined
def _opening(jacobian: Floats2, move: Floats1, opening: Floats1) -> None:
    """Fill `opening` with how far `move` widens each gap."""
    for i in range(0, len(opening), _WIDTH):
        total = zero_lanes(_WIDTH)
        for a, one in enumerate(move):
            total += one * lanes(jacobian[a], i, _WIDTH)
        put_lanes(opening, i, total)


@inlined
def _newton_system(
    gap: Floats1, jacobian: Floats2, stiffness: Floats2, load: Floats1, move: Floats1, system: Floats2
) -> bool:
    """Fill the last row of `system` with the imbalance (theory.md, Eq. 40), and return whether that is small enough.

    If not, the other rows get the lower triangle of the energy's Hessian.
    """
    size, deepest, unbalanced = len(load), zero_lanes(_WIDTH), 0.0
    for a in range(size):
        pushing = zero_lanes(_WIDTH)
        for i in range(0, len(gap), _WIDTH):
            gaps = lanes(gap, i, _WIDTH)
            pushing += where_negative(gaps, gaps) * lanes(jacobian[a], i, _WIDTH)
            deepest += where_negative(gaps - deepest, gaps - deepest)
        system[size, a] = load[a] - lane_sum(pushing)
        for b in range(size):
            system[size, a] -= stiffness[a, b] * move[b]
        unbalanced = max(unbalanced, abs(system[size, a]))
    greatest = 0.0
    for lane in range(_WIDTH):
        greatest = max(greatest, -deepest[lane])
    if unbalanced <= _BALANCE * greatest:
        return True
    for a in range(size):
        for b in range(a + 1):
            total = zero_lanes(_WIDTH)
            for i in range(0, len(gap), _WIDTH):
                rates = where_negative(lanes(gap, i, _WIDTH), lanes(jacobian[a], i, _WIDTH))
                total += rates * lanes(jacobian[b], i, _WIDTH)
            system[a, b] = stiffness[a, b] + lane_sum(total)
    return False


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
    first = second = zero_lanes(_WIDTH)
    for i in range(0, len(gap), _WIDTH):
        left = lanes(gap, i, _WIDTH) + share * lanes(opening, i, _WIDTH)
        rates = where_negative(left, lanes(opening, i, _WIDTH))
        first, second = first + rates * left, second + rates * rates
    return lane_sum(first), lane_sum(second)
